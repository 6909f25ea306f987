"""Intervals from the profile likelihood of the share.

A process is plausible if its deviance exceeds the least by no more than the critical value times a scale. The interval
runs from the smallest to the largest share of any plausible process, so it needs no curvature at one peak, spans two
peaks, and holds on a bound.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.inference.estimates import NORMAL_975
from firmdyn.studies.fixed_at_birth.method.likelihood import Local, information
from firmdyn.studies.fixed_at_birth.method.search import Peaks, descend
from firmdyn.studies.fixed_at_birth.method.unrestricted import Unrestricted
from firmdyn.studies.fixed_at_birth.model import covariances, share_and_gradient, shares

Scale = Callable[[FloatArray, FloatArray], FloatArray]
"""From parameter vectors and their excess deviances to the factor by which chance and misfit inflate each excess."""
ROUNDS = 8
FRESH_STARTS = {1: 3, 3: 3}
"""In these rounds each end is also sought from this many other peaks, which may lie on a higher branch."""
FLATTEST = 4.0
"""Between two peaks the actual rise is near zero, and its expectation says nothing of the curvature."""
CLOSE = 0.01
"""An end is found when a process lies within this share of the critical distance."""


def robust_scale(peaks: Peaks, free: Unrestricted, misfit: float) -> Scale:
    """The sandwich's two factors along the way from the highest peak to each process, plus the misfit.

    One is the variance of the deviance's slope, which fat tails raise. The other is its expected rise over its actual
    rise, which exceeds 1 where the process is only an approximation.
    """
    scatter = peaks.problem.scatter
    ages, seen = max(scatter.ages, free.scatter.ages), slice(scatter.ages)
    best, own = covariances(peaks.parameters[:1], ages).total[0], slice(free.scatter.ages)

    def scale(parameters: FloatArray, rise: FloatArray) -> FloatArray:
        changes = covariances(parameters, ages).total - best
        expected = np.diag(information(best[seen, seen], changes[:, seen, seen], scatter)) / 2
        flatness = np.clip(expected / np.maximum(rise, 1e-9), 1, FLATTEST)
        return free.tail_scale(changes[:, own, own]) * flatness + misfit

    return scale


@dataclass(frozen=True)
class _Points:
    values: FloatArray
    shares: FloatArray
    """By point and age."""
    distance: FloatArray
    """The root of the scaled excess deviance, which is 1 at the edge of the plausible."""

    def joined(self, other: "_Points") -> "_Points":
        return _Points(*(np.concatenate(pair) for pair in zip(vars(self).values(), vars(other).values(), strict=True)))


def _points(peaks: Peaks, values: FloatArray, deviances: FloatArray, scale: Scale, ages: int) -> _Points:
    parameters = peaks.problem.specification.parameters(values)
    excess = np.maximum(deviances - peaks.deviances[0], 0)
    return _Points(values, shares(parameters, ages), np.sqrt(excess / scale(parameters, excess)) / NORMAL_975)


def plausible_peaks(peaks: Peaks, scale: Scale, age: int) -> FloatArray:
    """The shares at the peaks that the data do not reject, the highest peak first."""
    found = _points(peaks, peaks.values, peaks.deviances, scale, age + 1)
    return found.shares[found.distance <= 1, age]


def _constrained(
    peaks: Peaks,
    starts: FloatArray,
    age: IntArray,
    target: FloatArray,
    stiffness: FloatArray,
    steps: int = 40,
    tolerance: float = 1e-2,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The best processes whose shares are drawn to their targets: values, deviances, and those with the penalty."""
    problem, ties = peaks.problem, peaks.problem.specification.ties()

    def objective(values: FloatArray, which: IntArray) -> Local:
        here, parameters, found = problem.evaluate(values, age.max() + 1)
        share, slope = share_and_gradient(parameters, found, age[which])
        slope, miss, weight = slope @ ties.T, share - target[which], stiffness[which]
        return Local(
            here.value + weight * miss**2,
            here.gradient + (2 * weight * miss)[:, None] * slope,
            here.curvature + 2 * weight[:, None, None] * slope[:, :, None] * slope[:, None, :],
        )

    values, penalised, _ = descend(objective, starts, problem.bounds(), steps=steps, tolerance=tolerance)
    share = shares(problem.specification.parameters(values), age.max() + 1)[np.arange(len(age)), age]
    return values, penalised - stiffness * (share - target) ** 2, penalised


