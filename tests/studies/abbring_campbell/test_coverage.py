"""Monte Carlo checks of the intervals and tests. With `-rP` they print the figures in docs/validation.md."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from firmdyn.inference.bootstrap import with_bootstrap
from firmdyn.studies.abbring_campbell.groups import fit_cohort
from firmdyn.studies.abbring_campbell.method.chance import with_chance_models
from firmdyn.studies.abbring_campbell.method.derivative import average_derivative
from firmdyn.studies.abbring_campbell.method.estimate_rows import Reporter, rows_frame
from firmdyn.studies.abbring_campbell.method.fit import moment_start
from firmdyn.studies.abbring_campbell.method.nested import Nested, Search
from firmdyn.studies.abbring_campbell.method.noise_test import null_statistic, scaled_ratio
from firmdyn.studies.abbring_campbell.method.precision import SamplingVariance
from firmdyn.studies.abbring_campbell.method.resample import bootstrap_cohort
from firmdyn.studies.abbring_campbell.method.results import fit_status, parameter_rows, ratio_rows
from firmdyn.studies.abbring_campbell.method.specification import CHANCE_MODELS, MODELS
from firmdyn.studies.abbring_campbell.method.terms import PARAMETERS, model_terms
from tests.rates import assert_rate
from tests.studies.abbring_campbell.helpers import LEARNING, NONSTATIONARY, STATIONARY, as_cohort, draw

pytestmark = pytest.mark.slow
TERMS = [*PARAMETERS, "ex_ante_share.1"]
QUICK = {"horizon": 12, "min_firms": 30, "node_density": 1.6, "max_iterations": 300, "histories": 20_000}
QUICK |= {"starts": 0, "null_draws": 0}


def fitted_rows(histories, model):
    search = Search(histories)
    fit = search.fit(model, [moment_start(histories)])
    precision = SamplingVariance.of(search.objective(model), fit)
    maker = Reporter("all", model, (len(histories), 0.0), fit_status(search, fit, precision))
    return rows_frame(parameter_rows(maker, fit, precision, 12))


def summary(frames, truth, model, terms):
    rows = pd.concat(frames)
    rows = rows[rows["term"].isin(terms)].assign(truth=lambda rows: rows["term"].map(model_terms(truth, model, 12)))
    error = rows["estimate"] - rows["truth"]
    rows = rows.assign(
        bias=error,
        sandwich=rows["truth"].between(rows["ci_low"], rows["ci_high"]),
        scores=error.abs() <= 1.96 * rows["score_std_error"],
        ok=rows["status"] == "ok",
    )
    by_term = rows.groupby("term", sort=False)
    table = by_term[["bias", "std_error", "sandwich", "scores", "ok"]].mean().assign(spread=by_term["bias"].std())
    print(table.round(4).to_string())
    return table


def fat_tailed(parameters, firms, seed):
    """Transitory shocks from Student's t with 5 degrees of freedom, at the same variance."""
    histories = draw(replace(parameters, transitory_var=0.0), firms, seed)
    shocks = np.random.default_rng([seed, 5]).standard_t(5, histories.sales.shape)
    return replace(histories, sales=histories.sales + shocks * np.sqrt(parameters.transitory_var * 3 / 5))


@pytest.mark.parametrize(("firms", "samples"), [(305, 1000), (5000, 600)])
def test_stationary_intervals_cover(firms, samples):
    frames = [fitted_rows(draw(STATIONARY, firms, seed), "stationary") for seed in range(samples)]
    table = summary(frames, STATIONARY, "stationary", TERMS)
    assert (table["bias"].abs() < 0.25 * table["spread"]).all()
    assert table["sandwich"].between(0.92, 0.97).all()


@pytest.fixture(scope="module")
def by_age():
    return [fitted_rows(draw(NONSTATIONARY, 305, seed), "nonstationary") for seed in range(400)]


def test_nonstationary_intervals_cover_at_the_papers_size(by_age):
    terms = [*(term for term in TERMS if term != "exit_threshold"), "drift.6"]
    assert summary(by_age, NONSTATIONARY, "nonstationary", terms)["sandwich"].between(0.92, 0.97).all()


@pytest.mark.xfail(strict=True, raises=AssertionError, reason="at the five ages with few exits they cover 16% to 90%")
def test_intervals_for_the_thresholds_by_age_cover_at_the_papers_size(by_age):
    terms = [f"exit_threshold.{age}" for age in range(1, 13)]
    assert_rate(summary(by_age, NONSTATIONARY, "nonstationary", terms)["sandwich"], 0.95, 400)


