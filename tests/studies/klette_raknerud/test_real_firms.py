"""Panels that break the model's assumptions, and what the study says of them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from firmdyn.core.resources import published
from firmdyn.core.storage import Origin
from firmdyn.reading.builtin import builtin_panel
from firmdyn.report.context import Context
from firmdyn.studies.klette_raknerud.answer import answers
from firmdyn.studies.klette_raknerud.estimate import estimate
from firmdyn.studies.klette_raknerud.exhibits.assemble import exhibits as draw_exhibits
from firmdyn.studies.klette_raknerud.groups import fit_models
from firmdyn.studies.klette_raknerud.method._helmert import helmert_table
from firmdyn.studies.klette_raknerud.method.describe import describe
from firmdyn.studies.klette_raknerud.method.firms_behind import count_firms
from firmdyn.studies.klette_raknerud.method.industries import net_of_industries
from firmdyn.studies.klette_raknerud.sample import build_sample
from firmdyn.studies.klette_raknerud.settings import Simulation
from firmdyn.studies.klette_raknerud.simulate import published_parameters, simulate
from tests.studies.klette_raknerud.naive import MEASURES

PAPER = published("klette_raknerud")
LIGHT = {"measures": ["sales"], "lagged_capital": False, "draws": 0, "starts": 0, "outlier_sd": None}
TERMS = ["var_intrinsic", "var_innovation", "var_noise", "conditional_variance_ratio"]


def industries(count, firms):
    """One population of firms, and the same with each industry on a level and a path of its own."""
    rng, truth = np.random.default_rng(1), published_parameters(PAPER, "29", 10)
    panel = simulate(replace(truth, capital=0 * truth.capital), MEASURES, firms, Simulation(), rng)
    industry = panel["firm"].astype(int) % count
    effects = np.linspace(-2, 2, count)[:, None] + 0.2 * rng.normal(size=(count, 10)).cumsum(axis=1)
    moved = panel["sales"] * np.exp(effects[industry, panel["year"] - panel["year"].min()])
    return panel, panel.assign(industry=industry.astype(str), sales=moved)


def rank1(estimates):
    return estimates.query("model == 'rank1'").set_index("term")["estimate"]


def exhibits(panel, **settings):
    sample, ledger = build_sample(panel, **settings)
    fits, estimates = fit_models(helmert_table(sample), ledger, count_firms(sample), seed=1, starts=0)
    _, description, profiles = describe(sample, fits)
    results = {"description": description, "profiles": profiles, "dropped": ledger}
    results["estimates"] = estimates.assign(bootstrap_draws=0, bootstrap_failed=0)
    return *draw_exhibits(results, Context({}, PAPER, Origin("simulation", "a test"))), estimates


@pytest.mark.parametrize(("count", "tolerance"), [(4, 0.02), (40, 0.06)])
def test_gaps_between_industries_are_not_intrinsic(count, tolerance):
    alike, apart = industries(count, 4000)
    truth, found = rank1(estimate(alike, **LIGHT)), estimate(apart, **LIGHT)
    np.testing.assert_allclose(rank1(found)[TERMS], truth[TERMS], rtol=tolerance)
    assert f"within industry and year ({count} industries)" in answers(found)[0].sentence
    pooled = estimate(apart, industry_effects=False, **LIGHT)
    assert rank1(pooled)["var_intrinsic"] > 2 * truth["var_intrinsic"]
    assert "industry" not in answers(pooled)[0].sentence


def test_in_a_balanced_panel_the_effects_are_the_means_by_industry_and_year():
    rng = np.random.default_rng(2)
    rows = pd.DataFrame({"firm": np.repeat(range(60), 4), "year": np.tile(range(4), 60), "born": False})
    rows = rows.assign(industry=rows["firm"] % 3, size=rng.normal(size=240))
    naive = rows["size"] - rows.groupby(["industry", "year"])["size"].transform("mean")
    naive += rows.groupby("year")["size"].transform("mean")
    np.testing.assert_allclose(net_of_industries(rows, ["size"])["size"], naive, atol=1e-12)


def test_industries_too_small_for_an_effect_are_counted():
    panel = industries(4, 400)[1]
    panel.loc[panel["firm"].astype(int) <= 100, "industry"] = panel["firm"]
    tables, _, estimates = exhibits(panel, measures=["sales"], lagged_capital=False, outlier_sd=None)
    assert "25% of the firms are in industries too small" in answers(estimates)[0].sentence
    assert "25% of the firms" in " ".join(tables["table_4"].notes)


def test_spanish_firms_reject_one_factor_and_their_flat_figures_say_why():
    tables, figures, estimates = exhibits(builtin_panel("Snmesp")[0], measures=["sales", "employment"])
    values = estimates.set_index(["model", "term"])["estimate"]
    said = f"2 factors lower the BIC by {values['rank1', 'bic'] - values['rank2', 'bic']:,.0f} points"
    assert said in answers(estimates)[0].sentence and said in " ".join(tables["table_5"].notes)
    assert f"at {values['rank2', 'var_innovation']:.3f} in place of" in answers(estimates)[0].sentence
    assert all("Zero by construction" in figures[name].caption for name in ("figure_1", "figure_4"))


def test_mean_reversion_opens_the_gap_of_figure_6_without_any_exit():
    rng, sizes = np.random.default_rng(3), np.zeros((1000, 10))
    sizes[:, 0] = rng.normal(size=1000)
    for age in range(1, 10):
        sizes[:, age] = 0.85 * sizes[:, age - 1] + 0.3 * rng.normal(size=1000)
    firm, age = np.indices(sizes.shape).reshape(2, -1)
    panel = pd.DataFrame({"firm": firm, "year": 2000 + age, "birth_year": 2000, "sales": np.exp(sizes.ravel())})
    _, figures, estimates = exhibits(panel, outlier_sd=None)
    assert rank1(estimates)["var_efficiency_survivors"] < 0.5 * rank1(estimates)["var_efficiency_unselected"]
    assert "Exit explains none of it" in figures["figure_6"].caption
    assert figures["figure_5"].caption.count("Zero by construction") == 2


def test_the_models_own_panel_brings_no_caution():
    _, figures, estimates = exhibits(industries(1, 500)[0], measures=["sales", "materials"], lagged_capital=False)
    assert "reject" not in answers(estimates)[0].sentence
    assert not [name for name, chart in figures.items() if "construction" in chart.caption or "none" in chart.caption]
