import numpy as np
import pandas as pd
import pytest

from firmdyn.studies.klette_raknerud.groups import series_for
from firmdyn.studies.klette_raknerud.method.components import components
from firmdyn.studies.klette_raknerud.method.patterns import summarise
from firmdyn.studies.klette_raknerud.method.posterior import cross_section
from firmdyn.studies.klette_raknerud.method.terms import derived_terms
from firmdyn.studies.klette_raknerud.model import covariance, principal_factors
from firmdyn.studies.klette_raknerud.sample import build_sample
from firmdyn.studies.klette_raknerud.settings import Simulation
from firmdyn.studies.klette_raknerud.simulate import simulate
from tests.studies.klette_raknerud.naive import MEASURES, histories, random_parameters, small_sample


def test_components_and_cross_section_agree_with_conditioning_firm_by_firm():
    sample, truth = small_sample(7, 3, 2, firms=150)
    series, names = series_for(sample, univariate=False), MEASURES[:3]
    smoothed = pd.concat(components(sample, series, truth)).set_index("firm")
    means, variances, noises, sizes = [], [], [], []
    for firm, ages, residual, level, matrix in histories(sample, names, truth):
        cross = np.hstack([np.vstack([level, age * covariance(truth.innovation)]) for age in ages])
        mean = cross @ np.linalg.solve(matrix, residual)
        mine, born = smoothed.loc[[firm["firm"].iloc[0]]], firm["born"].iloc[0]
        shift = 0 if born else truth.incumbent_mean
        np.testing.assert_allclose(mine.filter(like="level.").iloc[-1], mean[:3] + shift, atol=1e-9)
        np.testing.assert_allclose(mine.filter(like="cumulated.").iloc[-1], mean[3:], atol=1e-9)
        parts = sum(mine.filter(like=f"{kind}.").to_numpy() for kind in ("level", "cumulated", "noise"))
        np.testing.assert_allclose(parts - shift, residual.reshape(-1, 3), atol=1e-9)
        noises.append(mine.filter(like="noise.").to_numpy())
        sizes.append(firm[names].to_numpy() - truth.year_effects[firm["year"] - 1973])
        if born and firm["year"].max() == 1979:
            prior = np.zeros((6, 6))
            prior[:3, :3], prior[3:, 3:] = level, ages[-1] * covariance(truth.innovation)
            means.append(mean)
            variances.append(prior - cross @ np.linalg.solve(matrix, cross.T))

    section = cross_section(summarise(series), truth)
    assert section.survivors == len(means)
    expected = np.cov(np.transpose(means), bias=True) + np.mean(variances, axis=0)
    np.testing.assert_allclose(section.survivor_covariance, expected, atol=1e-9)
    r_squared = 1 - np.vstack(noises).var(axis=0).sum() / np.vstack(sizes).var(axis=0).sum()
    assert section.pseudo_r_squared == pytest.approx(r_squared)


def simulated(exit):
    rng = np.random.default_rng(1)
    truth = random_parameters(rng, 2, 1, 12, capital=False)
    sample = build_sample(simulate(truth, MEASURES[:2], 30_000, Simulation(exit=exit), rng), outlier_sd=None)[0]
    return sample, series_for(sample, univariate=False), truth


def test_without_selection_both_ratios_agree_and_the_factors_are_standard():
    sample, series, truth = simulated("random")
    terms = derived_terms(truth, cross_section(summarise(series), truth))
    assert terms["conditional_variance_ratio"] == pytest.approx(terms["variance_ratio"], rel=0.05)
    assert terms["survivor_correlation"] == pytest.approx(0, abs=0.02)
    assert terms["var_efficiency_survivors"] == pytest.approx(terms["var_efficiency_unselected"], rel=0.04)
    smoothed = pd.concat(components(sample, series, truth))
    total = smoothed["innovation_factor"].var() + smoothed["innovation_factor_var"].mean()
    assert total == pytest.approx(1, abs=0.01)


def test_exit_of_small_firms_makes_the_survivors_correlation_negative_and_narrows_differences():
    _, series, truth = simulated("observed")
    terms = derived_terms(truth, cross_section(summarise(series), truth))
    assert terms["survivor_correlation"] < -0.05
    assert terms["var_efficiency_survivors"] < 0.9 * terms["var_efficiency_unselected"]


def test_loadings_do_not_depend_on_the_sign_or_rotation_of_a_factor():
    factor = np.random.default_rng(2).normal(size=(4, 2))
    values, vectors = principal_factors(covariance(factor))
    turned = principal_factors(covariance(-factor @ np.array([[0.6, -0.8], [0.8, 0.6]])))[1]
    np.testing.assert_allclose(vectors[:, :2], turned[:, :2], atol=1e-9)
    assert (vectors.sum(axis=0) > 0).all()
    assert values[0] > values[1] > 1e-3 > values[2]


def test_the_numbers_do_not_depend_on_how_many_firms_are_taken_at_a_time(monkeypatch):
    sample, truth = small_sample(7, 3, 2, firms=150)
    series = series_for(sample, univariate=False)
    counts = np.random.default_rng(1).poisson(1, series.n_sample_firms)
    whole, moments = pd.concat(components(sample, series, truth)), summarise(series, counts)
    monkeypatch.setattr("firmdyn.studies.klette_raknerud.method.components.FIRMS_IN_A_PART", 16)
    monkeypatch.setattr("firmdyn.studies.klette_raknerud.method.patterns.FIRMS_AT_A_TIME", 3)
    parts = list(components(sample, series, truth))
    assert len(parts) > 5
    pd.testing.assert_frame_equal(pd.concat(parts), whole, rtol=1e-10)
    factors = pd.concat(components(sample, series, truth, only_factors=True))
    pd.testing.assert_frame_equal(factors, whole.filter(regex=r"^[^.]*$"), rtol=1e-10)
    for one, other in zip(summarise(series, counts).blocks, moments.blocks, strict=True):
        np.testing.assert_allclose(one.products(truth), other.products(truth), atol=1e-9)
