from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

from firmdyn.inference.curvature import jacobian
from firmdyn.studies.abbring_campbell.method.histories import Histories
from firmdyn.studies.abbring_campbell.method.likelihood import NODE_DENSITY, contributions
from firmdyn.studies.abbring_campbell.model import EXITED, SURVIVED, UNKNOWN, Parameters, ex_ante_share
from tests.studies.abbring_campbell import naive
from tests.studies.abbring_campbell.helpers import LEARNING, NONSTATIONARY, STATIONARY, draw

TRUTHS = {"stationary": STATIONARY, "nonstationary": NONSTATIONARY, "learning": LEARNING}
each_model = pytest.mark.parametrize("truth", TRUTHS.values(), ids=TRUTHS)


@st.composite
def parameters(choose):
    horizon, rng = choose(st.integers(3, 8)), np.random.default_rng(choose(st.integers(0, 1000)))
    variances = [choose(st.floats(0.02, 1.0)) for _ in range(3)]
    noise, persistence = choose(st.sampled_from([0.0, 0.03, 0.4])), choose(st.floats(0.1, 1.1))
    return Parameters(*variances, noise, persistence, rng.normal(0, 0.1, horizon), rng.normal(-0.5, 0.2, horizon))


def with_censoring(histories):
    return replace(histories, fates=np.where(np.arange(len(histories)) % 5, histories.fates, UNKNOWN))


@each_model
def test_likelihood_equals_the_papers_recursion(truth):
    histories = with_censoring(draw(truth, 100))
    expected = naive.log_likelihoods(histories, truth, nodes=80)
    np.testing.assert_allclose(contributions(histories, truth).values, expected, atol=1e-6, rtol=0)


@given(parameters())
def test_likelihood_equals_the_recursion_at_any_parameters(truth):
    histories = with_censoring(draw(truth, 10))
    np.testing.assert_allclose(
        contributions(histories, truth).values, naive.log_likelihoods(histories, truth), atol=1e-6, rtol=0
    )


def test_exit_of_a_large_firm_keeps_its_tiny_probability():
    sales = np.tile([1.0, 1.2, 0.9, 1.1], (2, 1))
    histories = Histories(sales, np.array([4, 4]), np.array([EXITED, UNKNOWN]))
    truth = replace(STATIONARY, intercepts=STATIONARY.intercepts[:4], thresholds=STATIONARY.thresholds[:4])
    values = contributions(histories, truth).values
    assert values[0] - values[1] < -50
    np.testing.assert_allclose(values, naive.log_likelihoods(histories, truth, nodes=600, reach=25), atol=1e-5)


@each_model
def test_likelihood_agrees_with_brute_force_simulation(truth):
    histories, rng = draw(truth, 400).cut(4), np.random.default_rng(1)
    truth = replace(truth, intercepts=truth.intercepts[:4], thresholds=truth.thresholds[:4])
    lowest = np.argsort(np.nanmin(histories.sales, axis=1))
    near = histories.take(np.concatenate([lowest[histories.fates[lowest] == fate][:3] for fate in (EXITED, SURVIVED)]))
    values = np.exp(contributions(near, truth).values)
    for value, sales, length, fate in zip(values, near.sales, near.lengths, near.fates, strict=True):
        mean, error = naive.simulated_likelihood(sales[:length], fate, truth, rng, paths=300_000)
        assert abs(value - mean) < 4 * error < 0.6 * value


@each_model
def test_doubling_the_nodes_moves_no_firm_by_a_millionth(truth):
    histories = draw(truth, 2000)
    coarse, fine = (contributions(histories, truth, factor * NODE_DENSITY).values for factor in (1, 2))
    assert 0 < np.abs(coarse - fine).max() < 1e-6


@given(parameters())
def test_scores_are_the_derivatives(truth):
    histories = with_censoring(draw(truth, 10))
    numerical = jacobian(
        lambda vector: contributions(histories, Parameters.from_vector(vector), 3).values, truth.as_vector(), step=1e-6
    )
    np.testing.assert_allclose(contributions(histories, truth).scores, numerical, atol=1e-3, rtol=1e-4)


@given(parameters())
def test_exit_and_survival_add_up_to_not_knowing(truth):
    histories = draw(truth, 10)
    exited, survived, unknown = (
        contributions(replace(histories, fates=np.full(10, fate)), truth).values for fate in (EXITED, SURVIVED, UNKNOWN)
    )
    np.testing.assert_allclose(np.logaddexp(exited, survived), unknown, atol=1e-6)


def test_without_exit_sales_are_jointly_normal_with_the_ex_ante_share():
    truth = replace(LEARNING, persistence=0.9, thresholds=np.full(12, -np.inf))
    loadings = np.tril(0.9 ** np.subtract.outer(np.arange(12), np.arange(12)))
    shocks = np.diag([truth.initial_var, *[truth.shock_var] * 11])
    covariance = loadings @ shocks @ loadings.T + (truth.signal_noise_var + truth.transitory_var) * np.eye(12)
    histories = draw(truth, 20)
    expected = multivariate_normal(loadings @ truth.intercepts, covariance).logpdf(histories.sales)
    np.testing.assert_allclose(contributions(histories, truth).values, expected)
    shares = loadings[:, 0] ** 2 * truth.initial_var / np.diag(covariance)
    np.testing.assert_allclose([ex_ante_share(truth, age) for age in range(12)], shares)
