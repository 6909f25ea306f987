"""Monte Carlo checks of the intervals and the tests. Each prints what it measured."""

import numpy as np
import pandas as pd
import pytest

from firmdyn.studies.huber_pfaffermayr.estimate import estimate
from firmdyn.studies.huber_pfaffermayr.method import monte_carlo
from firmdyn.studies.huber_pfaffermayr.method.fit import fit
from firmdyn.studies.huber_pfaffermayr.method.results import model_estimates
from firmdyn.studies.huber_pfaffermayr.model import PARAMETERS, TESTS, quantities, z_statistics
from firmdyn.studies.huber_pfaffermayr.sample import build_sample
from tests.rates import assert_rate
from tests.studies.huber_pfaffermayr.helpers import TRUTH, as_panel, draw_sample, stationary_sample

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("model", ["gmm", "direct"])
def test_intervals_cover_the_truth(model):
    generator, truth, covered = np.random.default_rng(1), quantities(TRUTH), []
    for _ in range(2000):
        rows = model_estimates("all", model, fit(draw_sample(generator, 5000), model=model))
        covered.append({r.term: r.ci_low <= truth[r.term].value <= r.ci_high for r in rows if r.term in truth})
    coverage = pd.DataFrame(covered).mean().filter([*PARAMETERS, *TESTS.values()])
    print(coverage.round(3).to_dict())
    assert coverage.between(0.92, 0.97).all()


@pytest.fixture(scope="module")
def size():
    rejected = []
    for replication in range(500):
        v, u = monte_carlo.draw_errors(1, 1000, replication)
        panel = as_panel(pd.DataFrame({"initial": v, "last": monte_carlo.NULL_PERSISTENCE * v + u}))
        found = estimate(panel, seed=replication, size_classes=[], draws=99).set_index(["model", "term"])["estimate"]
        rejected.append(found.filter(regex="p_value(_bootstrap)?'") <= 0.05)
    size = pd.concat(rejected, axis=1).mean(axis=1)
    print(size.round(3).to_string())
    return size


@pytest.mark.parametrize("test", ["wald_variance", "wald_third_moment", "wald_skewness_difference"])
def test_bootstrap_tests_have_their_size(size, test):
    assert_rate(size["gmm", f"{test}.p_value_bootstrap"], 0.05, 500)


@pytest.mark.xfail(strict=True, raises=AssertionError, reason="at 1,000 firms it rejects 7.8% of the time")
def test_the_bootstrap_test_of_skewness_in_ratio_form_has_its_size(size):
    assert_rate(size["gmm", "wald_skewness.p_value_bootstrap"], 0.05, 500)


@pytest.mark.parametrize(
    ("model", "years", "size_classes", "falls", "rises"),
    [("gmm", 9, [], 1, 0), ("gmm", 1, [25, 100, 250], 0, 1), ("direct", 9, [], 0.025, 0.025)],
)
def test_what_each_model_finds_in_a_stationary_panel(model, years, size_classes, falls, rises):
    generator, z = np.random.default_rng(2), []
    for _ in range(500):
        panel = as_panel(stationary_sample(generator, 2000, 0.95**years), years)
        result = fit(build_sample(panel, size_classes=size_classes)[0], model=model)
        z.append(z_statistics(result.parameters, result.covariance)[0])
    shares = np.mean(np.array(z) < -1.96), np.mean(np.array(z) > 1.96)
    print("variance falls, rises:", shares)
    assert shares == pytest.approx((falls, rises), abs=0.021)
