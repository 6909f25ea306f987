from dataclasses import replace

import numpy as np
import pytest

from firmdyn.core.resources import published
from firmdyn.studies.klette_raknerud.estimate import estimate
from firmdyn.studies.klette_raknerud.exhibits.comparison import comparisons
from firmdyn.studies.klette_raknerud.settings import Simulation
from firmdyn.studies.klette_raknerud.simulate import published_parameters, simulate, true_shares

PAPER = published("klette_raknerud")


def test_printed_numbers_are_judged_by_their_rounding():
    def differing(paper):
        return set(comparisons(paper).query("verdict == 'differs'")["quantity"])

    assert len(comparisons(PAPER)) == 30
    assert differing(PAPER) == {"Intrinsic share, Electrical instruments"}
    wrong = {**PAPER, "table_5": {**PAPER["table_5"], "29": {**PAPER["table_5"]["29"], "catch_up_age": 8.7}}}
    assert differing(wrong) - differing(PAPER) == {"Catch-up age, Machinery"}


def test_the_true_shares_are_those_of_a_simulation_without_later_shocks():
    options, whole = Simulation(exit="random", years=12, capital_correlation=0.3), published_parameters(PAPER, "29", 12)
    whole = replace(whole, year_effects=0 * whole.year_effects)

    def variance_by_age(parameters):
        panel = simulate(parameters, PAPER["measures"], 30_000, options, np.random.default_rng(1))
        born = panel["year"].groupby(panel["firm"]).transform("min")
        return np.log(panel["sales"]).groupby((panel["year"] - born).where(born > born.min())).var()[[0, 3, 6]]

    fixed = variance_by_age(replace(whole, innovation=0 * whole.innovation, noise=0 * whole.noise))
    assert (fixed / variance_by_age(whole)).tolist() == pytest.approx(true_shares(PAPER, options, [0, 3, 6]), abs=0.02)


def test_the_univariate_shares_recover_those_of_a_random_walk():
    one = published_parameters(PAPER, "29", 12)
    one = replace(one, capital=0 * one.capital)
    panel = simulate(one, PAPER["measures"], 8000, Simulation(years=12, min_life=1), np.random.default_rng(2))
    found = estimate(panel, measures=["sales"], lagged_capital=False, min_years=1, outlier_sd=None, draws=0, starts=0)
    shares = found[found["model"] == "univariate"].set_index("term")["estimate"]
    for age in (0, 10):
        assert shares[f"ex_ante_share.{age}"] == pytest.approx(0.71**2 / (0.71**2 + age * 0.26**2 + 0.04), abs=0.02)
