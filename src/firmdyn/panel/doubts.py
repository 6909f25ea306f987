"""Values that parse as numbers and are probably not what they claim: codes for missing, and undeclared logarithms."""

import numpy as np

from firmdyn.arrays import FloatArray

CODES = np.array([999, 9999, 99999, 999999, 9999999, 99999999, 999999999, 9999999999], dtype=np.float64)
NEGATIVE_CODES = np.array([-7, -8, -9, -77, -88, -99, -888, -8888, *-CODES])
FEWEST_VALUES = 30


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
    return None


def looks_logged(values: FloatArray, *, signed: bool) -> bool:
    """Firm sizes are skewed to the right over orders of magnitude. Their logarithms are small and near symmetric."""
    sample = values[:: max(len(values) // 100_000, 1)]
    sample = sample[~np.isnan(sample)]
    if len(sample) < FEWEST_VALUES or np.abs(sample).max() > 35 or np.mean(sample == np.round(sample)) > 0.5:
        return False
    spread = sample.std()
    if spread < 0.3:
        return False
    return bool(np.mean(((sample - sample.mean()) / spread) ** 3) < 1 or (np.mean(sample < 0) > 0.05 and not signed))
