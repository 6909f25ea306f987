"""One global fit at two sizes, and the whole study on the coal mines' moments and on 19,000,000 rows."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from support import panels

from firmdyn.core.columns import SIZES
from firmdyn.core.resources import workflow_root
from firmdyn.core.storage import Origin, write_parquet
from firmdyn.panel.stored import read_firms
from firmdyn.studies.fixed_at_birth.estimate import estimate
from firmdyn.studies.fixed_at_birth.groups import fit_tables
from firmdyn.studies.fixed_at_birth.method.fit import Fitting
from firmdyn.studies.fixed_at_birth.method.moment_files import read_moments
from firmdyn.studies.fixed_at_birth.method.moments import split_moments
from firmdyn.studies.fixed_at_birth.sample import build_sample
from firmdyn.studies.fixed_at_birth.settings import Simulation
from firmdyn.studies.fixed_at_birth.simulate import simulate

ROWS = 19_000_000


def register(births: int):
    return simulate(Simulation(births=births, fat_tails=True, industries=20), np.random.default_rng(1))


def global_fit(births: int) -> float:
    moments = next(split_moments(build_sample(register(births), measures=["employment"])[0], 15))
    started = time.process_time()
    fitting = Fitting(moments, seed=1, starts=32, wanted_age=10)
    next(fitting.share_rows(fitting.choice, [10]))
    return time.process_time() - started


def seconds_for(panel, **settings) -> float:
    started = time.process_time()
    estimate(panel, **settings)
    return time.process_time() - started


def cost_of_controls() -> None:
    options = Simulation(births=200_000, characteristics=True, industries=20, birth_years=True)
    panel, rng = simulate(options, np.random.default_rng(1)), np.random.default_rng(2)
    firm = panel["firm"].factorize()[0]
    more = {name: rng.integers(count, size=firm.max() + 1)[firm] for name, count in (("region", 20), ("owners", 4))}
    panel = panel.assign(**more, equity=rng.normal(size=firm.max() + 1)[firm]).astype({"region": "str"})
    controls = ["legal_form", "founder_age", "region", "owners", "equity"]
    plain, with_controls = seconds_for(panel), seconds_for(panel, controls=controls)
    print(f"200,000 births: {plain:.1f} s, and {with_controls / plain:.2f} times that with five controls")


def write_census(path: str) -> None:
    write_parquet(register(2_000_000).tail(ROWS), path, Origin("simulation", "a benchmark"))


def whole_study(path: str) -> None:
    started = time.process_time()
    panel = read_firms(path, without=set(SIZES) - {"employment", "sales"})
    estimate(panel)
    seconds, peak = time.process_time() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    print(f"Both measures of {len(panel):,} rows: {seconds:.0f} s (target 60), {peak:.1f} GB (target 3)")


def main() -> None:
    small, large = global_fit(3000), global_fit(300_000)
    print(
        f"A global fit of 3,000 births: {small:.2f} s; of 300,000: {large:.2f} s (target 1), {large / small:.1f}-fold"
    )
    started = time.process_time()
    fit_tables(read_moments(workflow_root() / "config" / "coal_moments.csv")[0], seed=1)
    print(f"The coal mines, both measures with all checks, from their moments: {time.process_time() - started:.1f} s")
    if (panels.PUBLIC_DATA / "coal").is_dir():
        print(f"The coal mines' whole study, from their panel: {seconds_for(panels.coal_mines()):.1f} s")
    cost_of_controls()
    with tempfile.TemporaryDirectory() as folder:
        for step in ("write_census", "whole_study"):  # apart, so that the peak memory is the study's
            subprocess.run([sys.executable, __file__, step, Path(folder) / "panel.parquet"], check=True)


if __name__ == "__main__":
    globals()[sys.argv[1]](sys.argv[2]) if sys.argv[1:] else main()
