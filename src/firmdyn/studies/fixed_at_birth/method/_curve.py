"""One likelihood curve for the share fixed at birth, over all the size processes.

Each process has a profile deviance over the share, scaled for fat tails and misfit. G is that of the general process.
H is the lowest of them all, after each has paid Hannan and Quinn's price for its parameters. Both have a least of zero.

    the 95% interval   runs over the shares at which min(G, H) is under 3.84
    the estimate       is the mean share under the weights exp(-H / 2)

No process is chosen, so the estimate moves smoothly with the data. G alone would not do: a birth draw that the data do
not need can only raise the share, since its variance cannot be negative.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from firmdyn.core.arrays import BoolArray, FloatArray
from firmdyn.inference.estimates import NORMAL_975
from firmdyn.studies.fixed_at_birth.method._tracing import Profile, distances_on

CRITICAL = NORMAL_975**2
NEGLIGIBLE = 12.0
"""A share, or a whole process, with a deviance above this has under a four-hundredth of the greatest weight."""


@dataclass(frozen=True)
class Curve:
    """A deviance on a grid of values, from which intervals and tests follow."""

    grid: FloatArray
    deviance: FloatArray

    def at(self, values: FloatArray) -> FloatArray:
        return distances_on(values, self.grid, np.sqrt(self.deviance)) ** 2

    def ends(self, level: float = CRITICAL) -> tuple[float, float]:
        """The lowest and the highest value at which the deviance is at most `level`."""
        distance, limit = np.sqrt(self.deviance), np.sqrt(max(level, self.deviance.min()))
        first, last = np.flatnonzero(distance <= limit)[[0, -1]]

        def crossing(inside: int, outside: int) -> float:
            if not 0 <= outside < len(distance):
                return float(self.grid[inside])
            return float(np.interp(limit, distance[[inside, outside]], self.grid[[inside, outside]]))

        return crossing(first, first - 1), crossing(last, last + 1)

    def weights(self) -> FloatArray:
        """exp(-deviance / 2) times the width that each point of the grid stands for. They sum to one."""
        edges = np.r_[self.grid[0], (self.grid[1:] + self.grid[:-1]) / 2, self.grid[-1]]
        weights = np.exp(-(self.deviance - self.deviance.min()) / 2) * np.diff(edges)
        return weights / weights.sum()

    def lower_of(self, other: "Curve") -> "Curve":
        """On this curve's grid."""
        return Curve(self.grid, np.minimum(self.deviance, other.at(self.grid)))


@dataclass(frozen=True)
class ShareCurve:
    """G and H for one sample, and the processes along them."""

    general: Curve
    priced: Curve
    parameters: FloatArray
    """The process at each point that was traced."""
    weights: FloatArray
    """Each one's part in the weights exp(-H / 2)."""
    is_plausible: BoolArray
    """Whether each lies within the 95% interval."""

    @property
    def lowest(self) -> Curve:
        """min(G, H)."""
        return self.general.lower_of(self.priced)

    def mean(self, by_process: FloatArray) -> FloatArray:
        """The mean under the weights exp(-H / 2) of something that has a row for each of `parameters`."""
        return np.tensordot(self.weights, by_process, 1)

    def typical(self, count: int) -> FloatArray:
        """Processes at evenly spaced quantiles of the weights, for a mean of something that is slow to compute."""
        return self.parameters[np.searchsorted(self.weights.cumsum(), (np.arange(count) + 0.5) / count)]


def _grid(profiles: Sequence[Profile]) -> FloatArray:
    """Hundredths, and sixty steps more across the shares that matter, so that a census has a fine grid too."""
    fine = np.unique(np.r_[np.linspace(0, 1, 2001), *(profile.shares for profile in profiles)])
    ends = [Curve(fine, profile.deviance(fine)).ends(2 * NEGLIGIBLE) for profile in profiles]
    near_peaks = np.linspace(np.min(ends), np.max(ends), 61) if np.ptp(ends) < 0.5 else np.zeros(0)
    peaks = [profile.shares[profile.distances.argmin()] for profile in profiles]
    return np.unique(np.r_[np.linspace(0, 1, 101), near_peaks, peaks].round(6))


def _shared_between_points(grid: FloatArray, weights: FloatArray, known: FloatArray) -> FloatArray:
    """Give each weight on the grid to the traced points on either side of it, so that the mean share stays."""
    place = np.interp(grid, known, np.arange(len(known)))
    left = place.astype(int)
    right, part = np.minimum(left + 1, len(known) - 1), place - left
    return np.bincount(np.r_[left, right], np.r_[weights * (1 - part), weights * part], len(known)).astype(float)


def share_curve(profiles: Sequence[Profile], prices: Sequence[float]) -> ShareCurve:
    """The first profile is the general process's. A price is a process's least deviance plus its penalty."""
    grid, paid = _grid(profiles), np.asarray(prices) - min(prices)
    each = np.array([profile.deviance(grid) for profile in profiles])
    priced = each + paid[:, None]
    curve, lowest = Curve(grid, priced.min(axis=0)), priced.argmin(axis=0)
    weights = [
        _shared_between_points(grid, curve.weights() * (lowest == number), profile.shares)
        for number, profile in enumerate(profiles)
    ]
    is_plausible = [
        profile.distances**2 + (paid[number] if number else 0) <= CRITICAL for number, profile in enumerate(profiles)
    ]
    return ShareCurve(
        Curve(grid, each[0]),
        curve,
        np.vstack([profile.parameters for profile in profiles]),
        np.concatenate(weights),
        np.concatenate(is_plausible),
    )
