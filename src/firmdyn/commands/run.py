"""`firmdyn run` and `make`: Snakemake on the one Snakefile, with its progress and its answer on the screen."""

import errno
import os
import re
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import IO

import yaml

from firmdyn.commands.follow import Follower, wrapped
from firmdyn.core.config import Config
from firmdyn.core.errors import InputError
from firmdyn.core.plan import read_plan
from firmdyn.core.resources import snakefile, workflow_root
from firmdyn.core.storage import write_text
from firmdyn.numerics.machine import usable_cores, usable_megabytes
from firmdyn.runner._launch import environment_for_snakemake, snakemake_command, working_folder
from firmdyn.runner.events import EVENTS, new_events
from firmdyn.runner.locks import OWNER, holding_the_door, only_looks

DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EROFS, errno.EACCES, errno.EFBIG)
_WINDOWS_FAULTS = {5: errno.EACCES, 19: errno.EROFS, 32: errno.EACCES, 112: errno.ENOSPC}
"""The same faults by Windows' own numbers. 32 is a file that another program has open."""
SECONDS_TO_STOP = 10
MEGABYTES_A_CORE = 2500
OWN_MEGABYTES = 750
"""What a run takes beside its jobs: this process, Snakemake, and the preloaded libraries."""


def _for_snakemake(words: Sequence[str], out: Path) -> list[str]:
    """A result's path as Snakemake knows it, and a profile of firmdyn's own by its name. Other words stay."""
    words = [part for word in words for part in (word.split("=", 1) if word.startswith("--profile=") else [word])]
    known = []
    for before, word in zip(["", *words], words, strict=False):
        path, own = Path(word).resolve(), workflow_root() / "config" / "profiles" / word
        if before == "--profile":
            word = str(path if path.is_dir() else own if own.is_dir() else word)
        elif ("/" in word or os.sep in word) and out.resolve() in path.parents:
            word = path.relative_to(out.resolve()).as_posix()
        known.append(word)
    return known


def _memory_budget(cores: int) -> int:
    """In megabytes. Jobs on a large panel take turns to keep within it, and one that needs more runs alone."""
    return max(min(usable_megabytes(), MEGABYTES_A_CORE * cores) - OWN_MEGABYTES, OWN_MEGABYTES)


def _limits(cores: int | None, given: Sequence[str]) -> list[str]:
    """Snakemake's options for cores and memory, unless the user has given their own."""
    words = []
    if cores or not any(re.match(r"--cores|-c|--profile", word) for word in given):
        words += ["--cores", str(cores or usable_cores())]
    if not any(re.match(r"--res|--profile|--executor", word) for word in given):
        words += ["--resources", f"mem_mb={_memory_budget(cores or usable_cores())}"]
    return words


def _copy(messages: IO[str], log: Path, lines: list[str], is_shown: Callable[[], bool]) -> None:
    with messages, log.open("wb", buffering=0) as record:
        for line in messages:
            with suppress(OSError):  # the run itself will tell of a full disk
                record.write(line.encode())
            if is_shown():
                print(line, end="", file=sys.stderr)
            lines.append(line)


def _follow(words: Sequence[str], folder: Path, log: Path, follower: Follower) -> tuple[int, list[str]]:
    """Run Snakemake, and return its status and its messages."""
    lines: list[str] = []
    is_shown = follower.verbose
    log.parent.mkdir(parents=True, exist_ok=True)
    log.touch()
    with (
        closing(follower.display),
        tempfile.TemporaryDirectory(prefix="firmdyn-", ignore_cleanup_errors=True) as scratch,
        Path(scratch, "events").open("w+b") as events,
    ):
        sys.stdout.flush()
        run = subprocess.Popen(
            [*snakemake_command(), *words],
            stdout=None if follower.verbose else subprocess.PIPE,
            stderr=subprocess.PIPE if follower.verbose else subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            env={**environment_for_snakemake(folder), OWNER: str(os.getpid()), EVENTS: events.name},
        )
        arguments = (run.stdout or run.stderr, log, lines, lambda: is_shown)
        copying = threading.Thread(target=_copy, args=arguments, daemon=True)
        try:
            copying.start()
            is_running = True
            while is_running:
                copying.join(0.1)
                is_running = copying.is_alive()
                for event in new_events(events):
                    follower.take(event)
                follower.display.refresh()
        except KeyboardInterrupt:
            # Ctrl-C has reached Snakemake too, which cancels its jobs. If it is still there, it ends with this process.
            is_shown = False
            with suppress(subprocess.TimeoutExpired):
                run.wait(SECONDS_TO_STOP)
            raise
    return run.wait(), lines


