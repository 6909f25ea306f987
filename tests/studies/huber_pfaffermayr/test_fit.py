import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from firmdyn.core.errors import EstimationError
from firmdyn.studies.huber_pfaffermayr.method.design import Design
from firmdyn.studies.huber_pfaffermayr.method.equation import jacobian
from firmdyn.studies.huber_pfaffermayr.method.fit import fit, system
from firmdyn.studies.huber_pfaffermayr.model import quantities
from tests.studies.huber_pfaffermayr.helpers import TRUTH, draw_sample, naive_gmm, numerical_jacobian

seeded = settings(derandomize=True, deadline=None, max_examples=10, database=None)


def test_jacobian_agrees_with_numerical_derivatives():
    generator = np.random.default_rng(1)
    size, codes = generator.normal(size=200), (generator.integers(3, size=200), generator.integers(2, size=200))
    outcome, shares = generator.exponential(1 + codes[0]), generator.dirichlet(np.ones(200))
    dense = np.column_stack([size, np.eye(3)[codes[0]], np.eye(2)[codes[1]]])

    def moments(theta):
        errors = outcome - dense @ theta[:-2]
        return shares @ np.column_stack([dense * errors[:, None], errors**2 - theta[-2], errors**3 - theta[-1]])

    theta, design = generator.normal(size=8), Design((size,), codes)
    analytic = jacobian(design, design.gram(shares), outcome - design.times(theta[:-2]), shares)
    np.testing.assert_allclose(analytic, numerical_jacobian(moments, theta), atol=1e-8)


@pytest.mark.parametrize(("model", "size_classes"), [("gmm", False), ("gmm", True), ("direct", True)])
def test_estimates_and_covariance_agree_with_naive_gmm(model, size_classes):
    generator = np.random.default_rng(2)
    sample = draw_sample(generator, 400, size_classes=size_classes, heteroskedastic=True)
    parameters, covariance = naive_gmm(sample, generator, model)
    ours, kept = fit(sample, model=model), len(parameters)
    np.testing.assert_allclose(ours.parameters[-kept:], parameters, atol=1e-9)
    np.testing.assert_allclose(ours.covariance[-kept:, -kept:], covariance, rtol=1e-6, atol=1e-10)


def test_known_parameters_are_recovered():
    result = fit(draw_sample(np.random.default_rng(3), 200_000))
    std_errors = np.sqrt(np.diag(result.covariance))
    assert std_errors.max() < 0.015
    assert (abs(result.parameters - TRUTH) < 3.5 * std_errors).all()


@seeded
@given(st.integers(0, 1000))
def test_counts_are_the_same_as_repeating_firms(seed):
    generator = np.random.default_rng(seed)
    sample = draw_sample(generator, 120, size_classes=True)
    sample.loc[0, "industry"] = "rare"
    counts = generator.integers(3, size=120)
    weighted, repeated = system(sample).fit(counts.astype(float)), fit(sample.loc[sample.index.repeat(counts)])
    np.testing.assert_allclose(weighted.parameters, repeated.parameters, atol=1e-10)
    np.testing.assert_allclose(weighted.covariance, repeated.covariance, atol=1e-10)
    assert (weighted.rank, weighted.redundant) == (repeated.rank, repeated.redundant)


@seeded
@given(st.integers(0, 1000), st.floats(-20, 20))
def test_fit_is_unchanged_by_the_order_of_firms_and_by_an_industrys_units(seed, shift):
    sample = draw_sample(np.random.default_rng(seed), 150)
    changed = sample.sample(frac=1, random_state=seed)
    changed.loc[changed["industry"] == "1", ["initial", "final"]] += shift
    np.testing.assert_allclose(fit(changed).parameters, fit(sample).parameters, atol=1e-9)
    np.testing.assert_allclose(fit(changed).covariance, fit(sample).covariance, atol=1e-9)


def test_both_models_find_the_same_final_variance_over_one_year_without_size_classes():
    sample = draw_sample(np.random.default_rng(4), 500, heteroskedastic=True)
    fits = [fit(sample, model=model) for model in ("gmm", "direct")]
    changes = [quantities(result.parameters)["change_variance"] for result in fits]
    assert changes[0].value == pytest.approx(changes[1].value)
    assert changes[0].std_error(fits[0].covariance) == pytest.approx(changes[1].std_error(fits[1].covariance))


def test_collinear_controls_are_counted_and_change_nothing():
    sample = draw_sample(np.random.default_rng(5), 300).drop(columns="region")
    plain, nested = fit(sample), fit(sample.assign(region=sample["industry"].isin(["0", "1"])))
    assert (plain.redundant, nested.redundant) == (0, 1)
    np.testing.assert_allclose(nested.parameters, plain.parameters)
    np.testing.assert_allclose(nested.covariance, plain.covariance, atol=1e-12)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda sample: sample.head(12), "too few firms: 12"),
        (lambda sample: sample.head(0), "too few firms"),
        (lambda sample: sample.assign(industry=np.arange(100)), "fewer controls"),
        (lambda sample: sample.assign(initial=pd.to_numeric(sample["industry"])), "initial size does not vary"),
        (lambda sample: sample.assign(final=sample["initial"]), "no shocks"),
        (lambda sample: sample.assign(final=sample["final"].shift()), "final is missing"),
    ],
)
def test_a_sample_that_cannot_be_fitted_says_why(spoil, message):
    with pytest.raises(EstimationError, match=message):
        fit(spoil(draw_sample(np.random.default_rng(6), 100)))
