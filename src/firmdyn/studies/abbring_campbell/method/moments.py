"""The statistics of Tables 1, 2, 5 and 7, and the split of growth in section 2.2."""

import numpy as np

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.studies.abbring_campbell.method.histories import Histories

MOMENTS = ("mean", "sd", "skewness", "kurtosis")


class Powers:
    """Powers of log sales about each age's mean. A resample's moments are a weighted sum of them."""

    def __init__(self, sales: FloatArray) -> None:
        self._centre = np.nanmean(sales, axis=0)
        self._powers = np.empty((5, *sales.shape))
        self._powers[0] = np.isfinite(sales)
        centred = np.where(np.isfinite(sales), sales - self._centre, 0.0)
        for order in range(1, 5):
            np.multiply(self._powers[order - 1], centred, out=self._powers[order])

    def moments(self, counts: IntArray | FloatArray) -> dict[str, FloatArray]:
        """At each age, with each firm counted `counts` times. The standard deviation has the divisor n - 1."""
        sums = counts.astype(np.float64) @ self._powers
        with np.errstate(all="ignore"):
            firms, (mean, second, third, fourth) = sums[0], sums[1:] / sums[0]
            variance = np.where(second - mean**2 > 1e-20, second - mean**2, 0.0)
            spread = np.where(variance > 0, variance, np.nan)
            return {
                "mean": self._centre + mean,
                "sd": np.sqrt(variance * firms / (firms - 1)),
                "skewness": (third - 3 * mean * second + 2 * mean**3) / spread**1.5,
                "kurtosis": (fourth - 4 * mean * third + 6 * mean**2 * second - 3 * mean**4) / spread**2,
            }


def survival_statistics(histories: Histories, counts: IntArray) -> dict[str, FloatArray]:
    """Exits among the firms whose fate is known, and Kaplan and Meier's share that reaches each age."""
    with np.errstate(all="ignore"):
        exit_rate = histories.exits(counts) / histories.at_risk(counts)
    return {"exit_rate": exit_rate, "survival": np.concatenate([[1.0], np.cumprod(1 - exit_rate[:-1])])}


class GrowthSpread:
    """The standard deviation of growth from one period to the next, over all ages together."""

    def __init__(self, sales: FloatArray) -> None:
        growth = np.diff(sales)
        powers = (np.isfinite(growth), growth, growth**2)
        self._sums = np.column_stack([np.nansum(power, axis=1) for power in powers])

    def __call__(self, counts: IntArray) -> float:
        pairs, total, squares = counts @ self._sums
        return float(np.sqrt(max(squares / pairs - (total / pairs) ** 2, 0))) if pairs else np.nan

    def std_error(self) -> float:
        """By the delta method, with firms independent of each other."""
        pairs, total, squares = self._sums.T
        mean, spread = total.sum() / pairs.sum(), self(np.ones(len(pairs), dtype=np.int64))
        influence = squares - 2 * mean * total + pairs * (mean**2 - spread**2)
        return float(np.linalg.norm(influence) / (2 * spread * pairs.sum()))


def split_growth(everyone_first: float, survivors_first: float, survivors_last: float) -> dict[str, float]:
    """Split the rise in mean log sales into selection (survivors started larger) and the survivors' own growth."""
    growth, selection = survivors_last - everyone_first, survivors_first - everyone_first
    return {
        "growth": growth,
        "growth_from_selection": selection,
        "growth_of_survivors": growth - selection,
        "selection_over_growth": selection / growth if growth else np.nan,
    }


def by_age(statistics: dict[str, FloatArray]) -> dict[str, float]:
    """Flatten statistics by age into terms named `<name>.<age>`, with ages from 1."""
    return {f"{name}.{age}": float(value) for name, row in statistics.items() for age, value in enumerate(row, 1)}
