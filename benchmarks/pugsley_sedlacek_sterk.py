"""Autocovariances of 20,000,000 firm-years against pandas, the seven fits, and one equilibrium."""

import functools
import resource
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.resources import published
from firmdyn.inference.seeds import stream
from firmdyn.studies.pugsley_sedlacek_sterk.groups import fit_groups
from firmdyn.studies.pugsley_sedlacek_sterk.method.autocovariance import autocovariances, size_matrix
from firmdyn.studies.pugsley_sedlacek_sterk.method.moments import sample_moments
from firmdyn.studies.pugsley_sedlacek_sterk.method.printed import printed_economy, printed_process
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.equilibrium import solve
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.experiments import grid_error
from firmdyn.studies.pugsley_sedlacek_sterk.sample import build_sample
from firmdyn.studies.pugsley_sedlacek_sterk.settings import STUDY, Simulation
from firmdyn.studies.pugsley_sedlacek_sterk.simulate import simulate

ROWS, AGES = 20_000_000, 20


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The least processor time of some runs, and the result."""
    seconds = []
    for _ in range(repeats):
        started = time.process_time()
        result = work()
        seconds.append(time.process_time() - started)
    return min(seconds), result


def peak_gigabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9


def against_pandas(name: str, rows: pd.DataFrame) -> None:
    """Both sides start from the same long table of firm number, age and log size."""
    columns = [rows[name].to_numpy() for name in ("firm", "age", "unbalanced")]
    ours, cells = timed(lambda: autocovariances(size_matrix(*columns)))
    theirs, matrix = timed(lambda: rows.pivot(index="firm", columns="age", values="unbalanced").cov())
    np.testing.assert_allclose(cells.matrix(), matrix)
    print(f"Autocovariances of {len(rows):,} firm-years {name}: {ours:.2f} s; pandas pivot and cov: {theirs:.2f} s")
    print(f"  {theirs / ours:.1f} times faster (target 10)")


def main() -> None:
    paper = published(STUDY)

    def panel(firms: int, exit_rate: float) -> pd.DataFrame:
        options, rng = Simulation(years=AGES, cohorts=1), stream(1, STUDY, "benchmark")
        return simulate(printed_process(paper, "balanced"), firms, options, rng, exit_rate=exit_rate).head(ROWS)

    data = panel(1_700_000, paper["table_2"]["exogenous_exit"])
    preparing, sample = timed(functools.partial(build_sample, data), repeats=1)
    del data
    both, moments = timed(functools.partial(sample_moments, sample.rows), repeats=1)
    print(f"Ages, trimming and effects: {preparing:.1f} s; both panels with sampling covariances: {both:.1f} s")
    print(f"  peak memory of all that, the simulated panel included: {peak_gigabytes():.2f} GB (target 4)")
    against_pandas("with exit", sample.rows)
    del sample
    against_pandas("without exit", build_sample(panel(ROWS // AGES, 0.0)).rows)

    fitting, _ = timed(lambda: fit_groups(moments[moments["panel"] == "unbalanced"]))
    print(f"The seven fits with their sandwich intervals: {fitting:.2f} s (target 2)")
    economy = printed_economy(paper)
    print(f"One equilibrium: {timed(lambda: solve(economy))[0]:.3f} s (target 0.2)")
    print(f"  doubling its grid moves output by {grid_error(economy):.5%} (target 0.1%)")


if __name__ == "__main__":
    main()