@dataclass
class _End:
    """The search for one end of one interval. A reach is a distance from the estimate toward that end."""

    age: int
    sign: int
    estimate: float
    beyond: list[tuple[float, float]]
    """The reach and distance of each point of the profile that is not plausible."""

    @property
    def room(self) -> float:
        return 1 - self.estimate if self.sign > 0 else self.estimate

    def reach(self, share: FloatArray) -> FloatArray:
        return self.sign * (share - self.estimate)

    def bracket(self, points: _Points) -> tuple[int, float, bool]:
        """The furthest plausible point, the best guess of the end's reach, and whether that guess is final."""
        reaches = np.where(points.distance <= 1, self.reach(points.shares[:, self.age]), -np.inf)
        inner = int(reaches.argmax())
        reach, distance = reaches[inner], points.distance[inner]
        if outer := [pair for pair in self.beyond if pair[0] > reach]:
            far, too_far = min(outer)
            guess = reach + (far - reach) * (1 - distance) / (too_far - distance)
            return inner, guess, min(1 - distance, too_far - 1) < CLOSE or far - reach < 1e-3
        guess = reach / max(distance, 0.25) * (1 + CLOSE) if distance > 0.05 else reach + 0.04
        return inner, min(guess, self.room), reach > self.room - 1e-3 or distance > 1 - CLOSE


def _other_peaks(points: _Points, age: int, count: int, turn: int) -> IntArray:
    """Peaks that are spread over the range of shares."""
    order = np.argsort(points.shares[:, age])
    return order[np.linspace(0, len(order) - 1, 2 * count).round().astype(int)[turn % 2 :: 2]]


def profile_intervals(peaks: Peaks, ages: Sequence[int], scale: Scale) -> FloatArray:
    """The 95% interval of the share at each of the ages, in rows."""
    first = points = _points(peaks, peaks.values, peaks.deviances, scale, max(ages) + 1)
    ends = [_End(age, sign, first.shares[0, age], []) for age in ages for sign in (-1, 1)]
    usual = float(np.median(scale(peaks.parameters, np.full(len(peaks.values), np.inf))))
    for number in range(ROUNDS):
        tasks = []
        for place, end in enumerate(ends):
            inner, guess, final = end.bracket(points)
            starts = [] if final else [inner]
            if number in FRESH_STARTS:
                starts += list(_other_peaks(first, end.age, FRESH_STARTS[number], number // 2))
            tasks += [(place, start, end.age, end.estimate + end.sign * guess, guess) for start in starts]
        if not tasks:
            continue
        owner, start, age, target, reach = map(np.array, zip(*tasks, strict=True))
        # The penalty is a hundred times as stiff as the likelihood, so the share falls short of its target by 1%.
        stiffness = 100 * NORMAL_975**2 * usual / np.maximum(reach, 2e-3) ** 2
        values, deviances, penalised = _constrained(peaks, points.values[start], age, target, stiffness)
        found = _points(peaks, values, deviances, scale, max(ages) + 1)
        points = points.joined(found)
        for place in np.unique(owner):
            best, end = np.where(owner == place, penalised, np.inf).argmin(), ends[place]
            if found.distance[best] > 1:
                end.beyond.append((float(end.reach(found.shares[best, end.age])), found.distance[best]))
    limits = [end.estimate + end.sign * end.bracket(points)[1] for end in ends]
    return np.clip(limits, 0, 1).reshape(-1, 2)
