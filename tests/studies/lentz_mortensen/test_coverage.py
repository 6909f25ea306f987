"""Monte Carlo checks of the whole estimator. Run them with -m slow -rP to see the figures."""

import numpy as np
import pandas as pd
import pytest

from firmdyn.inference.seeds import stream
from firmdyn.studies.lentz_mortensen.estimate import estimate
from firmdyn.studies.lentz_mortensen.ex_ante import ex_ante_shares
from firmdyn.studies.lentz_mortensen.simulate import simulate
from tests.studies.lentz_mortensen.helpers import fitted, thirty_percent_off

pytestmark = pytest.mark.slow
TERMS = ["growth", "share_selection", "share_entry", "destruction_rate", "entry_rate", "ex_ante_share.10"]


@pytest.fixture(scope="module")
def replications(state):
    """40 panels of the paper's size, each searched from one start that is 30% off."""
    truth = state.terms() | {"ex_ante_share.10": ex_ante_shares(state, [10], stream(1, "truth"), 200_000)[0]}
    runs = []
    for seed in range(40):
        start = thirty_percent_off(state.parameters, stream(seed, "start"))
        panel = simulate(state, 4872, stream(seed, "panel"))
        rows = fitted(estimate(panel, seed=seed, start=start, starts=1, profile=[], draws=12))
        runs.append(rows.loc[TERMS].assign(truth=[truth[term] for term in TERMS], fit=rows["estimate"]["criterion"]))
    runs = pd.concat(runs)
    return runs.assign(
        error=runs["estimate"] - runs["truth"],
        covered=(runs["ci_low"] <= runs["truth"]) & (runs["truth"] <= runs["ci_high"]),
    )


def test_growth_and_selection_are_recovered_in_nine_panels_of_ten(replications):
    growth, selection = (replications.loc[term, "error"].abs() for term in TERMS[:2])
    print(f"growth: largest error {growth.max():.5f}, within 0.002 in {(growth <= 0.002).sum()}")
    print(f"selection: largest error {selection.max():.3f}, within 0.10 in {(selection <= 0.1).sum()}")
    print("criterion, 5%, 50% and 95%:", np.quantile(replications.loc["growth", "fit"], [0.05, 0.5, 0.95]))
    print(replications.loc["share_selection", "status"].value_counts())
    assert (growth <= 0.002).mean() >= 0.9
    assert (selection <= 0.1).mean() >= 0.9


def test_the_intervals_cover_the_truth_in_three_panels_of_four(replications):
    """A floor against regressions. The intervals fall short of their nominal 95%, as the tables' notes say."""
    summary = replications.groupby("term").agg(
        bias=("error", "mean"),
        spread=("error", "std"),
        std_error=("std_error", "mean"),
        coverage=("covered", "mean"),
        failed=("bootstrap_failed", "sum"),
    )
    print(summary.to_string())
    assert (summary["coverage"] >= 0.75).all()
