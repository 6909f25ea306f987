"""The definitions, after the US Business Dynamics Statistics and the Eurostat-OECD manual on business demography.

a rate           = flow(t) / ((stock(t - 1) + stock(t)) / 2)
a firm's growth  = (size(t) - size(t - 1)) / ((size(t) + size(t - 1)) / 2)
survival(a)      = (1 - exit rate(1)) ... (1 - exit rate(a)), the estimator of Kaplan and Meier
high growth      : size(t) > 1.2^3 size(t - 3), from at least 10 employees, in a firm that was not born in t - 3
a gazelle        : a firm of high growth that is at most five years old
"""

import math

import numpy as np

from firmdyn.core.arrays import BoolArray, FloatArray

GROWTH_YEARS, FEWEST_EMPLOYEES, OLDEST_GAZELLE = 3, 10, 5


def ratio(part: float, whole: float) -> float:
    return part / whole if whole else math.nan


def rate(flow: float, stock_before: float, stock: float) -> float:
    return ratio(flow, (stock_before + stock) / 2)


def reallocation(creation: float, destruction: float) -> tuple[float, float, float]:
    """The net change, gross reallocation, and its excess over what the net change needs."""
    return creation - destruction, creation + destruction, creation + destruction - abs(creation - destruction)


def growth(before: FloatArray, after: FloatArray) -> FloatArray:
    """It runs from -2 to 2, and is zero between two sizes of zero."""
    return np.divide(2 * (after - before), after + before, out=np.zeros(np.shape(after)), where=after + before > 0)


def grows_fast(before: FloatArray, after: FloatArray) -> BoolArray:
    """Whole numbers stand for 1.2 cubed, so that 125 to 216 workers is exactly 20% a year, and not more."""
    return (before >= FEWEST_EMPLOYEES) & (125 * after > 216 * before)
