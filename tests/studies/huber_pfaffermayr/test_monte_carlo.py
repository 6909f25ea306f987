import numpy as np
import pandas as pd
import pytest
from scipy import stats

from firmdyn.core.errors import InputError
from firmdyn.studies.huber_pfaffermayr.method import monte_carlo
from firmdyn.studies.huber_pfaffermayr.method.fit import fit
from firmdyn.studies.huber_pfaffermayr.method.log_gamma import LogGamma
from firmdyn.studies.huber_pfaffermayr.model import TESTS, quantities, z_statistics


@pytest.mark.parametrize("third", [0.5, -0.5, 0.0])
def test_log_gamma_errors_have_the_moments_asked_for(third):
    errors = LogGamma.with_moments(0.8, third)
    values = errors.draw(np.random.default_rng(1), 400_000)
    assert errors.third == pytest.approx(third, abs=1e-5)
    assert [values.mean(), values.var(), stats.moment(values, 3)] == pytest.approx([0, 0.8, third], abs=0.015)


def test_a_skewness_out_of_reach_is_refused():
    with pytest.raises(InputError, match="Raise the variance"):
        LogGamma.with_moments(1, 2.5)


def test_all_restrictions_hold_at_the_null_of_the_experiment():
    v, u = monte_carlo.INITIAL, monte_carlo.SHOCK
    derived = quantities(np.array([monte_carlo.NULL_PERSISTENCE, v.variance, v.third, u.variance, u.third]))
    # The paper's variances are rounded, which leaves the third moments 0.1% apart.
    assert [derived[name].value for name in TESTS.values()] == pytest.approx([0] * 4, abs=0.004)


def test_compiled_replication_agrees_with_the_estimator_on_the_papers_equations():
    fast = monte_carlo.replicate(7, 300, [4, 9])
    x, (v, u) = monte_carlo.draw_regressor(7, 300), monte_carlo.draw_errors(7, 300, 9)
    for row, change in enumerate(monte_carlo.CHANGES):
        persistence = monte_carlo.NULL_PERSISTENCE + change
        initial = (0.5 * x + 5) / (1 - persistence) + v
        sample = pd.DataFrame({"x": x, "initial": initial, "final": persistence * initial + 0.5 * x + 5 + u})
        slow = fit(sample, covariates=["x"])
        np.testing.assert_allclose(fast[row, 1], z_statistics(slow.parameters, slow.covariance), rtol=1e-7)


def test_shards_add_up_to_the_whole():
    whole, *shards = (
        monte_carlo.count_rejections(1, replications, [200]).set_index(["firms", "change", "sides", "test"])
        for replications in (range(50), range(20), range(20, 50))
    )
    pd.testing.assert_frame_equal(shards[0] + shards[1], whole)
