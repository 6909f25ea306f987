"""Whole runs on two cores, against commit 397b982 on the same files. Name some of the CASES to run only those.

That commit's runs come first. Each version starts with nothing compiled, so its first run pays for the compilation.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from support import panels
from support.releases import BASELINE, check_out, environment_for
from support.runs import measured

from firmdyn.core.resources import workflow_root
from firmdyn.overview.provenance import job_times

ON_TWO_SIZES = ["klette_raknerud", "huber_pfaffermayr", "abbring_campbell", "pugsley_sedlacek_sterk"]
"""The papers' studies that can run on employment and sales."""
PANELS = {"coal": panels.coal_mines, "small": panels.small_register, "large": panels.large_register}
CASES = {
    "default": "each version's own default run",
    "coal": "the coal mines",
    "small": "a register with 100 births",
    "large": "a register with 9,000 births",
    "census": "1,000,000 firms, with all the studies that the version has",
}


def arguments(case, root, scratch):
    if case == "default":
        return [root / "config" / "config.yaml"]
    file = scratch / f"{case}.parquet"
    if not file.exists():
        PANELS.get(case, panels.census)().to_parquet(file)
    return [file, *(word for study in ON_TWO_SIZES if case in PANELS for word in ("--study", study))]


def run(case, version, root, scratch):
    environment = environment_for(root, scratch / version)
    words = ["run", *arguments(case, root, scratch), "--out", scratch / version / case, "--cores", 2]
    cost = measured(scratch, *words, environment=environment)
    print(
        f"{case}, {version}: {cost.cpu_seconds:.0f} CPU s, {cost.seconds:.0f} s by the clock, {cost.gigabytes:.1f} GB"
    )
    if cost.headline and case not in PANELS:
        print("  the headline after {:.0f} s by the clock and {:.0f} CPU s".format(*cost.headline))
    print(f"  slowest of {len(cost.jobs)} jobs: {cost.slowest(30 if case in ('default', 'census') else 8)}", flush=True)
    if case == "default":
        idle = measured(scratch, *words, environment=environment)
        print(f"  again, with nothing to do: {idle.cpu_seconds:.1f} CPU s, of which Snakemake's start {bare():.1f}")
    if case == "default" and version == "now":
        work, start_up = map(sum, zip(*job_times(scratch / version / case), strict=True))
        share = (start_up + idle.seconds) / (work + start_up + idle.seconds)
        print(f"  start-up, imports and compilation: {share:.0%} of the jobs' time")
    return cost


def growth(whole, scratch):
    panels.census(100_000).to_parquet(scratch / "tenth.parquet")
    tenth = run("tenth", "now", workflow_root(), scratch)
    time, memory = whole.cpu_seconds / tenth.cpu_seconds, whole.gigabytes / tenth.gigabytes
    print(f"  from a tenth of the firms, time grows {time:.1f}-fold and memory {memory:.1f}-fold")


def bare():
    started = sum(os.times()[2:4])
    subprocess.run([sys.executable, "-m", "snakemake", "--version"], check=True, stdout=subprocess.DEVNULL)
    return sum(os.times()[2:4]) - started


def main(cases, scratch):
    if "coal" in cases and not (panels.PUBLIC_DATA / "coal").is_dir():
        print("The coal mines are skipped: set FIRMDYN_PUBLIC_DATA to the folder that holds coal/.")
        cases.remove("coal")
    if not check_out(scratch / "checkout"):
        print(f"Skipped: this needs a git clone that has commit {BASELINE}.")
        return
    before = {case: run(case, BASELINE, scratch / "checkout", scratch) for case in cases}
    for case in cases:
        now = run(case, "now", workflow_root(), scratch)
        print(
            f"  {before[case].cpu_seconds / now.cpu_seconds:.2f} times faster in CPU time ({CASES[case]})", flush=True
        )
        if case == "census":
            growth(now, scratch)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main([case for case in CASES if case in sys.argv[1:] or not sys.argv[1:]], Path(folder))
