"""Whole runs on two cores. Name some of `quick`, `default`, `cores` and `census` to run only those."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import yaml

from firmdyn import preload
from firmdyn.overview.provenance import job_times
from firmdyn.resources import workflow_root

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


def slowest(results, count=8):
    logs = {log.relative_to(results): job_times(log.with_suffix("")) for log in results.rglob("*.log")}
    seconds = {log: sum(times[-1]) for log, times in logs.items() if times}
    return "; ".join(f"{log} {seconds[log]:.0f} s" for log in sorted(seconds, key=seconds.get, reverse=True)[:count])


def quick(folder):
    print(f"firmdyn --help: {min(measured(folder, '--help')[0] for _ in range(5)):.2f} s (target 0.3)")
    measured(folder, "simulate", "huber_pfaffermayr", "--out", "firms.csv", "--firms", 1000)
    seconds, _ = measured(folder, "run", "firms.csv", "--study", "huber_pfaffermayr", "--cores", 2)
    print(f"1,000 firms and one closed-form study: {seconds:.1f} s (target 20)")


def python_seconds(*words):
    started = time.perf_counter()
    subprocess.run([sys.executable, *words], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - started


def default(folder):
    """Numba's cache is empty at the start, as it is after installation."""
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "numba")
    command = ["run", workflow_root() / "config" / "config.yaml", "--cores", 2]
    seconds, gigabytes = measured(folder, *command)
    work, in_jobs = map(sum, zip(*(times := job_times(folder / "results")), strict=True))
    idle = min(measured(folder, *command)[0] for _ in range(3))
    bare = min(python_seconds("-m", "snakemake", "--version") for _ in range(3))
    start_up = in_jobs + idle + python_seconds("-c", f"import {', '.join([*preload.FIRST, *preload.LATER])}")
    del os.environ["NUMBA_CACHE_DIR"]
    print(f"The default run: {seconds:.0f} s (target 300), {gigabytes:.1f} GB, {len(times)} jobs")
    print(f"  start-up, imports and compilation: {start_up:.0f} s, {start_up / (work + start_up):.0%} (target 25%)")
    print(f"  slowest: {slowest(folder / 'results')}")
    print(f"Again, with nothing to do: {idle:.1f} s (target 3); snakemake --version: {bare:.1f} s")


def cores(folder):
    """The median of three pairs of whole commands that run only the shards, after the steps before them."""
    simulation = {"study": "klette_raknerud", "years": 12}
    datasets = {
        "firms": {"simulation": simulation, "studies": {"klette_raknerud": {"starts": 0}}},
        "paper": {"published": True, "studies": ["huber_pfaffermayr"]},
    }
    (folder / "config.yaml").write_text(yaml.safe_dump({"effort": "paper", "datasets": datasets}))
    shards = {
        "a bootstrap of 1,000 draws": ("results/firms/klette_raknerud/bootstrap", 1000, 50),
        "the Monte Carlo study of 20,000 replications": ("results/paper/huber_pfaffermayr/monte_carlo", 20_000, 2500),
    }

    def seconds(count, files):
        return measured(folder, "run", "config.yaml", "--cores", count, "--", *files, "--force", "--quiet", "all")[0]

    for name, (place, total, size) in shards.items():
        seconds(2, [f"{place}/0-0.parquet"])
        files = [f"{place}/{first}-{first + size - 1}.parquet" for first in range(0, total, size)]
        one, two = np.array([[seconds(count, files) for count in (1, 2)] for _ in range(3)]).T
        print(f"Two cores against one on {name}: {np.median(one / two):.2f} times (target 1.7)")
        print(f"  each pair: {np.round(one / two, 2)}, from {one.round()} s and {two.round()} s")


def write_census(path, firms, years=20):
    """A panel that is nearly full, and so as large as its firms and years allow, on which all five studies apply.

    Log size is a random walk with noise, and the smallest firms exit. Two firms in five are born in the first year.
    """
    rng = np.random.default_rng(1)
    state = rng.normal(size=(firms, 1)) + rng.normal(0, 0.2, (firms, years)).cumsum(axis=1)
    stays = np.minimum.accumulate(state + rng.normal(0, 0.3, state.shape) > -2.4, axis=1)
    firm, year = np.nonzero(np.column_stack([np.ones(firms, dtype=bool), stays[:, :-1]]))
    names = pd.Series(np.arange(firms)).astype("str").str.zfill(7)
    birth = np.where(rng.random(firms) < 0.4, 2000, rng.integers(1970, 2000, firms))
    keys = {"firm": names.array.take(firm), "year": 2000 + year, "birth_year": birth[firm]}
    levels = {"employment": 3, "sales": 7, "materials": 6, "capital": 7, "value_added": 6, "wage_bill": 5.5}
    sizes = {
        name: np.exp(level + state[firm, year] + 0.015 * year * (name != "employment") + rng.normal(0, 0.15, len(firm)))
        for name, level in levels.items()
    }
    pd.DataFrame({**keys, "industry": names.str[-1].array.take(firm), **sizes}).to_parquet(path)
    return len(firm)


def census(folder):
    found = []
    for firms in (100_000, 1_000_000):
        rows = write_census(folder / f"{firms}.parquet", firms)
        found.append(measured(folder, "run", f"{firms}.parquet", "--out", firms, "--cores", 2))
        print(f"{firms:,} firms, {rows:,} rows, all five studies: {found[-1][0] / 60:.1f} min, {found[-1][1]:.1f} GB")
        print(f"  slowest: {slowest(folder / str(firms), 30)}", flush=True)
    (few_seconds, little), (seconds, much) = found
    print(
        f"  time grows {seconds / few_seconds:.1f}-fold and memory {much / little:.1f}-fold (targets: 20 min, 6 GB, 12)"
    )


if __name__ == "__main__":
    for benchmark in (quick, default, cores, census):
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as scratch:
                benchmark(Path(scratch))
