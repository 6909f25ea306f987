"""A floor under sizes: entrants crowd just above a size that hardly any firm falls below.

That is what a file looks like that holds only the firms over some threshold. The test does not move with prices.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray

FEWEST_ENTRANTS, FEWEST_IN_A_YEAR = 60, 100
SHORT_TAIL = 0.55
"""`Floor.lower_tail` is 0.81 for normal log sizes, and under 0.35 at a threshold. Small samples get a lower limit."""


class Floor(NamedTuple):
    found: bool = False
    lower_tail: float = math.nan
    """The distance from the 3rd to the 15th percentile of entrants' log sizes, over that from the 15th to the median.
    """
    workers: float = math.nan
    """Where the floor lies, if the size is employment."""


def _spread_out(sizes: FloatArray) -> FloatArray:
    """Break ties among whole numbers, by spreading each evenly over the values that round to it."""
    if (sizes != np.round(sizes)).any():
        return sizes
    ties = pd.Series(sizes).groupby(sizes)
    return np.asarray(sizes - 0.5 + (ties.cumcount() + 0.5) / ties.transform("size"))


def _net_of_prices(sizes: FloatArray, year: IntArray) -> FloatArray:
    """Divide sizes by their year's 3rd percentile, because a threshold in money moves with prices.

    The result is NaN in a year with few firms.
    """
    years = pd.Series(sizes).groupby(year)
    return np.asarray((sizes / years.transform("quantile", 0.03)).where(years.transform("count") >= FEWEST_IN_A_YEAR))


def floor_under(sizes: FloatArray, year: IntArray, is_entrant: BoolArray, *, in_workers: bool) -> Floor:
    """Test for a size threshold.

    Each array has one value for each row. Sizes are in levels, and `is_entrant` marks each entrant's first row.
    """
    sizes = np.where(sizes > 0, sizes, np.nan)
    sizes = sizes.round(9) if in_workers else _net_of_prices(sizes, year)
    first = sizes[is_entrant & (sizes > 0)]
    if len(first) < FEWEST_ENTRANTS:
        return Floor()
    lowest, low, middle, median = np.quantile(np.log(_spread_out(first)), [0.005, 0.03, 0.15, 0.5])
    if median == middle:
        return Floor()
    tail, level = float((middle - low) / (median - middle)), float(np.quantile(first, 0.03, method="lower"))
    is_crowded = tail < SHORT_TAIL * math.exp(-5 / math.sqrt(len(first)))
    # Industries of very different sizes shorten the tail too. But then it is wide, and it thins out gradually.
    is_crowded &= middle - low < 0.4 or low - lowest < 0.35 * (middle - low)
    is_kept_to = np.sum(sizes < 0.8 * level) <= 0.1 * np.sum(sizes > 0)
    # Many firms have one or two workers, and none has fewer, in a complete register too.
    is_natural = in_workers and (1 <= level < 3 or np.mean(first == 1) > 0.01)
    return Floor(bool(is_crowded and is_kept_to and not is_natural), tail, level if in_workers else math.nan)
