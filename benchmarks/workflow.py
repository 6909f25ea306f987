"""Whole runs on two cores. Name some of `quick`, `default`, `cores` and `census` to run only those."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
import yaml

from firmdyn.overview.provenance import job_times
from firmdyn.resources import published, workflow_root
from firmdyn.simulation import simulated_panel

FIRMDYN = Path(sys.executable).with_name("firmdyn")


def measured(folder, *words):
    """Seconds, and the peak of the memory of all the command's processes together, in gigabytes."""
    started, peak = time.perf_counter(), 0
    with psutil.Popen([FIRMDYN, *map(str, words)], cwd=folder, stdout=subprocess.DEVNULL) as run:
        while run.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(process.memory_info().rss for process in [run, *run.children(recursive=True)]))
            with suppress(psutil.TimeoutExpired):
                run.wait(0.2)
    assert run.returncode == 0, words
    return time.perf_counter() - started, peak / 1e9


def slowest(results, count=6):
    logs = {log.relative_to(results): job_times(log.with_suffix("")) for log in results.rglob("*.log")}
    seconds = {log: sum(times[-1]) for log, times in logs.items() if times}
    return "; ".join(f"{log} {seconds[log]:.0f} s" for log in sorted(seconds, key=seconds.get, reverse=True)[:count])


def quick(folder):
    print(f"firmdyn --help: {min(measured(folder, '--help')[0] for _ in range(5)):.2f} s (target 0.3)")
    measured(folder, "simulate", "huber_pfaffermayr", "--out", "firms.csv", "--firms", 1000)
    seconds, _ = measured(folder, "run", "firms.csv", "--study", "huber_pfaffermayr", "--cores", 2)
    print(f"1,000 firms and one closed-form study: {seconds:.1f} s (target 20)")


def default(folder):
    command = ["run", workflow_root() / "config" / "config.yaml", "--cores", 2]
    seconds, gigabytes = measured(folder, *command)
    work, start_up = map(sum, zip(*(times := job_times(folder / "results")), strict=True))
    print(f"The default run: {seconds:.0f} s (target 300), {gigabytes:.1f} GB, {len(times)} jobs")
    print(f"  start-up and imports: {start_up / (work + start_up):.0%} of the jobs' time (target 25%)")
    print(f"  slowest: {slowest(folder / 'results')}")
    print(f"Again, with nothing to do: {min(measured(folder, *command)[0] for _ in range(3)):.1f} s (target 3)")


def cores(folder):
    """Only the shards are timed: the steps before them are run first."""
    simulation = {"study": "klette_raknerud", "years": 12}
    settings = {"draws": 400, "shard_size": 200, "starts": 0}
    monte_carlo = {"replications": 10_000, "replications_per_shard": 5000}
    datasets = {
        "firms": {"simulation": simulation, "studies": {"klette_raknerud": settings}},
        "paper": {"published": True, "studies": {"huber_pfaffermayr": monte_carlo}},
    }
    (folder / "config.yaml").write_text(yaml.safe_dump({"datasets": datasets}))
    measured(folder, "run", "config.yaml", "--", "results/firms/klette_raknerud/fits.parquet", "--quiet", "all")
    shards = {
        "a bootstrap": [f"results/firms/klette_raknerud/bootstrap/{part}.parquet" for part in ("0-199", "200-399")],
        "a Monte Carlo": [
            f"results/paper/huber_pfaffermayr/monte_carlo/{part}.parquet" for part in ("0-4999", "5000-9999")
        ],
    }
    for name, files in shards.items():
        one, two = (
            measured(folder, "run", "config.yaml", "--cores", n, "--", *files, "--force", "--quiet", "all")[0]
            for n in (1, 2)
        )
        print(f"Two cores against one on {name}: {one:.0f} s and {two:.0f} s, {one / two:.2f} times (target 1.7)")


def write_census(path, firms):
    """Twenty years of Lentz and Mortensen's economy, which has the columns of all five studies."""
    options = {"firms": firms * 3 // 5, "years": 20, "entrants": True}
    panel = simulated_panel("lentz_mortensen", published("lentz_mortensen"), options, seed=1)[0]
    panel = panel[panel["firm"].isin(panel["firm"].drop_duplicates().sample(firms, random_state=1))]
    panel.assign(industry=panel["firm"].str[-1]).to_parquet(path)
    return len(panel)


def census(folder):
    found = []
    for firms in (100_000, 1_000_000):
        rows = write_census(folder / f"{firms}.parquet", firms)
        found.append(measured(folder, "run", f"{firms}.parquet", "--missing=none", "--out", firms, "--cores", 2))
        print(f"{firms:,} firms, {rows:,} rows, all five studies: {found[-1][0] / 60:.1f} min, {found[-1][1]:.1f} GB")
        print(f"  slowest: {slowest(folder / str(firms))}", flush=True)
    (few_seconds, little), (seconds, much) = found
    print(
        f"  time grows {seconds / few_seconds:.1f}-fold and memory {much / little:.1f}-fold (targets: 20 min, 6 GB, 12)"
    )


if __name__ == "__main__":
    for benchmark in (quick, default, cores, census):
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as scratch:
                benchmark(Path(scratch))
