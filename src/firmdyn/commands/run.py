"""`firmdyn run` and `make`: Snakemake on the one Snakefile, with its progress and its answer on the screen."""

import errno
import os
import re
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from pathlib import Path

import yaml

from firmdyn.commands.follow import Follower, wrapped
from firmdyn.core.config import Config
from firmdyn.core.plan import read_plan
from firmdyn.core.resources import snakefile, workflow_root
from firmdyn.core.storage import write_text
from firmdyn.numerics.machine import usable_cores, usable_megabytes
from firmdyn.runner.events import EVENTS, new_events
from firmdyn.runner.locks import OWNER, holding_the_door

DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EROFS, errno.EACCES, errno.EFBIG)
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
        elif "/" in word and out in path.parents:
            word = str(path.relative_to(out))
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


def _copy(messages: Iterable[str], log: Path, lines: list[str], verbose: bool) -> None:
    with log.open("wb", buffering=0) as record:
        for line in messages:
            with suppress(OSError):  # the run itself will tell of a full disk
                record.write(line.encode())
            if verbose:
                print(line, end="", file=sys.stderr)
            lines.append(line)


def _follow(words: Sequence[str], log: Path, follower: Follower) -> tuple[int, list[str]]:
    """Run Snakemake, and return its status and its messages."""
    lines: list[str] = []
    with tempfile.NamedTemporaryFile("rb", prefix="firmdyn-") as events, closing(follower.display):
        environment = {**os.environ, OWNER: str(os.getpid()), EVENTS: events.name}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # without bytecode a job takes three times as long to start
        log.parent.mkdir(parents=True, exist_ok=True)
        log.touch()
        sys.stdout.flush()
        with subprocess.Popen(
            [sys.executable, "-m", "snakemake", *words],
            stdout=None if follower.verbose else subprocess.PIPE,
            stderr=subprocess.PIPE if follower.verbose else subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            env=environment,
        ) as run:
            copying = threading.Thread(target=_copy, args=(run.stdout or run.stderr, log, lines, follower.verbose))
            copying.start()
            is_running = True
            while is_running:
                copying.join(0.1)
                is_running = copying.is_alive()
                for event in new_events(events):
                    follower.take(event)
                follower.display.refresh()
    return run.returncode, lines


def _conclude(results: Path, *, has_failed: bool, is_new: bool) -> None:
    from firmdyn.overview._changes import changes_for_screen
    from firmdyn.overview.first_answer import first_answer

    if first := first_answer(read_plan(results), results):
        print("", *(wrapped(line, "    ") for line in first.as_lines()), "", sep="\n")
    if is_new and (changes := changes_for_screen(results)):
        print(*(wrapped(line, "    ") for line in changes), "", sep="\n")
    print(f"The report is {results / 'report.html'}" + (", and says what failed." if has_failed else ""))


def _run(words: Sequence[str], folder: Path, results: Path, *, verbose: bool, log_name: str = "snakemake.log") -> int:
    """`folder` is Snakemake's working directory."""
    log, report = results / "logs" / log_name, results / "report.html"
    earlier = report.stat().st_mtime_ns if report.exists() else None
    follower = Follower(folder, verbose=verbose)
    status, lines = _follow(words, log, follower)
    if status == 0 and not verbose and not follower.state.total:
        print("Nothing to be done: every result is up to date.")
    if report.exists() and (report.stat().st_mtime_ns != earlier or (status == 0 and not verbose)):
        _conclude(results, has_failed=status != 0, is_new=report.stat().st_mtime_ns != earlier)
    if status == 0:
        return 0
    if any(follower.errors.values()):
        return 2
    if not follower.errors:
        for number in DISK_FAULTS:
            if any(f"[Errno {number}]" in line for line in lines):
                raise OSError(number, os.strerror(number), str(results))
        if not verbose:
            print(*lines[-15:], sep="", end="", file=sys.stderr)
    print(f"firmdyn: the run failed. Snakemake's log is {log}", file=sys.stderr)
    return 1


def run_workflow(config: Config, out: Path, cores: int | None, for_snakemake: Sequence[str]) -> int:
    """Run the workflow and return the exit status. Snakemake's own messages go to a log unless it was given options."""
    out, unlocking = out.resolve(), "--unlock" in for_snakemake
    used = out / "logs" / ("unlock.yaml" if unlocking else "config.yaml")
    with holding_the_door(out, unlocking=unlocking):
        write_text(yaml.safe_dump({**config.as_content(), "results": "."}, sort_keys=False, allow_unicode=True), used)
        words = [*_for_snakemake(for_snakemake, out), "--snakefile", snakefile(), "--directory", str(out)]
        words += ["--configfile", str(used), *_limits(cores, for_snakemake)]
        log_name = "unlock.log" if unlocking else "snakemake.log"
        return _run(words, out, out, verbose=bool(for_snakemake), log_name=log_name)


def run_default(cores: int | None) -> int:
    """For `make`: what `snakemake` alone does in a clone, so that neither finds the other's results stale."""
    with holding_the_door(Path.cwd()):
        return _run(_limits(cores, []), Path.cwd(), Path.cwd() / "results", verbose=False)
