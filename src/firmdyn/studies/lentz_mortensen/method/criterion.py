"""The distance between simulated and observed moments (equation 27), and its derivatives."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
from scipy.special import softmax

from firmdyn.core.arrays import BoolArray, FloatArray
from firmdyn.inference.journal import Journal
from firmdyn.studies.lentz_mortensen.method.coordinates import Space
from firmdyn.studies.lentz_mortensen.method.evaluate import Panels, simulated_moments
from firmdyn.studies.lentz_mortensen.method.law import Law, Turnover
from firmdyn.studies.lentz_mortensen.method.moments import MOMENTS
from firmdyn.studies.lentz_mortensen.method.steady_state import NoSteadyState, solve

MOST_PRODUCTS = 30.0
"""The search rejects economies whose mean firm has more products than this, which bounds the cost of simulating."""
SMALL_STEP, LARGE_STEP = 0.005, 0.2
# The cache pays because a Jacobian needs each neighbouring point's steady state twice, and every bootstrap replication
# begins with the same points.
_solve = lru_cache(maxsize=256)(solve)


@dataclass(frozen=True)
class Criterion:
    space: Space
    observed: FloatArray
    """The data's values of the moments that enter the fit."""
    used: BoolArray
    whitener: FloatArray
    panels: Panels
    slope_panels: Panels
    """The panels for derivatives, which need fewer panels than the criterion does."""
    threads: int = 1
    journal: Journal = field(default_factory=Journal)

    def law(self, point: FloatArray) -> Law:
        state = _solve(self.space.parameters(point))
        if state.firm_mass.sum() * MOST_PRODUCTS < 1:
            raise NoSteadyState(f"the mean firm would have over {MOST_PRODUCTS:g} products")
        return Law.of(state)

    def _simulated(self, law: Law, panels: Panels) -> FloatArray:
        return simulated_moments(law, panels, self.threads)[: len(MOMENTS)]

    def _recall(self, what: str, point: FloatArray, panels: Panels, compute: Callable[[], FloatArray]) -> FloatArray:
        sizes = (panels.firms, panels.years, panels.data_firms)
        return self.journal.recall(f"{what} {self.space} {point.tolist()} {sizes} {panels.keys.data.hex()}", compute)

    def moments(self, point: FloatArray) -> FloatArray:
        """The simulated values of the moments that enter the fit. They are NaN if there is no steady state."""

        def compute() -> FloatArray:
            try:
                return self._simulated(self.law(point), self.panels)
            except NoSteadyState:
                return np.full(len(MOMENTS), np.nan)

        return self._recall("moments", point, self.panels, compute)[self.used]

    def residuals(self, point: FloatArray) -> FloatArray:
        """The weighted gaps between simulated and observed moments. Their squares sum to the criterion."""
        return self.whitener @ (self.moments(point) - self.observed)

    def slopes(self, point: FloatArray) -> FloatArray:
        """The Jacobian of the residuals."""
        flat = self._recall("slopes", point, self.slope_panels, lambda: self._moment_slopes(point).ravel())
        return self.whitener @ flat.reshape(len(MOMENTS), -1)[self.used]

    def neighbour(self, point: FloatArray, index: int, step: float = SMALL_STEP) -> tuple[FloatArray, float]:
        """Step along one coordinate to a point that has a steady state, and return the point and the signed step.

        If neither direction has a steady state, the step is zero.
        """
        lower, upper = self.space.bounds
        for signed in (step, -step):
            moved = point + signed * np.eye(len(point))[index]
            if lower[index] <= moved[index] <= upper[index]:
                try:
                    self.law(moved)
                except NoSteadyState:
                    continue
                return moved, signed
        return point, 0.0

    def _moment_slopes(self, point: FloatArray) -> FloatArray:
        """The Jacobian of the simulated moments, by the chain rule.

        Simulated moments jump when a change of parameters adds or removes an event, which makes finite differences
        noisy. The events depend on the parameters only through the `Turnover`. So the derivative has two parts. With
        the turnover held fixed the moments are continuous, and a small step on a few panels is enough. The effect of
        the turnover is then found with large two-sided steps.
        """
        law, panels = self.law(point), self.slope_panels
        few = replace(panels, keys=panels.keys[: max(len(panels.keys) // 4, 1)])
        base, place = self._simulated(law, few), _place(law.turnover)
        direct, moves = np.zeros((len(MOMENTS), len(point))), np.zeros((len(place), len(point)))
        for index in range(len(point)):
            moved, step = self.neighbour(point, index)
            if step:
                other = self.law(moved)
                direct[:, index] = (self._simulated(replace(other, turnover=law.turnover), few) - base) / step
                moves[:, index] = (_place(other.turnover) - place) / step

        through = np.empty((len(MOMENTS), len(place)))
        for index, shift in enumerate(LARGE_STEP * np.eye(len(place))):
            ends = place + shift, place - shift
            if 1 <= index <= self.space.types:
                ends[1][index] = max(ends[1][index], 0.0)
            up, down = (self._simulated(replace(law, turnover=_turnover(end)), panels) for end in ends)
            through[:, index] = (up - down) / (ends[0][index] - ends[1][index])
        return direct + through @ moves


def _place(turnover: Turnover) -> FloatArray:
    """The turnover as a vector: ln delta, each type's -ln(1 - gamma / delta), and the log odds against type 1."""
    odds = np.log(turnover.type_share[1:] / turnover.type_share[0])
    depth = -np.log1p(-turnover.creation_rate / turnover.destruction_rate)
    return np.r_[np.log(turnover.destruction_rate), depth, odds]


def _turnover(place: FloatArray) -> Turnover:
    destruction, (depth, odds) = float(np.exp(place[0])), np.split(place[1:], [len(place) // 2])
    return Turnover(destruction, -destruction * np.expm1(-depth), softmax(np.r_[0.0, odds]))
