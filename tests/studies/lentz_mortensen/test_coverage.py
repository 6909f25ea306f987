"""Monte Carlo checks of the whole estimator. Run them with -m slow -rP to see the figures."""

import numpy as np
import pandas as pd
import pytest

from firmdyn.core.status import label_of
from firmdyn.inference.seeds import stream
from firmdyn.studies.lentz_mortensen.estimate import estimate
from firmdyn.studies.lentz_mortensen.method.ex_ante import ex_ante_shares
from firmdyn.studies.lentz_mortensen.simulate import simulate
from tests.studies.lentz_mortensen.helpers import fitted

pytestmark = pytest.mark.slow
SHARES = ["share_selection", "share_entry", "share_residual"]
TERMS = ["growth", *SHARES, "destruction_rate", "entry_rate", "ex_ante_share.10"]
TOO_WIDE = {
    "growth": "it covers in every panel: its standard error is 1.7 times its spread",
    "destruction_rate": "it covers in 99 panels: its standard error is 1.1 times its spread",
    "ex_ante_share.10": "it covers in 99 panels",
}
PANELS = 100
SETTINGS = {"starts": 2, "profile": [], "panels": 24, "search_panels": 4, "draws": 10}
"""Half the simulated panels of `effort: quick`. The starts are the guess from the moments and a point around it."""


def true_terms(state):
    return state.terms() | {"ex_ante_share.10": ex_ante_shares(state, [10], stream(1, "truth"), 200_000)[0]}


def replication(state, truth, seed):
    """The estimates from one panel of the paper's size."""
    rows = fitted(estimate(simulate(state, 4872, stream(seed, "panel")), seed=seed, **SETTINGS))
    rows = rows.reindex(TERMS).assign(truth=[truth[term] for term in TERMS], fit=rows["estimate"]["criterion"])
    return rows.assign(
        error=rows["estimate"] - rows["truth"],
        covered=(rows["ci_low"] <= rows["truth"]) & (rows["truth"] <= rows["ci_high"]),
    )


@pytest.fixture(scope="module")
def replications(state):
    truth = true_terms(state)
    return pd.concat(replication(state, truth, seed) for seed in range(PANELS))


def test_growth_and_selection_are_recovered_in_nine_panels_of_ten(replications):
    growth, selection = (replications.loc[term, "error"].abs() for term in TERMS[:2])
    print(f"growth: largest error {growth.max():.5f}, within 0.002 in {(growth <= 0.002).sum()}")
    print(f"selection: largest error {selection.max():.3f}, within 0.10 in {(selection <= 0.1).sum()}")
    print("criterion, 5%, 50% and 95%:", np.quantile(replications.loc["growth", "fit"], [0.05, 0.5, 0.95]))
    print(replications.loc["share_selection", "status"].map(label_of).value_counts())
    # Printed here, because pytest does not show the output of an expected failure.
    columns = {"bias": ("error", "mean"), "spread": ("error", "std"), "std_error": ("std_error", "mean")}
    columns |= {"coverage": ("covered", "mean"), "failed_draws": ("bootstrap_failed", "sum")}
    print(replications.groupby(level=0).agg(**columns).round(5).to_string())
    assert (growth <= 0.002).mean() >= 0.9
    assert (selection <= 0.1).mean() >= 0.9


@pytest.mark.parametrize(
    "term",
    [
        pytest.param(
            x, marks=pytest.mark.xfail(x in TOO_WIDE, reason=TOO_WIDE.get(x, ""), strict=True, raises=AssertionError)
        )
        for x in TERMS
    ],
)
def test_the_intervals_cover_the_truth_in_90_to_98_panels_of_100(replications, term):
    """A panel that gets no interval counts as a miss."""
    assert 0.90 <= replications.loc[term, "covered"].mean() <= 0.98