def test_signal_noise_is_recovered():
    frames = [fitted_rows(draw(LEARNING, 1000, seed), "learning") for seed in range(100)]
    table = summary(frames, LEARNING, "learning", ["signal_noise_var", "transitory_sd", "shock_sd", "persistence"])
    # The estimate of the noise leans upward by a part of its standard error: see the docs.
    assert abs(table.loc["signal_noise_var", "bias"]) < 0.1 * LEARNING.signal_noise_var
    assert_rate(table["sandwich"], 0.95, 100)


@pytest.fixture(scope="module")
def under_fat_tails():
    frames = [fitted_rows(fat_tailed(STATIONARY, 305, seed), "stationary") for seed in range(300)]
    return summary(frames, STATIONARY, "stationary", TERMS)


def test_sandwich_covers_better_than_the_scores_under_fat_tails(under_fat_tails):
    assert under_fat_tails.loc["transitory_sd", "sandwich"] > under_fat_tails.loc["transitory_sd", "scores"] + 0.15


def test_intervals_cover_under_fat_tails(under_fat_tails):
    assert_rate(under_fat_tails["sandwich"].drop("exit_threshold"), 0.95, 300)


@pytest.mark.xfail(strict=True, raises=AssertionError, reason="it covers 89.7% of the time")
def test_the_interval_for_the_threshold_covers_under_fat_tails(under_fat_tails):
    assert_rate(under_fat_tails.loc["exit_threshold", "sandwich"], 0.95, 300)


def test_bootstrap_intervals_cover():
    settings = {"horizon": 12, "bootstrap_models": ["stationary"], "node_density": 1.6, "max_iterations": 300}
    frames = []
    for seed in range(100):
        histories = draw(STATIONARY, 305, seed)
        rows = fitted_rows(histories, "stationary")
        rows = with_bootstrap(rows, bootstrap_cohort(as_cohort(histories), rows, range(39), seed=seed, **settings))
        frames.append(rows.assign(ci_low=rows["bootstrap_ci_low"], ci_high=rows["bootstrap_ci_high"]))
    print("failed draws:", sum(frame["bootstrap_failed"].max() for frame in frames))
    assert_rate(summary(frames, STATIONARY, "stationary", TERMS)["sandwich"], 0.95, 100)


@pytest.mark.parametrize("shocks", ["normal", "fat"])
def test_ratio_against_one_threshold_rejects_a_true_null_rarely(shocks):
    rows = []
    for seed in range(200):
        histories = draw(STATIONARY, 305, seed) if shocks == "normal" else fat_tailed(STATIONARY, 305, seed)
        search = Search(histories)
        null = search.fit("one_threshold", [moment_start(histories)])
        for model in ("nonstationary", "learning"):
            fit = search.fit(model, [null.parameters])
            precision = SamplingVariance.of(search.objective(model), fit)
            rows += ratio_rows(Reporter("all", model, (305, 0.0)), search, null, fit, precision)
            null = fit
    p_values = rows_frame(rows).query("term.str.endswith('p_value')").groupby(["model", "term"])["estimate"]
    rates = p_values.agg(rejected=lambda p: (p < 0.05).mean(), missing=lambda p: p.isna().sum())
    print(rates.to_string())
    assert_rate(rates.loc[("nonstationary", "scaled_ratio.p_value"), "rejected"], 0.05, 200)


@pytest.mark.parametrize("shocks", ["normal", "fat"])
def test_simulated_test_of_learning_has_its_size(shocks):
    """Each sample adds one simulated statistic to a common reference, which costs one draw a sample and not 39."""
    observed, reference = [], []
    for seed in range(200):
        search = Search(draw(STATIONARY, 305, seed) if shocks == "normal" else fat_tailed(STATIONARY, 305, seed))
        null = search.fit("nonstationary", [moment_start(search.histories)]).parameters
        observed.append(scaled_ratio(search, null))
        reference.append(null_statistic(search, null, np.full(305, 13), np.random.default_rng(seed)))
    rejected = np.mean(np.array(observed) > np.nanquantile(reference, 0.95))
    print(f"rejected {rejected:.3f}; failed {np.isnan(observed).sum()} and {np.isnan(reference).sum()}")
    assert_rate(rejected, 0.05, 200)


