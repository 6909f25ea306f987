"""Detect numbers that are probably not firm sizes: codes for missing, logarithms, bands, or an industry's total."""

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray

CODES = np.array([999, 9999, 99999, 999999, 9999999, 99999999, 999999999, 9999999999], dtype=np.float64)
NEGATIVE_CODES = np.array([-7, -8, -9, -77, -88, -99, -888, -8888, *-CODES])
FEWEST_VALUES = 30
MOST_BANDS = 20
ENOUGH_ROWS = 50_000
"""The checks of whole columns look at no more than this."""


def suspected_code(values: FloatArray, *, signed: bool) -> float | None:
    """A usual code for missing that is far more common than the numbers beside it, or far above all other values."""
    highest, lowest = np.fmax.reduce(values), np.fmin.reduce(values)
    codes = np.r_[CODES, NEGATIVE_CODES if signed else []]
    for code in codes[(lowest <= codes) & (codes <= highest)]:
        if count := np.count_nonzero(values == code):
            neighbours = np.count_nonzero((values >= code - 10) & (values <= code + 10)) - count
            stands_apart = code == highest and code > 5 * values.max(where=values < code, initial=1)
            if count > 2 + neighbours / 2 or stands_apart:
                return float(code)
    return _repeated_negative(values, lowest, signed=signed)


def _repeated_negative(values: FloatArray, lowest: float, *, signed: bool) -> float | None:
    """Find a negative code for missing, such as -1000.

    It is a whole number that makes up most of the negative values, or that lies far below all the others.
    """
    if not lowest < 0:
        return None
    negatives, counts = np.unique(values[values < 0], return_counts=True)
    at = 0 if signed else counts.argmax()
    stands_out = (
        lowest <= -99 and counts[0] > 2 * counts[1:4].max(initial=0) if signed else counts[at] > counts.sum() / 2
    )
    return float(negatives[at]) if counts[at] > 2 and stands_out and negatives[at] % 1 == 0 else None


def looks_like_bands(values: FloatArray, same_firm: np.ndarray) -> bool:
    """Few values, which firms seldom change: with holes between the common ones, or numbered from 0 or 1 with no tail.

    The values are in the order of firm and period, and `same_firm` marks those that follow one of the same firm.
    """
    known = values[~np.isnan(values)]
    codes, counts = np.unique(known, return_counts=True)
    if not 3 <= len(codes) <= MOST_BANDS or len(known) < 25 * len(codes) or (~same_firm).sum() < FEWEST_VALUES:
        return False
    changes = np.diff(values)[same_firm[1:]]
    if not 0 < np.count_nonzero(np.abs(changes) > 0) < 0.4 * np.count_nonzero(~np.isnan(changes)):
        return False
    low, high = np.quantile(known, [0.05, 0.95], method="nearest")
    has_holes = ((codes >= low) & (codes <= high)).sum() < (high - low + 1) / 2
    is_numbered = codes[0] <= 1 and codes[-1] <= 8 and counts[-1] > 0.01 * len(known) and (codes % 1 == 0).all()
    return bool(has_holes or is_numbered)


def is_shared(panel: pd.DataFrame, name: str) -> bool:
    """Whether many firms have one value in a period and, again, one in the next. The panel is sorted by firm."""
    rows = panel.iloc[:ENOUGH_ROWS]
    keys = [key for key in ("year", "month") if key in rows]
    pairs = rows[keys].assign(now=rows[name], later=rows[name].shift(-1), then=rows["year"].shift(-1))
    pairs = pairs[(rows["firm"] == rows["firm"].shift(-1)) & (pairs["now"] > 0) & (pairs["later"] > 0)]
    values, paths = (len(pairs.drop_duplicates([*keys, "then", *more])) for more in (["now"], ["now", "later"]))
    return len(pairs) >= FEWEST_VALUES and values < len(pairs) / 3 and paths <= 1.5 * values


def looks_like_a_persons_age(ages: FloatArray) -> bool:
    """Whether the ages look like owners' and not firms': nobody is under 15, and the median is in middle age."""
    known = ages[~np.isnan(ages)]
    if len(known) < FEWEST_VALUES:
        return False
    return bool(known.min() >= 15 and known.max() <= 105 and 33 <= np.median(known) <= 65)


def looks_logged(values: FloatArray, *, signed: bool) -> bool:
    """Whether the values look like logarithms of sizes.

    Firm sizes are skewed to the right over orders of magnitude, whereas their logarithms are small and nearly
    symmetric.
    """
    sample = values[:: max(len(values) // 100_000, 1)]
    sample = sample[~np.isnan(sample)]
    if len(sample) < FEWEST_VALUES or np.abs(sample).max() > 35 or np.mean(sample == np.round(sample)) > 0.5:
        return False
    spread = sample.std()
    if spread < 0.3:
        return False
    return bool(np.mean(((sample - sample.mean()) / spread) ** 3) < 1 or (np.mean(sample < 0) > 0.05 and not signed))
