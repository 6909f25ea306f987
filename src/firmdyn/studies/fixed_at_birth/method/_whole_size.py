"""Log size as a whole: the part that characteristics at birth predict, plus the rest.

The size process is fitted to the rest. With an observed share o, a share s of the rest is o + (1 - o) s of the whole.
Without controls, o is zero, and everything here leaves its argument as it is.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.inference.estimates import NORMAL_975
from firmdyn.studies.fixed_at_birth.method._curve import Curve
from firmdyn.studies.fixed_at_birth.method._foreseen import foreseen
from firmdyn.studies.fixed_at_birth.method._observed import Observed
from firmdyn.studies.fixed_at_birth.method.unrestricted import Unrestricted


@dataclass(frozen=True)
class Smooth:
    """A function of the covariances, with its derivatives in those of the rest and in the observed ones."""

    value: float
    in_rest: FloatArray
    in_observed: FloatArray

    def __sub__(self, other: "Smooth") -> "Smooth":
        return Smooth(self.value - other.value, self.in_rest - other.in_rest, self.in_observed - other.in_observed)


@dataclass(frozen=True)
class WholeSize:
    rest: Unrestricted
    observed: Observed | None

    @cached_property
    def covariance(self) -> FloatArray:
        return self.rest.covariance + (self.observed.covariance if self.observed else 0)

    def std_error(self, function: Smooth) -> float:
        more = self.observed.variance(function.in_observed, self.rest.covariance) if self.observed else 0
        return float(np.sqrt(self.rest.std_error(function.in_rest) ** 2 + more))

    def foreseen(self, known: IntArray, age: int) -> Smooth:
        """From the sizes at the ages `known`."""
        value, gradient = foreseen(self.covariance, known, age)
        return Smooth(value, gradient, gradient)

    def foreseen_with_controls(self, known: IntArray, age: int) -> Smooth:
        """From the characteristics and the sizes at the ages `known`. With no ages it is the observed share."""
        own, gradient = foreseen(self.rest.covariance, known, age)
        rest, total, at_age = self.rest.covariance[age, age], self.covariance[age, age], np.zeros_like(gradient)
        missed, at_age[age, age] = (1 - own) * rest / total, 1 / total
        return Smooth(1 - missed, gradient * rest / total + (missed - 1 + own) * at_age, missed * at_age)

    @cached_property
    def _observed_shares(self) -> FloatArray:
        seen = self.rest.scatter.seen_ages()
        found = [self.foreseen_with_controls(np.arange(0), age) for age in seen]
        return np.array([seen, [max(one.value, 0) for one in found], [self.std_error(one) for one in found]])

    def observed_shares(self, ages: list[int]) -> FloatArray:
        """The observed share and its standard error, in two rows. An age that is not seen has its neighbours'."""
        if self.observed is None:
            return np.zeros((2, len(ages)))
        seen, *columns = self._observed_shares
        return np.array([np.interp(ages, seen, column) for column in columns])

    def shares(self, of_rest: FloatArray, ages: list[int]) -> FloatArray:
        observed = self.observed_shares(ages)[0]
        return observed + (1 - observed) * of_rest

    def intervals(self, of_rest: FloatArray, points: FloatArray, ages: list[int]) -> FloatArray:
        """Each end's distance from the point combines that in the rest with the error of the observed share."""
        observed, error = self.observed_shares(ages)[..., None]
        reach = np.hypot((1 - observed) * (of_rest - points[:, None]), NORMAL_975 * error * (1 - points[:, None]))
        return np.clip(self.shares(points, ages)[:, None] + reach * [-1, 1], 0, 1) if self.observed else of_rest

    def curve(self, of_rest: Curve, age: int) -> Curve:
        """At each share, the least over the observed share of its own deviance plus that of the rest."""
        if self.observed is None:
            return of_rest
        (observed,), (error,) = self.observed_shares([age])
        steps = np.linspace(-5, 5, 201)
        steps = steps[(observed + error * steps >= 0) & (observed + error * steps < 1)]
        tried = (observed + error * steps)[:, None]
        grid = np.unique(np.r_[np.linspace(0, 1, 101), observed + (1 - observed) * of_rest.grid].round(6))
        rest = (grid - tried) / (1 - tried)
        deviances = np.where(rest >= 0, of_rest.at(rest), of_rest.deviance[0] + 1e3 * -rest / max(error, 1e-3))
        return Curve(grid, (deviances + steps[:, None] ** 2).min(axis=0))