def test_intervals_cover_with_three_per_cent_exit_by_chance():
    truth, frames = replace(STATIONARY, exit_hazard=0.03), []
    for seed in range(200):
        rows, _ = fit_cohort(as_cohort(draw(truth, 305, seed)), seed=seed, models=["chance_exit"], **QUICK)
        frames.append(rows.query("model == 'chance_exit'"))
    assert_rate(summary(frames, truth, "chance_exit", [*TERMS, "exit_hazard"])["sandwich"], 0.95, 200)


def test_the_papers_model_is_rarely_said_to_fit_badly_where_it_is_true():
    marked = []
    for seed in range(200):
        cohort = as_cohort(draw(STATIONARY, 305, seed))
        rows, _ = fit_cohort(cohort, seed=seed, models=["stationary", "chance_exit"], **QUICK)
        marked.append(rows.query("model == 'stationary'")["status"].str.startswith("fits badly").any())
    print(f"marked {np.mean(marked):.3f}")
    assert np.mean(marked) <= 0.05


def learning_statistic(truth, seed):
    """The scaled ratio as the study finds it with the hazard free, and the fit without learning."""
    search = Search(draw(replace(truth, exit_hazard=0.03), 305, seed))
    nested = with_chance_models(search, Nested({}, {}, []), seed=seed, group="all", starts=0, models=CHANCE_MODELS)
    null, fit = (nested.fits[model] for model in CHANCE_MODELS[1:])
    precision = SamplingVariance.of(search.objective_of(fit.specification), fit)
    rows = ratio_rows(Reporter("all", "chance_learning", (305, 0.0)), search, null, fit, precision)
    return rows[2].estimate, search, null.parameters


def test_the_test_of_learning_has_size_and_power_with_three_per_cent_exit_by_chance():
    """The samples of each truth pool their simulated statistics, one each."""
    rejected = {}
    for name, truth, samples in (("size", NONSTATIONARY, 150), ("power", LEARNING, 50)):
        observed, reference = [], []
        for seed in range(samples):
            statistic, search, null = learning_statistic(truth, seed)
            observed.append(statistic)
            reference.append(null_statistic(search, null, np.full(305, 13), np.random.default_rng(seed)))
        rejected[name] = np.mean(np.array(observed) > np.nanquantile(reference, 0.95))
        print(f"{name} {rejected[name]:.3f}; failed {np.isnan(observed).sum()} and {np.isnan(reference).sum()}")
    assert_rate(rejected["size"], 0.05, 150)
    assert rejected["power"] >= 0.8


@pytest.mark.parametrize("shocks", ["normal", "fat"])
def test_interval_for_a_little_signal_noise_covers(shocks):
    truth, covered, held = replace(STATIONARY, signal_noise_var=0.005), [], []
    settings = {"horizon": 12, "min_firms": 30, "node_density": 1.6, "max_iterations": 300, "histories": 1000}
    for seed in range(60):
        cohort = as_cohort(draw(truth, 305, seed) if shocks == "normal" else fat_tailed(truth, 305, seed))
        rows, _ = fit_cohort(cohort, seed=seed, starts=0, profile_points=4, null_draws=0, models=MODELS[2:], **settings)
        noise = rows.set_index(["model", "term"]).loc["learning", "signal_noise_var"]
        covered.append(noise["ci_low"] <= truth.signal_noise_var <= noise["ci_high"])
        held.append(noise["estimate"] == 0)
    print(f"covered {np.mean(covered):.3f}, on the bound {np.mean(held):.3f}")
    assert_rate(np.mean(covered), 0.95, 60)


def test_average_derivative_intervals_cover():
    covered = []
    for seed in range(1000):
        rng = np.random.default_rng(seed)
        regressors = rng.normal(size=(300, 2)) @ np.array([[0.8, 0.7], [0.0, 0.4]])
        outcome = regressors @ [0.8, 0.15] + rng.normal(size=300) * 0.3 * np.exp(-0.3 * regressors[:, 0])
        found = average_derivative(outcome, regressors, 2.0)
        covered.append(np.abs(found.slopes - [0.8, 0.15]) < 1.96 * np.linalg.norm(found.influence, axis=0))
    print(np.mean(covered, axis=0))
    assert (np.abs(np.mean(covered, axis=0) - 0.945) <= 0.025).all()
