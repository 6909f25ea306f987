"""The global search: damped scoring steps within bounds, from many starts at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.studies.fixed_at_birth.method.likelihood import Local, Scatter, local_deviance
from firmdyn.studies.fixed_at_birth.model import PERSISTENCES, Covariances, Specification, covariances

Objective = Callable[[FloatArray, IntArray], Local]
"""From points, and the numbers of the searches that they belong to."""
SMALLEST, LARGEST = 1e-8, 100.0
"""The bounds of a variance, in units of the data's."""
TYPICAL = {"var_theta": 0.3, "var_u": 0.3, "var_v": 0.4, "var_w": 0.4}
"""The largest start for a variance in the same units. For shocks it is 0.1."""
AT_ONCE = 48
"""Points are evaluated in stacks that stay in the processor's cache."""


@dataclass(frozen=True)
class Problem:
    scatter: Scatter
    specification: Specification

    def bounds(self) -> FloatArray:
        """The lower and the upper bound of each free value."""
        variance = SMALLEST * self.scatter.variance(), LARGEST * self.scatter.variance()
        return np.array([PERSISTENCES.get(names[0], variance) for names in self.specification.free]).T

    def on_bound(self, values: FloatArray) -> BoolArray:
        lower, upper = self.bounds()
        return (values <= lower * (1 + 1e-6)) | (values >= upper * (1 - 1e-6))

    def starts(self, count: int, rng: np.random.Generator) -> FloatArray:
        """A Latin hypercube, whatever the data say but for their scale."""
        names, (lower, upper) = [names[0] for names in self.specification.free], self.bounds()
        even = (np.array([rng.permutation(count) for _ in names]).T + rng.random((count, len(names)))) / count
        typical = self.scatter.variance() * np.array([TYPICAL.get(name, 0.1) for name in names])
        values = np.where(np.isin(names, list(PERSISTENCES)), upper - (upper - lower) * even**1.5, typical * even)
        if "var_theta" in names:  # a slow path to the lasting level multiplies theta many times over
            values[:, names.index("var_theta")] *= (1.1 - values[:, names.index("rho_u")]) ** 2
        return np.clip(values, lower, upper)

    def evaluate(self, values: FloatArray, ages: int = 0) -> tuple[Local, FloatArray, Covariances]:
        """The deviance in the free values, the parameters, and their covariances at `ages` ages at least."""
        parameters, ties, seen = self.specification.parameters(values), self.specification.ties(), self.scatter.ages
        found = covariances(parameters, max(ages, seen))
        slopes = found.slopes[..., :seen, :seen]
        if ties.shape[0] < ties.shape[1]:
            slopes = (ties @ slopes.reshape(*slopes.shape[:2], -1)).reshape(len(values), -1, seen, seen)
        return local_deviance(found.total[:, :seen, :seen], slopes, self.scatter), parameters, found


def _step(values: FloatArray, here: Local, damping: FloatArray, bounds: FloatArray) -> FloatArray:
    """The next points. A value that would cross a bound stops on it, and the others are solved for again."""
    lower, upper = bounds
    diagonal, unit = here.curvature.diagonal(axis1=1, axis2=2), np.eye(values.shape[1])
    # A persistence has no curvature while its variance is zero, and must not fly off then.
    curvature = here.curvature + damping[:, None, None] * (diagonal + 1 / (upper - lower) ** 2)[:, None] * unit
    held = ((values <= lower) & (here.gradient > 0)) | ((values >= upper) & (here.gradient < 0))
    ahead = values
    for _ in range(4):
        system = np.where(held[:, :, None], unit, curvature)
        aim = values + np.linalg.solve(system, np.where(held, ahead - values, -here.gradient)[..., None])[..., 0]
        aim = np.where(held, ahead, aim)
        ahead = np.clip(aim, lower, upper)
        if (ahead == aim).all():
            break
        held = held | (ahead != aim)
    return ahead


def _in_stacks(objective: Objective, values: FloatArray, which: IntArray) -> Local:
    parts = [objective(values[at : at + AT_ONCE], which[at : at + AT_ONCE]) for at in range(0, len(values), AT_ONCE)]
    return Local(*map(np.concatenate, zip(*parts, strict=True)))


def descend(
    objective: Objective, starts: FloatArray, bounds: FloatArray, *, steps: int, tolerance: float
) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Levenberg-Marquardt steps from each start: the points reached, their values, and whether each has settled.

    A search has settled when three steps running gain less than `tolerance`, or no step gains at all.
    """
    values, going = starts.copy(), np.arange(len(starts))
    here = _in_stacks(objective, values, going)
    damping, quiet = np.full(len(starts), 1e-2), np.zeros(len(starts), dtype=int)
    for _ in range(steps):
        ahead = _step(values[going], Local(*(part[going] for part in here)), damping[going], bounds)
        there = _in_stacks(objective, ahead, going)
        gain = here.value[going] - there.value
        better = gain > 0
        values[going[better]] = ahead[better]
        for old, new in zip(here, there, strict=True):
            old[going[better]] = new[better]
        damping[going] = np.maximum(damping[going] * np.where(better, 0.3, 5.0), 1e-9)
        quiet[going] = np.where(np.abs(gain) < tolerance, quiet[going] + 1, quiet[going] * ~better)
        going = going[(quiet[going] < 3) & (damping[going] < 1e8)]
        if not len(going):
            break
    return values, here.value, ~np.isin(np.arange(len(starts)), going)


@dataclass(frozen=True)
class Peaks:
    """Where the searches ended, the highest likelihood first."""

    problem: Problem
    values: FloatArray
    deviances: FloatArray
    converged: bool

    @property
    def parameters(self) -> FloatArray:
        return self.problem.specification.parameters(self.values)


def search(problem: Problem, starts: FloatArray) -> Peaks:
    """A rough search from every start, and a fine one from the best few."""

    def objective(values: FloatArray, _: IntArray) -> Local:
        return problem.evaluate(values)[0]

    values, deviances, _ = descend(objective, starts, problem.bounds(), steps=80, tolerance=1e-2)
    best = np.argsort(deviances)[:4]
    values[best], deviances[best], settled = descend(
        objective, values[best], problem.bounds(), steps=300, tolerance=1e-5
    )
    order = np.argsort(deviances, kind="stable")
    # Searches that end on one ridge differ by little, and one of them that settled speaks for the rest.
    converged = bool((settled & (deviances[best] < deviances.min() + 1e-2)).any())
    return Peaks(problem, values[order], deviances[order], converged)
