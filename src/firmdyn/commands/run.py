"""`firmdyn run`: Snakemake on the one Snakefile, with the results folder as its working directory."""

import errno
import os
import re
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import yaml

from firmdyn.config import Config
from firmdyn.errors import INTERNAL_ERROR, USER_ERROR
from firmdyn.owner import OWNER, refuse_if_claimed
from firmdyn.resources import snakefile, workflow_root
from firmdyn.storage import write_text

DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EROFS, errno.EACCES, errno.EFBIG)
MEGABYTES_A_CORE = 2800


def _for_snakemake(words: Sequence[str], out: Path) -> list[str]:
    """A result's path as Snakemake knows it, and a profile of firmdyn's own by its name. Other words stay."""
    known = []
    for before, word in zip(["", *words], words, strict=False):
        path, own = Path(word).resolve(), workflow_root() / "config" / "profiles" / word
        if before == "--profile":
            word = str(path if path.is_dir() else own if own.is_dir() else word)
        elif "/" in word and out in path.parents:
            word = str(path.relative_to(out))
        known.append(word)
    return known


def _follow(command: Sequence[str], log: Path, *, verbose: bool) -> tuple[int, list[str]]:
    """Run Snakemake and show its progress and errors. Returns its status and its messages."""
    environment = {**os.environ, OWNER: str(os.getpid())}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # without cached bytecode a job takes three times as long to start
    sys.stdout.flush()
    lines: list[str] = []
    with (
        log.open("wb", buffering=0) as record,
        subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8", errors="replace", env=environment) as run,
    ):
        for line in run.stderr or ():
            with suppress(OSError):  # the run itself will tell of a full disk
                record.write(line.encode())
            if verbose or (line.startswith((USER_ERROR, INTERNAL_ERROR)) and line not in lines):
                print(line, end="", file=sys.stderr)
            elif re.match(r"\d+ of \d+ steps|Nothing to be done", line):
                print(line, end="", flush=True)
            lines.append(line)
    return run.returncode, lines


def _memory_budget(cores: int | None) -> int:
    """In megabytes. Jobs on a large panel take turns to keep within it, and one that needs more runs alone."""
    machine = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 10**6
    return min(machine, MEGABYTES_A_CORE * (cores or os.cpu_count() or 1))


def run_workflow(config: Config, out: Path, cores: int | None, for_snakemake: Sequence[str]) -> int:
    """Run the workflow and return the exit status. Snakemake's own messages go to a log unless it was given options."""
    out = out.resolve()
    used, log, report = out / "logs" / "config.yaml", out / "logs" / "snakemake.log", out / "report.html"
    refuse_if_claimed(out)
    write_text(yaml.safe_dump({**config.as_content(), "results": "."}, sort_keys=False, allow_unicode=True), used)
    command = [sys.executable, "-m", "snakemake", *_for_snakemake(for_snakemake, out)]
    command += ["--snakefile", snakefile(), "--directory", str(out), "--configfile", str(used)]
    if cores or not any(re.match(r"--cores|-c|--profile", word) for word in for_snakemake):
        command += ["--cores", str(cores or "all")]
    if not any(re.match(r"--res|--profile|--executor", word) for word in for_snakemake):
        command += ["--resources", f"mem_mb={_memory_budget(cores)}"]
    earlier = report.stat().st_mtime_ns if report.exists() else None
    status, lines = _follow(command, log, verbose=bool(for_snakemake))
    if report.exists() and (report.stat().st_mtime_ns != earlier or (status == 0 and not for_snakemake)):
        print(f"The report is {report}" + (", and says what failed." if status else ""))
    if status == 0:
        return 0
    if any(line.startswith(USER_ERROR) for line in lines):
        return 2
    if not any(line.startswith(INTERNAL_ERROR) for line in lines):
        for number in DISK_FAULTS:
            if any(f"[Errno {number}]" in line for line in lines):
                raise OSError(number, os.strerror(number), str(out))
        if not for_snakemake:
            print(*lines[-15:], sep="", end="", file=sys.stderr)
    print(f"firmdyn: the run failed. Snakemake's log is {log}", file=sys.stderr)
    return 1
