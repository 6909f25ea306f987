from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.stats import chi2

from firmdyn.core.storage import Origin
from firmdyn.disclosure.suppression import Screen
from firmdyn.inference.bootstrap import firm_counts
from firmdyn.inference.curvature import jacobian
from firmdyn.report.context import Context
from firmdyn.report.render import to_html
from firmdyn.studies.abbring_campbell.answer import answers
from firmdyn.studies.abbring_campbell.estimate import estimate
from firmdyn.studies.abbring_campbell.exhibits.assemble import exhibits
from firmdyn.studies.abbring_campbell.method.cohort import cohorts
from firmdyn.studies.abbring_campbell.method.fit import Objective, maximise, moment_start, random_start
from firmdyn.studies.abbring_campbell.method.likelihood import contributions
from firmdyn.studies.abbring_campbell.method.nested import Search
from firmdyn.studies.abbring_campbell.method.noise_test import NoiseTest, censored, scaled_ratio, simulated_test
from firmdyn.studies.abbring_campbell.method.precision import SamplingVariance
from firmdyn.studies.abbring_campbell.method.resample import bootstrap_cohort
from firmdyn.studies.abbring_campbell.method.specification import MODELS
from firmdyn.studies.abbring_campbell.method.terms import CORE, PARAMETERS, model_terms
from firmdyn.studies.abbring_campbell.sample import build_sample
from firmdyn.studies.abbring_campbell.settings import STUDY, Settings, Simulation
from firmdyn.studies.abbring_campbell.simulate import simulate_histories, simulate_published, true_shares
from firmdyn.studies.abbring_campbell.study import STUDY as DECLARED
from tests.studies.abbring_campbell.helpers import LEARNING, PUBLISHED, STATIONARY, as_cohort, as_panel, draw

LIGHT = {"draws": 0, "table_draws": 0, "starts": 0, "histories": 2000, "derivative_firms": 60, "profile_points": 3}
LIGHT["null_draws"] = 0


def by_term(panel, **settings):
    return estimate(panel, **LIGHT | settings).set_index(["model", "term"]).sort_index()


@pytest.fixture(scope="module")
def histories():
    return draw(STATIONARY, 400)


@pytest.fixture(scope="module")
def rows(histories):
    return by_term(as_panel(histories))


def test_a_monthly_panel_with_censoring_gives_back_the_truth():
    options = Simulation(firms=3000, birth_periods=20, periods=24)
    panel = simulate_published(PUBLISHED, options, np.random.default_rng(1))
    found = by_term(panel, models=["stationary"]).loc["stationary"]
    truth = pd.Series(model_terms(STATIONARY, "stationary", 12))[[*PARAMETERS, "ex_ante_share.1"]]
    assert (((found["estimate"] - truth) / found["std_error"])[truth.index].abs() < 3).all()
    assert true_shares(PUBLISHED, options, [1]) == [truth["ex_ante_share.1"]]


def test_the_cross_examinations_settings_find_the_true_shares():
    options = Simulation(firms=2500, **DECLARED.simulator.from_birth)
    estimates = estimate(simulate_published(PUBLISHED, options, np.random.default_rng(2)), **DECLARED.examined_with)
    (answer,) = answers(estimates)
    found = [answer.shares[age].value for age in range(11)]
    assert found == pytest.approx(true_shares(PUBLISHED, options, range(11)), abs=0.04)
    assert "fits badly" not in answer.sentence
    assert estimates["n_firms"].max() == DECLARED.examined_with["max_firms"]


def test_learning_is_found_where_there_is_some():
    found = by_term(as_panel(draw(LEARNING, 400)), models=MODELS[2:], null_draws=4).loc["learning"]
    noise = found.loc["signal_noise_var"]
    assert abs(noise["estimate"] - LEARNING.signal_noise_var) < 3 * noise["std_error"] < LEARNING.signal_noise_var
    values = found["estimate"]
    assert values["likelihood_ratio.p_value"] == pytest.approx(chi2.sf(values["likelihood_ratio"], 1) / 2, abs=0)
    assert values["scaled_ratio.p_value"] < 0.001
    assert values[["signal_noise_var.p_value", "null_draws", "null_failed"]].tolist() == [1 / 5, 4, 0]
    assert scaled_ratio(Search(draw(LEARNING, 400)), LEARNING) == pytest.approx(values["scaled_ratio"], rel=0.01)


def test_the_simulated_test_stops_early_when_the_null_is_plausible():
    search, followed = Search(draw(STATIONARY, 100)), np.arange(100) % 8 + 6
    assert simulated_test(search, STATIONARY, 0.0, followed, draws=39, seed=1, group="all") == NoiseTest(1.0, 5, 0)


