from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares

from firmdyn.core.errors import EstimationError
from firmdyn.inference.bootstrap import draws_frame
from firmdyn.inference.journal import checkpoint
from firmdyn.inference.seeds import stream
from firmdyn.studies.lentz_mortensen.answer import answers
from firmdyn.studies.lentz_mortensen.estimate import estimate
from firmdyn.studies.lentz_mortensen.groups import fit_groups, fitted_parameters
from firmdyn.studies.lentz_mortensen.method import criterion as criterion_module
from firmdyn.studies.lentz_mortensen.method.coordinates import first_guess
from firmdyn.studies.lentz_mortensen.method.descent import descend
from firmdyn.studies.lentz_mortensen.method.observed import observe
from firmdyn.studies.lentz_mortensen.method.problem import FINE, Method, Problem
from firmdyn.studies.lentz_mortensen.method.resample import bootstrap_groups, moment_error
from firmdyn.studies.lentz_mortensen.method.results import collect
from firmdyn.studies.lentz_mortensen.method.search import search_starts
from firmdyn.studies.lentz_mortensen.method.steady_state import solve
from firmdyn.studies.lentz_mortensen.method.targets import split_targets
from firmdyn.studies.lentz_mortensen.method.weight import PANELS, simulated_covariance, weighed
from firmdyn.studies.lentz_mortensen.sample import build_sample
from firmdyn.studies.lentz_mortensen.simulate import simulate
from tests.studies.lentz_mortensen.helpers import fitted, thirty_percent_off

SMALL = Method(seed=1, types=2, interest_rate=0.05, weight="full", panels=4, search_panels=4, iterations=30)


@pytest.fixture(scope="module")
def panel(state):
    return simulate(state, 4872, stream(20011, "panel"))


@pytest.fixture(scope="module")
def recovered(state, panel):
    start = thirty_percent_off(state.parameters, stream(20011, "start"))
    return estimate(panel, start=start, starts=1, profile=[], draws=0, repeats=0)


@pytest.fixture(scope="module")
def small(state):
    return observe(build_sample(simulate(state, 1000, stream(2, "panel"))), resamples=200, seed=1)


@pytest.fixture(scope="module")
def target(small):
    return split_targets(small.moments)["all"]


@pytest.fixture(scope="module")
def fits(target):
    return fit_groups({"all": target}, SMALL, search_starts(target, SMALL, range(1)), starts=1).estimates


def test_growth_and_selection_are_recovered_from_a_start_30_percent_off(state, recovered):
    rows = fitted(recovered)
    print(rows.loc[["growth", "share_selection"], "estimate"])
    assert rows.loc["growth", "estimate"] == pytest.approx(state.growth, abs=0.002)
    assert rows.loc["share_selection", "estimate"] == pytest.approx(state.terms()["share_selection"], abs=0.10)
    assert (rows.loc[["growth", "share_selection", "criterion"], "status"] == "ok").all()


def test_the_scale_of_innovation_cost_is_reported_as_weakly_identified_and_the_capital_cost_is_not(recovered):
    statuses = fitted(recovered)["status"]
    assert statuses["cost_scale"].startswith("weakly identified")
    assert statuses["capital_cost"] == "ok"


def test_the_answer_has_the_shares_by_age(recovered):
    (answer,) = answers(recovered)
    nominal = pd.concat([recovered, recovered.head(1).assign(model="data", term="inflation", estimate=0.3)])
    assert ("looks nominal" in answer.sentence, "looks nominal" in answers(nominal)[0].sentence) == (False, True)
    assert list(answer.shares) == list(range(20))
    assert f"{answer.headline['share_selection'].value:.0%}" in answer.sentence


def test_the_descent_ends_where_scipys_does_on_a_smooth_problem_with_a_binding_bound():
    def residuals(x):
        return 30 * np.array([10 * (x[1] - x[0] ** 2), 1 - x[0], x[2] + 1])

    def slopes(x):
        return 30 * np.array([[-20 * x[0], 10, 0], [-1, 0, 0], [0, 0, 1.0]])

    start, bounds = np.array([-1.2, 1, 2]), np.array([[-3, -3, 0], [3, 3, 3.0]])
    ours = descend(residuals, slopes, start, bounds, iterations=200, tolerance=1e-8)
    assert ours.converged
    np.testing.assert_allclose(ours.point, least_squares(residuals, start, bounds=bounds).x, atol=1e-3)
    assert not descend(residuals, slopes, start, bounds, iterations=1, tolerance=1e-8).converged
    with pytest.raises(EstimationError, match="no start"):
        descend(lambda x: x * np.nan, slopes, start, bounds, iterations=1, tolerance=1)


