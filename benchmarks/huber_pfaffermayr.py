"""Huber-Pfaffermayr: the cost of a replication against its random numbers, and memory at a million firms."""

import resource
import sys
import time
from collections import deque
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from firmdyn.studies.huber_pfaffermayr.estimate import estimate
from firmdyn.studies.huber_pfaffermayr.method import monte_carlo

FIRMS, INDUSTRIES, REGIONS = 1_000_000, 500, 9
MEMORY_TARGET = 2e9


def seconds(*tasks: Callable[[], object]) -> np.ndarray:
    """Each task's least CPU time over seven rounds in which they take turns."""

    def once(task: Callable[[], object]) -> float:
        started = time.process_time()
        task()
        return time.process_time() - started

    return np.min([[once(task) for task in tasks] for _ in range(7)], axis=0)


def draw_only(firms: int, replications: range) -> None:
    deque((monte_carlo.draw_errors(1, firms, replication) for replication in replications), maxlen=0)


def bare_gamma(firms: int, replications: range) -> None:
    generator = np.random.default_rng(1)
    for _ in replications:
        for errors in (monte_carlo.INITIAL, monte_carlo.SHOCK):
            generator.standard_gamma(errors.shape, firms)


def replication_cost() -> None:
    print("A replication, with its tests at all nine values of persistence (target: at most 2 times its draws)")
    for firms in monte_carlo.FIRMS:
        replications = range(2_000_000 // firms)
        tasks = (partial(monte_carlo.replicate, 1), draw_only, bare_gamma)
        whole, draws, bare = seconds(*(partial(task, firms, replications) for task in tasks))
        print(
            f"  {firms:>6,} firms: {whole / len(replications) * 1e6:4.0f} microseconds, {whole / draws:.2f} times its "
            f"log-gamma draws ({whole / bare:.2f} times the gamma variates alone, from an open stream)"
        )


def census_memory() -> None:
    generator = np.random.default_rng(1)
    codes = {"firm": np.arange(FIRMS), "industry": generator.integers(INDUSTRIES, size=FIRMS)}
    firms = pd.DataFrame(codes | {"region": generator.integers(REGIONS, size=FIRMS)}).astype("str")
    firms["birth_year"] = generator.integers(1962, 1997, size=FIRMS)
    size = generator.gamma(2, size=FIRMS)
    sizes = {1996: size, 2005: 0.9 * size + generator.normal(0, 0.3, FIRMS)}
    panel = pd.concat([firms.assign(year=year, employment=np.exp(logs)) for year, logs in sizes.items()])
    started = time.process_time()
    estimates = estimate(panel, draws=2)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(
        f"{FIRMS:,} firms, {INDUSTRIES} industries, {estimates['group'].nunique()} groups, both models, 2 draws: "
        f"{time.process_time() - started:.1f} s, statuses {set(estimates['status'].str.split(':').str[0])}\n"
        f"  peak memory of the process {peak / 1e9:.2f} GB: {peak / MEMORY_TARGET:.2f} of the target, and "
        f"{peak / (FIRMS * INDUSTRIES * 8):.2f} of one dense matrix of the dummies"
    )


if __name__ == "__main__":
    replication_cost()
    census_memory()