def test_simulated_cohorts_are_censored_as_a_panel_is():
    options = Simulation(firms=200, birth_periods=10, periods=12)
    panel = simulate_published(PUBLISHED, options, np.random.default_rng(1))
    cohort = next(cohorts(*build_sample(panel), seed=1, max_firms=None))
    simulated = censored(simulate_histories(STATIONARY, 200, np.random.default_rng(1)), cohort.followed)
    np.testing.assert_array_equal(simulated.fates, cohort.histories.fates)
    np.testing.assert_allclose(simulated.sales, cohort.histories.sales)


def test_far_starts_and_a_search_without_gradients_reach_one_peak(histories):
    histories = histories.cut(6)
    objective = Search(histories).objective("stationary")
    starts = [random_start(moment_start(histories), np.random.default_rng(seed)) for seed in range(4)]
    fits = [maximise(objective, start) for start in starts]
    assert all(fit.converged for fit in fits)
    assert np.ptp([fit.log_likelihood for fit in fits]) < 1e-3
    simplex = minimize(lambda x: -objective(x)[0], 1.02 * fits[0].free, method="Nelder-Mead", options={"fatol": 1e-4})
    assert -simplex.fun == pytest.approx(fits[0].log_likelihood, abs=1e-3)


def test_errors_are_the_textbook_ones(histories):
    search = Search(histories)
    fit, objective = search.fit("stationary", [STATIONARY]), search.objective("stationary")
    scores = jacobian(lambda x: contributions(histories, fit.specification.parameters(x)).values, fit.free, step=1e-6)
    bread = np.linalg.inv(jacobian(lambda x: objective(x)[1], fit.free))
    precision, each = SamplingVariance.of(objective, fit), np.eye(7)
    np.testing.assert_allclose(precision.score_errors(each) ** 2, np.diag(np.linalg.inv(scores.T @ scores)), rtol=1e-3)
    np.testing.assert_allclose(precision.sandwich_errors(each), np.linalg.norm(scores @ bread, axis=0), rtol=5e-3)


def test_each_model_has_every_term_and_fits_at_least_as_well_as_the_last(rows):
    assert all((model, term) in rows.index for model in MODELS for term in CORE)
    heights = [rows["estimate"][model, "log_likelihood"] for model in MODELS]
    assert (np.diff(heights) > -1e-6).all()
    values = rows["estimate"]["nonstationary"]
    assert values["likelihood_ratio"] == pytest.approx(2 * (heights[2] - heights[1]))
    assert values["likelihood_ratio.p_value"] == pytest.approx(chi2.sf(values["likelihood_ratio"], 11))


def test_a_change_of_units_moves_only_the_levels(histories, rows):
    panel = as_panel(histories)
    scaled = by_term(panel.assign(sales=panel["sales"] * 1e6), models=["stationary"])["estimate"]["stationary"]
    moved = scaled - rows["estimate"]["stationary"]
    assert moved[["initial_mean", "exit_threshold"]].tolist() == pytest.approx([np.log(1e6)] * 2, abs=1e-3)
    assert moved[["persistence", "shock_sd", "transitory_sd", "log_likelihood"]].abs().max() < 1e-3


def test_a_bootstrap_draw_is_the_fit_to_the_repeated_firms(histories, rows):
    settings = {"horizon": 12, "bootstrap_models": ["nonstationary"], "node_density": 1.6, "max_iterations": 300}
    drawn = bootstrap_cohort(as_cohort(histories), rows.reset_index(), range(3, 4), seed=7, **settings)
    repeated = histories.take(np.repeat(np.arange(400), firm_counts(400, seed=7, study=STUDY, group="all", draw=3)))
    expected = model_terms(Search(repeated).fit("nonstationary", [STATIONARY]).parameters, "nonstationary", 12)
    assert len(drawn) > 30
    np.testing.assert_allclose(drawn["value"], drawn["term"].map(expected), atol=2e-3)


def test_noise_on_its_bound_says_so_and_has_the_profiles_interval():
    histories = draw(STATIONARY, 300, 3)
    histories.sales[histories.lengths == 5] += 0.5  # exits that sales foretell less well than the model allows
    found = by_term(as_panel(histories)).loc["learning"]
    noise = found.loc["signal_noise_var"]
    assert (noise["estimate"], noise["ci_low"], found["estimate"]["likelihood_ratio.p_value"]) == (0, 0, 1)
    assert noise["status"].startswith("on a bound") and np.isnan(noise["std_error"])
    at_limit = maximise(Search(histories).objective("nonstationary", noise["ci_high"]), STATIONARY)
    assert 1.9 < found["estimate"]["log_likelihood"] - at_limit.log_likelihood < 10