def test_the_jacobian_by_the_chain_rule_agrees_with_plain_differences(state, target):
    problem = Problem(target, replace(SMALL, types=3, panels=300, weight="diagonal"))
    criterion = problem.fine(300)
    # Away from the bounds, and from the kink at an elasticity of one, which a plain step would cross.
    point = problem.space.point(
        replace(state.parameters, step_scale=(0.02, 0.2, 0.6), demand_origin=4000, substitution=1.6)
    )
    slopes = criterion.slopes(point)[:-3]  # the decomposition's shares have no finite variance in panels so small
    for index in (0, 3, 4, 8, 13, 15):
        shift = 0.1 * np.eye(len(point))[index]
        plain = (criterion.residuals(point + shift) - criterion.residuals(point - shift))[:-3] / 0.2
        assert np.linalg.norm(slopes[:, index] - plain) < 0.25 * np.linalg.norm(plain), problem.space.names[index]


def test_the_whitener_gives_the_inverse_covariance(target):
    whitener = target.whitener("full")
    np.testing.assert_allclose(whitener @ target.covariance @ whitener.T, np.eye(37), atol=1e-8)


@pytest.fixture(scope="module")
def beside_a_general_optimiser(state, panel):
    """SciPy's criterion and terms, and the ends of our quick and thorough searches, all from one start."""
    target = split_targets(observe(build_sample(panel), resamples=500, seed=1).moments)["all"]
    problem = Problem(target, replace(SMALL, types=3, panels=48))
    criterion, space = problem.fine(), problem.space
    start = replace(state.parameters, **thirty_percent_off(state.parameters, stream(20011, "start")))

    def differences(point):
        ends = np.clip(point + 0.05 * np.array([1, -1])[:, None, None] * np.eye(len(point)), *space.bounds)
        columns = [
            (criterion.residuals(a) - criterion.residuals(b)) / (a - b).sum() for a, b in zip(*ends, strict=True)
        ]
        return np.array(columns).T

    inside = np.clip(space.point(start), space.bounds[0] + 0.01, None)
    theirs = least_squares(criterion.residuals, inside, differences, bounds=space.bounds, ftol=1e-4, max_nfev=60)
    expected = solve(space.parameters(theirs.x)).terms()
    # The quick finish takes its Jacobians on 12 panels, and the thorough one on all 48.
    quick = problem.minimise(criterion, start, FINE)
    return 2 * theirs.cost, expected, quick, problem.minimise(problem.fine(48), quick.parameters, FINE)


@pytest.mark.slow
def test_a_general_optimiser_on_plain_differences_finds_the_same_economy(beside_a_general_optimiser):
    theirs, expected, quick, thorough = beside_a_general_optimiser
    print("SciPy:", theirs, expected["growth"], expected["share_selection"])
    for ours in (quick, thorough):
        found = solve(ours.parameters).terms()
        print("ours:", ours.criterion, found["growth"], found["share_selection"])
        assert found["growth"] == pytest.approx(expected["growth"], abs=0.0004)
        assert found["share_selection"] == pytest.approx(expected["share_selection"], abs=0.05)


@pytest.mark.slow
@pytest.mark.xfail(raises=AssertionError, reason="it stops at 33.0, and SciPy at 29.5")
def test_the_thorough_search_comes_within_two_of_the_general_optimisers_criterion(beside_a_general_optimiser):
    theirs, _, _, thorough = beside_a_general_optimiser
    assert thorough.criterion < theirs + 2


def test_a_killed_search_goes_on_where_it_stopped(target, tmp_path, monkeypatch):
    calls, simulate_moments, output = [], criterion_module.simulated_moments, tmp_path / "0-0.parquet"

    def run(version, killed_at=None):
        def counted(*arguments):
            calls.append(1)
            if len(calls) == killed_at:
                raise KeyboardInterrupt
            return simulate_moments(*arguments)

        calls.clear()
        monkeypatch.setattr(criterion_module, "simulated_moments", counted)
        with checkpoint(output, version) as journal:
            return search_starts(target, replace(SMALL, journal=journal), range(1)), len(calls)

    whole, needed = run("one")
    assert not list(tmp_path.iterdir())
    for version, most in (("one", 30), ("changed code", needed)):
        with pytest.raises(KeyboardInterrupt):
            run("one", killed_at=needed - 3)
        journal = output.with_suffix(".checkpoint")
        journal.write_text(journal.read_text() + journal.read_text()[:200])
        resumed, again = run(version)
        pd.testing.assert_frame_equal(resumed, whole, check_exact=True)
        assert again == needed if version != "one" else again < most < needed


def test_draws_are_the_same_in_any_shards_and_the_elasticity_is_free_only_if_asked(small, target, fits):
    def draws(numbers, **options):
        return bootstrap_groups({"all": target}, small.resamples, fits, SMALL, numbers, **options)

    whole = draws(range(2))
    pd.testing.assert_frame_equal(whole, pd.concat([draws(range(1)), draws(range(1, 2))], ignore_index=True))
    assert whole.loc[whole["term"] == "growth", "value"].nunique() == 2
    assert "substitution" not in set(whole["term"])
    free = draws(range(1), free_substitution=True).set_index("term")["value"]
    assert free["substitution"] != fitted(fits)["estimate"]["substitution"]


@pytest.fixture(scope="module")
def by_model(target):
    method = replace(SMALL, weight="model")
    return weighed(target, method), method


