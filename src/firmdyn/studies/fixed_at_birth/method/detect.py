"""Signs in the sizes themselves of part years and of a size threshold. Neither moves with the price level."""

import math

import numpy as np

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.panel._weights import representative
from firmdyn.panel.births.size_threshold import Floor, floor_under
from firmdyn.studies.fixed_at_birth.method.histories import Histories, _means
from firmdyn.studies.fixed_at_birth.method.unrestricted import Unrestricted

BIRTH_NOISE = 0.2
"""Births spread evenly over twelve months add 0.53. The fastest birth draw of any paper's estimates adds 0.11."""
_FIRST_SKEW = 0.15
"""Births spread evenly over twelve months give about 0.4, and symmetric shocks of any size give none."""
_LAST_FALL = 0.25
"""Exits spread evenly over twelve months give about 1, and exit on size alone about 0.1."""
MOST_FIRMS = 200_000


def birth_noise(free: Unrestricted) -> tuple[float, float]:
    """How much more passing variance the first age has than the second, with its standard error.

    An age's passing variance is what its variance exceeds the line through its next two autocovariances by.
    """
    ages = free.scatter.seen_ages()
    weights = np.zeros_like(free.covariance)
    weights[ages[0], ages[:3]], weights[ages[1], ages[1:4]] = (1, -2, 1), (-1, 2, -1)
    return float(np.sum(weights * free.covariance)), free.std_error(weights)


def _growth(histories: Histories, firms: IntArray, age: IntArray | int) -> FloatArray:
    """The change in log size up to an age, for each of these firms."""
    return histories.sizes[firms, age] - histories.sizes[firms, age - 1]


def _first_growth_skew(histories: Histories) -> tuple[float, float]:
    """How much further to the right the first year's growth leans than the third year's, with a standard error.

    A part year only ever lowers the first size, so the growth after it has a long upper tail. The lean is the sum of
    the first and ninth deciles less twice the median, which single outliers do not move.
    """
    firms = np.flatnonzero((histories.ends > 4) & histories.covered[histories.cohort, :4].all(axis=1))
    if len(firms) < 30:
        return math.nan, math.nan
    leans, variance = [], 0.0
    for age in (1, 3):
        growth = _growth(histories, firms, age)
        low, median, high = np.quantile(growth - _means(growth, histories.cohort[firms]), [0.1, 0.5, 0.9])
        leans.append(high + low - 2 * median)
        variance += 1.2 * (high - low) ** 2 / len(firms)  # The factor is that of a normal distribution.
    return leans[0] - leans[1], math.sqrt(variance)


def _last_year_fall(histories: Histories) -> tuple[float, float]:
    """How much further the lowest quarter of growth lies below zero in a firm's last year than two years earlier."""
    ends, ages = histories.ends, histories.sizes.shape[1]
    year_after = histories.cohort + ends
    firms = np.flatnonzero((ends > 4) & (ends < ages) & (year_after < year_after.max(initial=0)))
    around = ends[firms, None] + np.arange(-4, 1)
    firms = firms[histories.covered[histories.cohort[firms, None], around].all(axis=1)]
    if len(firms) < 30:
        return math.nan, math.nan
    last, earlier = (_growth(histories, firms, ends[firms] - back) for back in (1, 3))
    error = 1.4 * math.sqrt((last.var() + earlier.var()) / len(firms))
    return float(np.quantile(earlier, 0.25) - np.quantile(last, 0.25)), error


def _has_part_years(noise: tuple[float, float], skew: tuple[float, float], fall: tuple[float, float]) -> bool:
    """Each sign comes with its standard error. Real flows show all three clearly, so the verdict holds still.

    A stock that is built up from nothing, as a bank's deposits are, has the first two. It does not fall in its last
    year.
    """
    if math.isnan(skew[0]):
        return shows_part_years(*noise)
    has_noise = noise[0] > max(BIRTH_NOISE / 3, 1.5 * noise[1])
    ends_whole = fall[0] + fall[1] < _LAST_FALL
    return has_noise and skew[0] > max(_FIRST_SKEW, 2 * skew[1]) and not ends_whole


def shows_part_years(noise: float, std_error: float) -> bool:
    """The verdict from the birth year's noise alone, for a panel that gives no other sign."""
    return noise > max(BIRTH_NOISE, 3 * std_error)


def size_floor(histories: Histories, *, in_workers: bool) -> Floor:
    """The panel's test for a floor under sizes, on some of the firms where there are very many."""
    histories = histories if histories.weights is None else histories.only(representative(histories.weights))
    some = histories.only(np.arange(0, len(histories.ends), math.ceil(len(histories.ends) / MOST_FIRMS) or 1))
    is_reached = np.arange(some.sizes.shape[1]) < some.ends[:, None]
    firm, age = np.nonzero(is_reached & some.covered[some.cohort])
    return floor_under(np.exp(some.sizes[firm, age]), some.cohort[firm] + age, age == 0, in_workers=in_workers)
