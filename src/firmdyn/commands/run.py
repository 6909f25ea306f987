"""`firmdyn run`: Snakemake on the one Snakefile, with the results folder as its working directory."""

import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import yaml

from firmdyn.config import Config
from firmdyn.jobs import INTERNAL_ERROR, USER_ERROR
from firmdyn.resources import workflow_root
from firmdyn.storage import write_text


def _as_target(word: str, out: Path) -> str:
    """A result's path as Snakemake knows it. Any other word stays as it is."""
    path = Path(word).resolve()
    return str(path.relative_to(out)) if "/" in word and out in path.parents else word


def run_workflow(config: Config, out: Path, cores: int | None, for_snakemake: Sequence[str]) -> int:
    """Run the workflow and return the exit status. Snakemake's own messages go to a log unless it was given options."""
    out = out.resolve()
    used, log = out / "logs" / "config.yaml", out / "logs" / "snakemake.log"
    content = {**config.model_dump(mode="json"), "results": "."}
    for dataset in content["datasets"].values():
        dataset["studies"] = {name: settings for name, settings in dataset["studies"].items() if settings is not None}
    write_text(yaml.safe_dump(content, sort_keys=False, allow_unicode=True), used)
    command = [sys.executable, "-m", "snakemake", *(_as_target(word, out) for word in for_snakemake)]
    command += ["--snakefile", str(workflow_root() / "Snakefile"), "--directory", str(out), "--configfile", str(used)]
    if cores or not any(re.match(r"--cores|-c", word) for word in for_snakemake):
        command += ["--cores", str(cores or "all")]

    sys.stdout.flush()
    lines = []
    with (
        log.open("w", encoding="utf-8", buffering=1) as record,
        subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8", errors="replace") as process,
    ):
        for line in process.stderr or ():
            lines.append(line)
            record.write(line)
            if for_snakemake or line.startswith((USER_ERROR, INTERNAL_ERROR)):
                print(line, end="", file=sys.stderr)
            elif re.match(r"\d+ of \d+ steps|Nothing to be done", line):
                print(line, end="", flush=True)

    if process.returncode == 0:
        if not for_snakemake:
            print(f"The report is {out / 'report.html'}")
        return 0
    if any(line.startswith(USER_ERROR) for line in lines):
        return 2
    if not for_snakemake and not any(line.startswith(INTERNAL_ERROR) for line in lines):
        print(*lines[-15:], sep="", end="", file=sys.stderr)
    print(f"firmdyn: the run failed. Snakemake's log is {log}", file=sys.stderr)
    return 1
