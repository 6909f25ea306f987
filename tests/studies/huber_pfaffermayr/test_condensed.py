import numpy as np
import pytest

from firmdyn.studies.huber_pfaffermayr.method.condensed import condensed
from firmdyn.studies.huber_pfaffermayr.method.fit import system
from tests.studies.huber_pfaffermayr.helpers import draw_sample


@pytest.mark.parametrize("model", ["gmm", "direct", "two_dates"])
def test_the_points_give_the_estimates_and_covariance_of_the_firms(model):
    rng = np.random.default_rng(1)
    sample = draw_sample(rng, 30_000, size_classes=True, heteroskedastic=True)
    sample["last"] = sample["final"] + rng.standard_t(3, len(sample))
    if model == "two_dates":
        sample.loc[:999, "initial"] = sample.loc[1000:1001, "last"] = np.nan
    whole, counts = system(sample, model=model), rng.poisson(1, len(sample))
    counts[1000:1002] = 0
    small, weights = condensed(whole)
    assert len(small.initial) < len(sample) / 4
    found, expected = small.fit(weights(counts)), whole.fit(counts)
    np.testing.assert_allclose(found.parameters, expected.parameters, rtol=1e-9, atol=1e-12)
    np.testing.assert_allclose(found.covariance, expected.covariance, rtol=1e-7, atol=1e-15)
    assert (found.n_firms, found.rank, found.redundant) == (expected.n_firms, expected.rank, expected.redundant)
