import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmdyn.inference.curvature import jacobian
from firmdyn.studies.fixed_at_birth.method.histories import Histories, scatter_of, score_variance
from firmdyn.studies.fixed_at_birth.method.likelihood import deviance, local_deviance
from firmdyn.studies.fixed_at_birth.method.lives import SizesByYear, lives_of
from firmdyn.studies.fixed_at_birth.method.search import Problem, search
from firmdyn.studies.fixed_at_birth.method.unrestricted import _by_scoring, directions, unrestricted_covariance
from firmdyn.studies.fixed_at_birth.model import GENERAL, PAPERS, PARAMETERS, covariances, share_and_gradient, shares
from firmdyn.studies.fixed_at_birth.sample import Rules, Sample
from tests.studies.fixed_at_birth import naive
from tests.studies.fixed_at_birth.helpers import fitting, register

any_process = st.lists(st.floats(0.05, 1.0), min_size=len(PARAMETERS), max_size=len(PARAMETERS)).map(np.array)
SOME = np.random.default_rng(0).uniform(0.1, 0.9, len(PARAMETERS))


@given(any_process)
def test_the_covariances_are_those_of_the_recursions(values):
    expected = naive.covariance(dict(zip(PARAMETERS, values, strict=True)), 7)
    np.testing.assert_allclose(covariances(values[None], 7).total[0], expected, rtol=1e-12)


@given(any_process)
def test_the_floor_of_a_process_is_below_its_share(values):
    total = covariances(values[None], 9).total[0]
    assert (total[0, 1:] ** 2 / (total[0, 0] * np.diag(total)[1:]) <= shares(values[None], 9)[0, 1:] + 1e-12).all()


def small_scatter(lacking):
    panel = register(400, years=9, incumbents=False, birth_years=True, industries=3, fat_tails=True)
    panel = panel[(panel["year"] != lacking) & (panel["birth_year"] != lacking)].reset_index(drop=True)
    firms, codes = panel.groupby("firm").first(), panel["firm"].factorize()[0]
    years = (panel["year"] - 2001).to_numpy()
    rows = SizesByYear(codes, years, panel["employment"].to_numpy(), firms["birth_year"].to_numpy() - 2001.0)
    sample = Sample(lives_of(rows, 7, from_birth=True).histories, firms["industry"].factorize()[0], Rules(min_cell=1))
    return panel, scatter_of(sample.in_cells()[0])


@pytest.mark.parametrize("lacking", [None, 2004])
def test_the_likelihood_equals_a_dense_one_firm_by_firm(lacking):
    panel, scatter = small_scatter(lacking)
    assert (len(scatter.seen) > 1) == bool(lacking)
    dense = naive.restricted_deviance(panel, naive.covariance(dict(zip(PARAMETERS, SOME, strict=True)), 8))
    assert deviance(covariances(SOME[None], 8).total, scatter)[0] == pytest.approx(dense, abs=1e-8, rel=0)


def test_the_gradients_equal_numerical_ones():
    scatter, age = small_scatter(2004)[1], np.array([5])
    found = covariances(SOME[None], 8)
    numerical = jacobian(lambda values: deviance(covariances(values[None], 8).total, scatter), SOME)[0]
    np.testing.assert_allclose(local_deviance(*found, scatter).gradient[0], numerical, rtol=1e-5)
    numerical = jacobian(lambda values: shares(values[None], 8)[0, age], SOME)
    np.testing.assert_allclose(share_and_gradient(SOME[None], found, age)[1], numerical, atol=1e-7)


def test_the_regressions_and_the_scoring_give_the_same_unrestricted_covariances():
    scatter = fitting(register(3000), max_age=6).scatter
    np.testing.assert_allclose(_by_scoring(scatter), unrestricted_covariance(scatter), atol=1e-4)


@pytest.mark.parametrize("lacking", [False, True])
def test_the_score_variance_is_the_sum_over_firms_of_their_squared_gradients(lacking):
    rng, ages = np.random.default_rng(1), 4
    total, seen = covariances(SOME[None], ages).total[0], np.array([[True, not lacking, True, True]])
    half = rng.standard_t(5, (100, ages)) * seen
    sizes, ends = np.vstack([half, -half]), np.tile(rng.choice([1, 3, 4], 100), 2)  # so that every mean is zero
    zero, moves, gradients = np.zeros(200, dtype=int), directions(total), []
    for firm, end in zip(sizes, ends, strict=True):
        own = np.flatnonzero(seen[0, :end])
        precision = np.linalg.inv(total[np.ix_(own, own)])
        slope = precision - np.outer(precision @ firm[own], precision @ firm[own])
        gradients.append(np.tensordot(moves[:, own][:, :, own], slope))
    expected = np.transpose(gradients) @ np.array(gradients)
    found = score_variance(Histories(sizes, ends, zero, zero, seen), total)
    # They differ by the degree of freedom that the mean takes.
    assert np.abs(found - expected).max() < 0.03 * np.abs(expected).max()


def test_the_general_process_fits_at_least_as_well_as_each_that_it_nests():
    scatter, rng = fitting(register(3000), max_age=8).scatter, np.random.default_rng(2)
    problems = [Problem(scatter, specification) for specification in (GENERAL, *PAPERS.values())]
    general, *papers = (search(problem, problem.starts(16, rng)).deviances[0] for problem in problems)
    assert general < min(papers) + 0.01