def test_the_models_covariance_is_near_the_firms_own_where_the_model_is_true(by_model):
    target, _ = by_model
    ratio = np.sqrt(np.diag(target.modelled_covariance()) / np.diag(target.sampling_covariance()))
    assert 0.7 < np.median(ratio) < 1.4


def test_given_only_standard_errors_the_weight_keeps_them_and_adds_the_models_correlations(by_model):
    target, _ = by_model
    covariance, errors = replace(target, covariance=None).modelled_covariance(), target.std_errors[:37]
    spread = np.sqrt(np.diag(target.model_covariance))
    np.testing.assert_allclose(
        covariance / np.outer(errors, errors), target.model_covariance / np.outer(spread, spread)
    )


def test_a_standard_error_grows_with_the_firms_own_spread_and_never_shrinks(small, by_model, fits):
    target, method = by_model
    start = fitted_parameters(fits)["all"]
    searches = search_starts(target, method, range(1), start=start)
    # The firms' own covariance does not move the estimate, so both fits below end at the same point. Making it nine
    # times the model's covariance at that point triples every standard error, wherever the search has ended.
    end = fitted_parameters(fit_groups({"all": target}, method, searches, starts=1).estimates)["all"]
    at_the_estimate = simulated_covariance(Problem(target, method), end, PANELS // 2, "excess")
    noisy = replace(target, covariance=9 * at_the_estimate)
    found = fit_groups({"all": noisy}, method, searches, starts=1).estimates
    found.loc[found["term"] == "entry_rate.excess_error", "estimate"] = 0.5
    draws = draws_frame(
        [
            ("all", draw, "fitted", term, draw / 1000)
            for draw in range(10)
            for term in ("destruction_rate", "entry_rate")
        ]
    )
    rows = fitted(collect(small, found, draws, panels=2, seed=1).estimates)
    factor = rows["std_error"] / rows["bootstrap_std_error"]
    assert factor["destruction_rate"] == pytest.approx(3, rel=1e-3)
    assert factor["entry_rate"] == 1


def test_with_the_models_weight_a_draw_needs_no_resample_and_is_the_same_in_any_shard(by_model, fits):
    target, method = by_model
    both, second = (
        bootstrap_groups({"all": target}, pd.DataFrame(), fits, method, numbers) for numbers in (range(2), range(1, 2))
    )
    pd.testing.assert_frame_equal(both[both["draw"] == 1].reset_index(drop=True), second)
    assert both.loc[both["term"] == "growth", "value"].nunique() == 2


@pytest.mark.parametrize(("has_model_weight", "warns"), [(1.0, False), (0.0, True)])
def test_only_the_papers_weight_comes_with_a_warning_about_its_intervals(recovered, has_model_weight, warns):
    rows = recovered.assign(ci_low=0.0, ci_high=1.0)
    rows.loc[rows["term"] == "has_model_weight", "estimate"] = has_model_weight
    assert ("coverage has not been measured" in answers(rows)[0].sentence) == warns


def test_a_draw_that_does_not_converge_is_counted_as_failed(small, target, fits):
    draws = bootstrap_groups({"all": target}, small.resamples, fits, replace(SMALL, iterations=1), range(2))
    assert draws["term"].tolist() == ["", ""]


def test_without_firms_the_draws_have_the_given_covariance(target):
    errors = np.array([moment_error(target, pd.DataFrame(), 1, draw) for draw in range(600)])
    assert np.abs(np.cov(target.whitener("full") @ errors.T) - np.eye(37)).max() < 0.25


def test_a_search_that_is_cut_short_says_so_in_every_row(target):
    hurried = replace(SMALL, iterations=1)
    rows = fit_groups({"all": target}, hurried, search_starts(target, hurried, range(1)), starts=1).estimates
    assert fitted(rows).loc[["growth", "share_selection", "entry_rate"], "status"].str.startswith("not converged").all()


def test_the_units_of_money_change_neither_the_start_nor_the_criterion(state):
    def at_the_start(unit):
        panel = simulate(state, 1000, stream(2, "panel"))
        panel[["value_added", "wage_bill"]] *= unit
        problem = Problem(split_targets(observe(build_sample(panel), resamples=100, seed=1).moments)["all"], SMALL)
        return problem.fine().residuals(problem.space.point(first_guess(problem.target, problem.space)))

    np.testing.assert_allclose(at_the_start(1), at_the_start(1e6), atol=1e-6)


def test_a_panel_without_exit_keeps_its_moments_and_gets_no_answer(panel):
    stayers = panel[panel["firm"].isin(panel.loc[panel["year"] == 1997, "firm"])]
    estimates = estimate(stayers, covariance_draws=100)
    assert fitted(estimates, model="data").loc["mean_growth", "status"] == "ok"
    assert fitted(estimates)["estimate"].isna().all()
    assert answers(estimates)[0].sentence.startswith("No answer (no exit")


def test_a_panel_whose_productivity_falls_gets_no_answer(panel):
    falling = panel.assign(value_added=panel["value_added"] * 0.96 ** (panel["year"] - 1992))
    assert answers(estimate(falling, covariance_draws=100))[0].sentence.startswith("No answer (no growth")
