"""The one standard for a Monte Carlo coverage or size."""

import numpy as np
from scipy.stats import binom


def assert_rate(observed, nominal, samples):
    """Each observed rate is one that the nominal rate gives in 99 of 100 studies of so many samples."""
    low, high = np.array(binom.interval(0.99, samples, nominal)) / samples
    rates = np.asarray(observed, dtype=float)
    assert ((rates >= low - 1e-9) & (rates <= high + 1e-9)).all(), f"{observed} is outside {low:.3f} to {high:.3f}"
