from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import roots_legendre

from firmdyn.core.storage import Origin
from firmdyn.inference.curvature import jacobian
from firmdyn.report.context import Context
from firmdyn.report.render import to_csv, to_html, to_latex
from firmdyn.studies.abbring_campbell.answer import answers
from firmdyn.studies.abbring_campbell.estimate import estimate
from firmdyn.studies.abbring_campbell.exhibits.assemble import exhibits
from firmdyn.studies.abbring_campbell.method.chance import chance_fit, fullest_fit
from firmdyn.studies.abbring_campbell.method.likelihood import contributions
from firmdyn.studies.abbring_campbell.method.moments import GrowthSpread
from firmdyn.studies.abbring_campbell.method.nested import Search
from firmdyn.studies.abbring_campbell.method.terms import PARAMETERS, model_terms
from firmdyn.studies.abbring_campbell.model import UNKNOWN, Parameters
from firmdyn.studies.abbring_campbell.sample import build_sample
from firmdyn.studies.abbring_campbell.settings import Settings
from tests.studies.abbring_campbell import naive
from tests.studies.abbring_campbell.helpers import LEARNING, PUBLISHED, STATIONARY, as_panel, closed_at_random, draw

LIGHT = {"draws": 0, "table_draws": 0, "starts": 0, "histories": 5000, "derivative_firms": 30, "profile_points": 3}
LIGHT |= {"null_draws": 0, "models": ["stationary", "chance_exit"]}
CHANCE = replace(STATIONARY, exit_hazard=0.03)


@pytest.fixture(scope="module")
def by_chance():
    panel = as_panel(draw(CHANCE, 500))
    return panel, estimate(panel, **LIGHT | {"draws": 10, "bootstrap_models": ["chance_exit"]})


def test_likelihood_and_scores_with_a_hazard_equal_the_naive_sum():
    truth = replace(LEARNING, exit_hazard=0.05)
    histories = draw(truth, 30)
    histories.fates[::5] = UNKNOWN
    firms = zip(histories.sales, histories.lengths, histories.fates, strict=True)
    expected = [naive.with_chance_exit(sales[:n], fate, truth, roots_legendre(120)) for sales, n, fate in firms]
    found = contributions(histories, truth)
    np.testing.assert_allclose(found.values, expected, atol=1e-6, rtol=0)
    numerical = jacobian(
        lambda vector: contributions(histories, Parameters.from_vector(vector), 3).values, truth.as_vector(), step=1e-6
    )
    np.testing.assert_allclose(found.scores, numerical, atol=1e-3, rtol=1e-4)


def test_three_per_cent_exit_by_chance_is_recovered_and_gives_the_answer(by_chance):
    estimates = by_chance[1]
    truth = pd.Series(model_terms(CHANCE, "chance_exit", 1))[[*PARAMETERS, "exit_hazard", "ex_ante_share.12"]]
    found = estimates.query("model == 'chance_exit'").set_index("term").loc[truth.index]
    assert (((found["estimate"] - truth) / found["std_error"]).abs() < 3).all()
    assert set(found["status"]) == {"ok"} and found["bootstrap_failed"].max() == 0
    assert (found["bootstrap_std_error"] / found["std_error"]).between(0.4, 2).all()
    (answer,) = answers(estimates)
    assert answer.shares[12].value == found.loc["ex_ante_share.12", "estimate"]
    assert "of firms exit by chance" in answer.sentence


def test_a_bad_fit_marks_every_estimate_table_and_prediction(by_chance):
    panel, estimates = by_chance
    assert estimates.query("model == 'stationary'")["status"].str.startswith("fits badly").all()
    frames = {"dropped": build_sample(panel)[1], "profile": pd.DataFrame(columns=["group"])}
    context = Context(Settings().at_effort("quick").model_dump(), PUBLISHED, Origin("simulation", "a test"))
    tables, figures = exhibits(frames | {"estimates": estimates.query("model != 'chance_exit'")}, context)
    for name in ("table_4", "table_5", "models", "decomposition", "predictions", "summary"):
        assert "its badly" in to_html(tables[name], context.origin), name
    verdicts = {row["Verdict"] for row in tables["predictions"].rows if row["Term"].startswith("stationary")}
    assert verdicts == {"not tested: the model fits badly"}
    assert "fit badly: stationary" in figures["cohort"].caption
    for shown in (to_html, to_latex):
        assert "initial" not in shown(tables["table_4"], context.origin)
    assert "initial_sd" in to_csv(tables["table_4"], context.origin)


def test_without_exit_by_chance_the_papers_model_answers():
    estimates = estimate(as_panel(draw(STATIONARY, 300)), **LIGHT)
    paper = estimates.query("model == 'stationary'").set_index("term")
    assert set(paper["status"]) == {"ok"}
    assert answers(estimates)[0].shares[12].value == paper.loc["ex_ante_share.12", "estimate"]
    assert "of firms exit by chance" not in answers(estimates)[0].sentence


def test_three_random_closures_do_not_hide_learning():
    panel = as_panel(closed_at_random(draw(LEARNING, 305, 1), 3, seed=0))
    models = ["nonstationary", "learning", "chance_exit", "chance_nonstationary", "chance_learning"]
    found = estimate(panel, **LIGHT | {"models": models, "null_draws": 2}).set_index(["model", "term"])
    assert found["status"]["learning", "signal_noise_var.p_value"].startswith("fits badly: some firms exit")
    assert found["estimate"]["learning", "signal_noise_var.p_value"] == 1
    assert found["estimate"]["chance_learning", "scaled_ratio.p_value"] < 0.001
    assert found["estimate"]["chance_learning", "signal_noise_var.p_value"] == 1 / 3


def test_a_threshold_that_the_search_lost_is_found_again():
    search = Search(draw(CHANCE, 500))
    objective = search.objective("chance_nonstationary")
    whole = fullest_fit(objective, CHANCE)
    lost = replace(CHANCE, thresholds=np.where(np.arange(12) < 2, -np.inf, CHANCE.thresholds))
    assert chance_fit(objective, lost).log_likelihood < whole.log_likelihood - 1
    assert fullest_fit(objective, lost).log_likelihood == pytest.approx(whole.log_likelihood, abs=1e-3)


def test_where_no_exit_depends_on_size_there_is_no_threshold_and_no_test_of_learning():
    truth = replace(CHANCE, thresholds=np.full(12, -np.inf))
    histories = draw(truth, 200)
    estimates = estimate(as_panel(histories), **LIGHT | {"models": ["chance_exit", "chance_learning"]})
    found = estimates.query("model == 'chance_exit'").set_index("term")
    assert found.loc["exit_threshold", "status"].startswith("no threshold")
    rate = histories.exits().sum() / histories.at_risk().sum()
    assert found.loc["exit_hazard", "estimate"] == pytest.approx(rate, rel=1e-2)
    assert "Learning was not tested (not identified: no exit depends on size" in answers(estimates)[0].sentence


def test_the_error_of_the_spread_of_growth_is_the_bootstraps():
    spread, rng = GrowthSpread(draw(STATIONARY, 300).sales), np.random.default_rng(1)
    drawn = [spread(rng.multinomial(300, np.full(300, 1 / 300))) for _ in range(1000)]
    assert spread.std_error() == pytest.approx(np.std(drawn), rel=0.1)