def test_a_search_cut_short_has_no_errors(histories):
    found = by_term(as_panel(histories), max_iterations=1, models=["stationary"]).loc["stationary"]
    assert found["status"].str.startswith("not converged").all()
    assert found["std_error"].isna().all()


def test_without_exits_the_process_is_estimated_but_not_thresholds_or_learning():
    found = by_term(as_panel(draw(replace(STATIONARY, thresholds=np.full(12, -np.inf)), 300)), draws=2)
    assert found["estimate"]["stationary", "shock_sd"] == pytest.approx(0.187, abs=0.03)
    assert found["status"]["stationary", "exit_threshold"].startswith("no threshold")
    assert found["status"]["learning"].str.startswith("not identified").all()
    assert found["bootstrap_failed"].max() == 0


def test_sales_with_no_transitory_part_put_it_on_its_bound():
    histories = draw(replace(STATIONARY, transitory_var=0.0, thresholds=np.full(12, -np.inf)), 100)
    smooth = replace(histories, sales=histories.sales.cumsum(axis=1) / np.arange(1, 13))
    assert "transitory_sd" in by_term(as_panel(smooth), models=["stationary"])["status"]["stationary", "persistence"]


def test_exit_at_random_brings_a_warning():
    histories = draw(replace(STATIONARY, transitory_var=0.01, thresholds=np.full(12, -np.inf)), 200)
    panel, last = as_panel(histories), np.random.default_rng(1).geometric(0.1, 200)
    panel = panel[panel["year"] - 2000 < last[panel["firm"].astype(int)]]
    assert "fits badly" in answers(estimate(panel, **LIGHT, models=["stationary"]))[0].sentence


def test_failing_groups_get_a_status_and_the_release_screens_the_rest(histories):
    flat = as_panel(draw(STATIONARY, 50), "flat").assign(sales=1.0)
    old = as_panel(draw(STATIONARY, 50), "old").assign(birth_year=1990)
    panel = pd.concat([as_panel(histories, "<$good$>"), as_panel(draw(STATIONARY, 5), "few"), flat, old])
    estimates = estimate(panel, by="industry", **LIGHT | {"models": ["stationary", "nonstationary"]})
    statuses = estimates.query("model == 'stationary' and term == 'persistence'").set_index("group")["status"]
    assert statuses.str.partition(":")[0].to_dict() == {
        "<$good$>": "ok",
        "few": "too few firms",
        "flat": "not identified",
        "old": "no cohort",
    }
    ledger, origin = build_sample(panel, by="industry")[1], Origin("simulation", "a test")
    frames = {"estimates": estimates, "dropped": ledger, "profile": pd.DataFrame(columns=["group"])}
    context = Context(Settings().at_effort("quick").model_dump(), PUBLISHED, origin)
    whole, screened = (exhibits(one, context)[0] for one in (frames, Screen(10, 0.9).screen(frames)))
    assert "too few firms" in to_html(whole["table_4"], origin)
    assert "few<" not in "".join(to_html(table, origin) for table in screened.values())
    exits = [row["Exit rate"] for row in screened["table_1"].rows if row["Group"] == "<$good$>"]
    assert [cell.status.startswith("suppressed") for cell in exits[:11]] == [0 < n < 10 for n in histories.exits()[:11]]


def test_a_subsample_follows_the_seed_and_not_the_order_of_rows(histories):
    def chosen(panel, seed):
        return next(cohorts(*build_sample(panel), seed=seed, max_firms=50)).histories.sales[:, 0].tolist()

    panel = as_panel(histories)
    assert chosen(panel, 1) == chosen(panel.sample(frac=1, random_state=0), 1) != chosen(panel, 2)


def test_counts_weight_the_objective(histories):
    plain = Search(histories).objective("stationary")
    doubled, free = (
        Objective(histories, plain.specification, counts=np.full(400, 2)),
        plain.specification.nearest(STATIONARY),
    )
    for once, twice in zip(plain(free), doubled(free), strict=True):
        np.testing.assert_allclose(twice, 2 * once)


def test_the_likelihood_is_the_same_on_any_number_of_threads(histories, monkeypatch):
    objective = Search(histories).objective("stationary")
    point = objective.specification.nearest(STATIONARY)
    whole = objective(point)
    monkeypatch.setattr("firmdyn.studies.abbring_campbell.method.fit.FIRMS_AT_A_TIME", 64)
    one, three = (Search(histories, threads=threads).objective("stationary")(point) for threads in (1, 3))
    for at_once, alone, together in zip(whole, one, three, strict=True):
        np.testing.assert_array_equal(alone, together)
        np.testing.assert_allclose(alone, at_once, rtol=1e-9)