def _conclude(results: Path, *, has_failed: bool, is_new: bool) -> None:
    from firmdyn.overview._changes import changes_for_screen
    from firmdyn.overview.first_answer import first_answer

    if first := first_answer(read_plan(results), results):
        print("", *(wrapped(line, "    ") for line in first.as_lines()), "", sep="\n")
    if is_new and (changes := changes_for_screen(results)):
        print(*(wrapped(line, "    ") for line in changes), "", sep="\n")
    print(f"The report is {results / 'report.html'}" + (", and says what failed." if has_failed else ""))


def _run(words: Sequence[str], folder: Path, results: Path, *, verbose: bool, log: Path) -> int:
    """`folder` is Snakemake's working directory."""
    report = results / "report.html"
    earlier = report.stat().st_mtime_ns if report.exists() else None
    follower = Follower(folder, verbose=verbose)
    status, lines = _follow(words, folder, log, follower)
    if status == 0 and not verbose and not follower.state.total:
        print("Nothing to be done: every result is up to date.")
    if (
        report.exists()
        and not only_looks(words)
        and (report.stat().st_mtime_ns != earlier or (status == 0 and not verbose))
    ):
        _conclude(results, has_failed=status != 0, is_new=report.stat().st_mtime_ns != earlier)
    if status == 0:
        return 0
    if any(follower.errors.values()):
        return 2
    if not follower.errors:
        marks = {f"[Errno {number}]": number for number in DISK_FAULTS}
        marks |= {f"[WinError {theirs}]": number for theirs, number in _WINDOWS_FAULTS.items()}
        for mark, number in marks.items():
            if any(mark in line for line in lines):
                raise OSError(number, os.strerror(number), str(results))
        if not verbose:
            print(*lines[-15:], sep="", end="", file=sys.stderr)
    print(f"firmdyn: the run failed. Snakemake's log is {log}", file=sys.stderr)
    return 1


def run_workflow(config: Config, out: Path, cores: int | None, for_snakemake: Sequence[str]) -> int:
    """Run the workflow and return the exit status. Snakemake's own messages go to a log unless it was given options."""
    out, unlocking = working_folder(out), "--unlock" in for_snakemake
    logs = out / "logs"
    with ExitStack() as held:
        try:
            held.enter_context(holding_the_door(out, unlocking=unlocking))
        except InputError:
            if not only_looks(for_snakemake):
                raise
            # The config and the log in the folder are those of the run that is at work.
            logs = Path(held.enter_context(tempfile.TemporaryDirectory(prefix="firmdyn-")))
        used = logs / ("unlock.yaml" if unlocking else "config.yaml")
        write_text(yaml.safe_dump({**config.as_content(), "results": "."}, sort_keys=False, allow_unicode=True), used)
        words = [*_for_snakemake(for_snakemake, out), "--snakefile", snakefile(), "--directory", str(out)]
        words += ["--configfile", str(used), *_limits(cores, for_snakemake)]
        log = logs / ("unlock.log" if unlocking else "snakemake.log")
        return _run(words, out, out, verbose=bool(for_snakemake), log=log)


def run_default(cores: int | None) -> int:
    """For `make`: what `snakemake` alone does in a clone, so that neither finds the other's results stale."""
    with holding_the_door(Path.cwd()):
        results = Path.cwd() / "results"
        return _run(_limits(cores, []), Path.cwd(), results, verbose=False, log=results / "logs" / "snakemake.log")
