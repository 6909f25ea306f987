from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmdyn.inference.curvature import jacobian
from firmdyn.studies.klette_raknerud.groups import series_for
from firmdyn.studies.klette_raknerud.method.ecm import ecm_step
from firmdyn.studies.klette_raknerud.method.fit import as_start, fit_model, moment_start, objective
from firmdyn.studies.klette_raknerud.method.likelihood import Likelihood
from firmdyn.studies.klette_raknerud.method.patterns import summarise
from firmdyn.studies.klette_raknerud.method.specification import Specification
from tests.studies.klette_raknerud.naive import MEASURES, dense_log_likelihood, for_years, small_sample


def moments_of(sample, counts=None):
    return summarise(series_for(sample, univariate=False), counts)


@pytest.mark.parametrize(("size", "rank"), [(1, 1), (2, 1), (3, 2), (4, 1), (4, 3), (4, 4)])
@pytest.mark.parametrize("capital", [False, True])
def test_filter_and_closed_form_equal_the_dense_density_with_gaps_and_reduced_rank(size, rank, capital):
    sample, truth = small_sample(1, size, rank, capital=capital)
    assert (sample.groupby("firm")["year"].diff() > 1).any()
    moments = moments_of(sample)
    specification = Specification.of(f"rank{rank}", moments)
    dense = dense_log_likelihood(sample, MEASURES[:size], truth)
    assert Likelihood(moments)(truth)[0] == pytest.approx(dense, abs=1e-8, rel=0)
    assert ecm_step(moments, specification, specification.vector(truth))[0] == pytest.approx(dense, abs=1e-8, rel=0)


def test_a_first_year_that_serves_only_as_a_lag_leaves_one_innovation_in_the_second():
    sample, truth = small_sample(2, 4, 2, opening=False)
    moments = moments_of(sample)
    truth = for_years(truth, moments)
    assert min(part.block.ages[part.block.born].min(initial=9) for part in moments.blocks) == 1
    assert Likelihood(moments)(truth)[0] == pytest.approx(
        dense_log_likelihood(sample, MEASURES, truth), abs=1e-8, rel=0
    )


def test_closed_form_stays_exact_when_the_noise_is_singular():
    sample, truth = small_sample(3, 2, 2)
    truth = replace(truth, noise=truth.noise * [1, 0])
    expected = dense_log_likelihood(sample, MEASURES[:2], truth)
    assert Likelihood(moments_of(sample))(truth)[0] == pytest.approx(expected, abs=1e-8, rel=0)


@pytest.mark.parametrize("model", ["rank1", "rank3", "structural"])
def test_gradient_agrees_with_differences(model):
    moments = moments_of(small_sample(4, 4, 2)[0])
    specification = Specification.of(model, moments)
    evaluate, point = objective(Likelihood(moments), specification), as_start(moment_start(moments), specification)
    numerical = jacobian(lambda vector: np.array([evaluate(vector)[0]]), point, step=1e-6)[0]
    np.testing.assert_allclose(evaluate(point)[1], numerical, rtol=1e-5, atol=1e-4)


@given(seed=st.integers(0, 10_000), size=st.integers(1, 4), model=st.sampled_from(["rank1", "rank2", "structural"]))
def test_likelihood_never_falls_during_ecm(seed, size, model):
    moments = moments_of(small_sample(seed, size, 1, years=5, firms=80)[0])
    specification = Specification.of(model if size > 1 else "rank1", moments)
    vector, path = as_start(moment_start(moments), specification), []
    for _ in range(8):
        value, vector = ecm_step(moments, specification, vector)
        path.append(value)
    assert np.diff(path).min() > -1e-9
    assert path[-1] > path[0]


@pytest.mark.parametrize("model", ["rank2", "structural"])
def test_the_maximum_is_a_fixed_point_of_ecm(model):
    moments = moments_of(small_sample(5, 4, 2, firms=400)[0])
    specification = Specification.of(model, moments)
    fit = fit_model(moments, specification, [moment_start(moments)])
    np.testing.assert_allclose(ecm_step(moments, specification, fit.vector)[1], fit.vector, atol=1e-4)


def test_counting_a_firm_twice_equals_copying_it():
    sample, truth = small_sample(6, 2, 1, capital=False)
    counts = np.random.default_rng(0).integers(0, 3, sample["firm"].nunique())
    copies = [
        rows.assign(firm=f"{name}-{copy}")
        for (name, rows), count in zip(sample.groupby("firm"), counts, strict=True)
        for copy in range(count)
    ]
    expected = dense_log_likelihood(pd.concat(copies), MEASURES[:2], truth)
    assert Likelihood(moments_of(sample, counts))(truth)[0] == pytest.approx(expected, abs=1e-8, rel=0)
