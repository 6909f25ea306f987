"""Run every study through sbatch on a private cluster, and compare every estimate with a local run."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from private_slurm import private_slurm

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))
from tests.workflow.small_run import write_small_run  # noqa: E402

FIRMDYN = Path(sys.executable).with_name("firmdyn")
NAME = "été {x} R&D"
# The cluster keeps no accounts, and answers at once.
PRIVATE = ["--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "2"]
PRIVATE += ["--seconds-between-status-checks", "2", "--slurm-no-account"]


def job_states(environment):
    return subprocess.check_output(["squeue", "-h", "-t", "all", "-o", "%T"], env=environment, text=True).split()


with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    local = write_small_run(folder / "local", shard_size=100, name=NAME)
    config, started = write_small_run(folder / "my cluster", name=NAME), time.monotonic()
    with private_slurm(folder / "slurm") as environment:
        unquotable = [
            FIRMDYN,
            "run",
            write_small_run(folder / "odd"),
            "--out",
            folder / "odd",
            "--",
            "--profile",
            "slurm",
        ]
        refusal = subprocess.run([*unquotable, *PRIVATE], env=environment, capture_output=True, text=True)
        assert refusal.returncode == 2 and "Rename it without" in refusal.stderr, refusal.stderr
        command = [FIRMDYN, "run", config, "--out", config.parent / "results", "--", "--profile", "slurm", *PRIVATE]
        if subprocess.run(command, env=environment).returncode:
            sys.exit("".join(log.read_text() for log in config.parent.glob("results/.snakemake/slurm_logs/*/*/*.log")))
        states = job_states(environment)
        (folder / "faulty.csv").write_text("firm,year,employment\na,2000,5\na,2001,many\n")
        (folder / "faulty.yaml").write_text("datasets: {firms: {path: faulty.csv, studies: [huber_pfaffermayr]}}")
        faulty = [FIRMDYN, "run", folder / "faulty.yaml", "--out", folder / "faulty", "--", "--profile=slurm", *PRIVATE]
        fault = subprocess.run(faulty, env=environment, capture_output=True, text=True)
        assert fault.returncode == 2 and "'many' is not a number" in fault.stderr, fault.stderr
        log = (folder / "faulty" / "firms" / "logs" / "panel.log").read_text()
        assert fault.stderr.count("is not a number") == 1 and "started" not in log, "the faulty file was read again"

    seconds = time.monotonic() - started
    subprocess.run([FIRMDYN, "run", local, "--out", local.parent / "results", "--cores", "1"], check=True)
    files = sorted(file.relative_to(local.parent) for file in local.parent.glob("results/*/*/estimates.parquet"))
    assert len({file.parent.name for file in files}) == 7, files
    for file in files:
        here, there = (pd.read_parquet(run.parent / file) for run in (local, config))
        pd.testing.assert_frame_equal(here, there, check_exact=True)
    assert states and set(states) <= {"COMPLETED", "COMPLETING"}, states
    print(
        f"{len(states)} Slurm jobs in {seconds:.0f} s. All {len(files)} tables of estimates are "
        "identical to those of a local run on one core with one shard."
    )
