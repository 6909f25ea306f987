"""Signs in the sizes themselves of part years and of a size threshold. Neither moves with the price level."""

import math

import numpy as np

from firmdyn.panel.births.size_threshold import Floor, floor_under
from firmdyn.studies.fixed_at_birth.method.histories import Histories
from firmdyn.studies.fixed_at_birth.method.unrestricted import Unrestricted

BIRTH_NOISE = 0.2
"""Births spread evenly over twelve months add 0.53. The fastest birth draw of any paper's estimates adds 0.11."""
MOST_FIRMS = 200_000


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


def size_floor(histories: Histories, *, in_workers: bool) -> Floor:
    """The panel's test for a floor under sizes, on some of the firms where there are very many."""
    some = histories.only(np.arange(0, len(histories.ends), math.ceil(len(histories.ends) / MOST_FIRMS) or 1))
    is_reached = np.arange(some.sizes.shape[1]) < some.ends[:, None]
    firm, age = np.nonzero(is_reached & some.covered[some.cohort])
    return floor_under(np.exp(some.sizes[firm, age]), some.cohort[firm] + age, age == 0, in_workers=in_workers)
