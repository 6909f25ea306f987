"""Signs in the sizes themselves of part years and of a size threshold. Neither moves with the price level."""

import numpy as np

from firmdyn.arrays import FloatArray, IntArray
from firmdyn.panel.groups import positions_by
from firmdyn.studies.fixed_at_birth.method.unrestricted import Unrestricted

BIRTH_NOISE = 0.2
"""Births spread evenly over twelve months add 0.53. The fastest birth draw of any paper's estimates adds 0.11."""
SHORT_TAIL = 0.25
"""`lower_tail` is 0.57 for normal log sizes, and 0.20 where their lowest sixth is cut off."""
FEWEST_IN_A_COHORT, FEWEST_IN_ALL = 30, 200


def birth_noise(free: Unrestricted) -> tuple[float, float]:
    """How much more passing variance the first age has than the second, with its standard error.

    An age's passing variance is what its variance exceeds the line through its next two autocovariances by.
    """
    ages = free.scatter.seen_ages()
    weights = np.zeros_like(free.covariance)
    weights[ages[0], ages[:3]], weights[ages[1], ages[1:4]] = (1, -2, 1), (-1, 2, -1)
    return float(np.sum(weights * free.covariance)), free.std_error(weights)


def shows_part_years(noise: float, std_error: float) -> bool:
    return noise > max(BIRTH_NOISE, 3 * std_error)


def lower_tail(first_sizes: FloatArray, cohort: IntArray) -> float:
    """From the 2nd to the 10th percentile of log size, over the interquartile range, averaged over cohorts."""
    cohorts = [rows for rows in positions_by(cohort).values() if len(rows) >= FEWEST_IN_A_COHORT]
    if sum(map(len, cohorts)) < FEWEST_IN_ALL:
        return np.nan
    quantiles = [np.quantile(first_sizes[rows], [0.02, 0.1, 0.25, 0.75]) for rows in cohorts]
    lowest, low, lower_quartile, upper_quartile = np.average(quantiles, axis=0, weights=list(map(len, cohorts)))
    return float((low - lowest) / (upper_quartile - lower_quartile)) if upper_quartile > lower_quartile else np.nan


def shows_threshold(tail: float, first_sizes: FloatArray, *, in_workers: bool) -> bool:
    """Many firms have one worker, and none has fewer, in a complete register too."""
    is_natural = in_workers and np.sum(np.abs(first_sizes) < 1e-9) > 0.01 * len(first_sizes)
    return tail < SHORT_TAIL and not is_natural
