"""One group's estimation problem: a coarse criterion on few simulated panels, a fine one on all, and the search."""

from dataclasses import dataclass, field, replace

import numpy as np

from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status
from firmdyn.inference.estimates import OK
from firmdyn.inference.journal import Journal
from firmdyn.inference.seeds import stream
from firmdyn.studies.lentz_mortensen.method.coordinates import Space, first_guess
from firmdyn.studies.lentz_mortensen.method.criterion import Criterion
from firmdyn.studies.lentz_mortensen.method.descent import descend
from firmdyn.studies.lentz_mortensen.method.evaluate import FULL_PANEL, Panels, plan_panels
from firmdyn.studies.lentz_mortensen.method.moments import MOMENTS
from firmdyn.studies.lentz_mortensen.method.targets import Target, Weight
from firmdyn.studies.lentz_mortensen.model import Parameters
from firmdyn.studies.lentz_mortensen.settings import STUDY

COARSE, FINE = 0.5, 0.2
"""A search stops when the criterion falls by less than this. A fall of one is a move of about one standard error."""
_GRAIN = 2.0**-11
"""The searches move on a grid with this step, which is a small part of any coordinate's standard error."""
SPREAD, ATTEMPTS = 0.3, 20
NOT_CONVERGED = Status.NOT_CONVERGED.because(
    "the criterion was still falling when the search stopped. Raise `iterations`"
)


@dataclass(frozen=True)
class Method:
    """The settings that every search shares, with the job's threads and its journal of finished evaluations."""

    seed: int
    types: int
    interest_rate: float
    weight: Weight
    panels: int
    search_panels: int
    iterations: int
    threads: int = 1
    journal: Journal = field(default_factory=Journal)


@dataclass(frozen=True)
class Minimum:
    parameters: Parameters
    criterion: float
    iterations: int
    converged: bool

    @property
    def status(self) -> str:
        return OK if self.converged else NOT_CONVERGED


@dataclass(frozen=True)
class Problem:
    target: Target
    method: Method
    substitution: float | None = None
    """The elasticity, if it is held fixed."""

    @property
    def space(self) -> Space:
        return Space(self.method.types, self.target.wage, self.method.interest_rate, self.substitution)

    def panels(self, count: int, *name: str | int) -> Panels:
        rng = stream(self.method.seed, STUDY, "panels", self.target.group, *name)
        return plan_panels(rng, max(count, 1), self.target.firms, self.target.years)

    def like_the_data(self, count: int, *name: str | int) -> Panels:
        """Exactly `count` panels, each of the data's size up to FULL_PANEL firms."""
        rng, target = stream(self.method.seed, STUDY, "single panels", self.target.group, *name), self.target
        return replace(plan_panels(rng, count, min(target.firms, FULL_PANEL), target.years), data_firms=target.firms)

    def _criterion(self, count: int, for_slopes: int, *name: str | int) -> Criterion:
        target, method = self.target, self.method
        if target.status != OK:
            raise EstimationError(target.status)
        levels = [
            [target.value(f"{kind}_productivity.{year}") for year in ("first", "last")] for kind in ("mean", "median")
        ]
        rises = [last > first for first, last in levels if first + last > 0]
        if rises and not any(rises):
            raise EstimationError(
                Status.NO_GROWTH.because("productivity does not rise in the data, and in the model it must")
            )
        if target.used.sum() < len(self.space.names):
            raise EstimationError(
                Status.NOT_IDENTIFIED.because(f"{target.used.sum()} moments for {len(self.space.names)} parameters")
            )
        observed, whitener = target.values[: len(MOMENTS)][target.used], target.whitener(method.weight)
        panels = self.panels(count, *name), self.panels(for_slopes, *name)
        return Criterion(self.space, observed, target.used, whitener, *panels, method.threads, method.journal)

    def coarse(self, *name: str | int) -> Criterion:
        """The criterion on a few panels, for searching. Each `name` gets its own random numbers."""
        return self._criterion(self.method.search_panels, self.method.search_panels // 2, *name)

    def fine(self, for_slopes: int | None = None) -> Criterion:
        """The criterion on all the panels. Its random numbers are always the same."""
        return self._criterion(self.method.panels, for_slopes or self.method.panels // 4, "fine")

    def start(self, criterion: Criterion, centre: Parameters | None, is_random: bool, *name: str | int) -> Parameters:
        """Choose starting values: `centre`, or `first_guess` if there is none.

        With `is_random`, or if that point has no steady state, points are drawn around it until one has a steady state.
        """
        space, rng = self.space, stream(self.method.seed, STUDY, "start", self.target.group, *name)
        point = space.point(centre or first_guess(self.target, space))
        for attempt in range(ATTEMPTS):
            start = np.clip(point + (is_random or attempt > 0) * SPREAD * rng.normal(size=len(point)), *space.bounds)
            if np.isfinite(criterion.moments(start)).all():
                break
        return space.parameters(start)

    def minimise(self, criterion: Criterion, start: Parameters, tolerance: float) -> Minimum:
        space, most = self.space, self.method.iterations
        point = space.point(start)
        functions = criterion.residuals, criterion.slopes
        end = descend(*functions, point, space.bounds, iterations=most, tolerance=tolerance, grain=_GRAIN)
        return Minimum(space.parameters(end.point), end.criterion, end.iterations, end.converged)

    def scored(self, minimum: Minimum) -> Minimum:
        """Order a minimum's types and evaluate its criterion on all the panels, so that searches can be compared."""
        parameters = minimum.parameters.ordered()
        residuals = self.fine().residuals(self.space.point(parameters))
        return replace(minimum, parameters=parameters, criterion=float(residuals @ residuals))
