"""Tracing one process's profile likelihood over the share at one age.

A point of the profile is the best process that has a given share. It is found by a search in which a stiff penalty
draws the share to its target. The likelihood often has two valleys, so each point is also sought from its neighbours.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from firmdyn.core.arrays import BoolArray, FloatArray
from firmdyn.inference.estimates import NORMAL_975
from firmdyn.studies.fixed_at_birth.method.profile import Scale, _constrained
from firmdyn.studies.fixed_at_birth.method.search import Peaks
from firmdyn.studies.fixed_at_birth.model import PERSISTENCES, shares

FIRST_TARGETS = np.linspace(0, 1, 11)
ROUNDS, MOST_VALLEYS = 6, 3
WIDEST_GAP, LARGEST_RISE = 0.06, 1.1
"""A point is added between two neighbours whose shares, or whose distances, differ by more than this."""
WORTH_PASSING_ON = 0.1
"""A point whose scaled deviance has just fallen by this much is a new start for its neighbours."""


@dataclass(frozen=True)
class Profile:
    """The points of one process's profile, in the order of their shares."""

    parameters: FloatArray
    shares: FloatArray
    distances: FloatArray
    """The root of the scaled deviance above the process's own least. It is linear where the deviance is a parabola."""

    def deviance(self, grid: FloatArray) -> FloatArray:
        return distances_on(grid, self.shares, self.distances) ** 2


def distances_on(grid: FloatArray, known: FloatArray, distances: FloatArray) -> FloatArray:
    """Interpolate distances in straight lines, and let them keep rising beyond the outermost points."""
    found = np.interp(grid, known, distances)
    for end, inner in ((0, 1), (-1, -2)) if len(known) > 1 else ():
        slope = max(distances[end] - distances[inner], 0) / max(abs(known[end] - known[inner]), 1e-9)
        found += slope * np.maximum((grid - known[end]) * (1 if end else -1), 0)
    return found


@dataclass(frozen=True)
class _Point:
    values: FloatArray
    share: float
    distance: float
    penalised: float


Search = tuple[float, FloatArray]
"""A target share, and the values to start from."""


def _from_neighbours(points: dict[float, _Point], gains: dict[float, float], furthest: float) -> Iterator[Search]:
    """Midpoints where the profile is coarse, and the neighbours of the points that have just gained.

    A new point has gained infinitely, and is a start only for a higher neighbour.
    """
    for left, right in pairwise(sorted(points)):
        near, far = sorted((left, right), key=lambda target: points[target].distance)
        if points[near].distance > furthest:
            continue
        rise = points[far].distance - points[near].distance
        is_steep = rise > LARGEST_RISE and right - left > 2e-4
        if right - left > WIDEST_GAP or is_steep:
            # Where the profile is steep, aim at the distances that decide the interval.
            steps = [0.5] if rise < 2 * LARGEST_RISE else [1 / rise, 2 / rise]
            yield from ((near + step * (far - near), points[near].values) for step in steps)
        if near in gains and (points[far].distance < 2 * furthest):
            yield far, points[near].values
        if np.isfinite(gains.get(far, np.inf)) and points[near].distance:
            yield near, points[far].values


def _other_valleys(peaks: Peaks, is_close: BoolArray) -> FloatArray:
    """The values at the best peaks whose persistences differ from those of every better one."""
    persistences = peaks.parameters[:, : len(PERSISTENCES)]
    kept = [0]
    for peak in np.flatnonzero(is_close):
        if len(kept) <= MOST_VALLEYS and (np.abs(persistences[kept] - persistences[peak]).max(axis=1) > 0.2).all():
            kept.append(int(peak))
    return peaks.values[kept[1:]]


def _from_other_valleys(points: dict[float, _Point], best: float, valleys: FloatArray) -> Iterator[Search]:
    """Another valley may be higher at the best share and yet lower at an end of the interval."""
    for side in (-1, 1):
        if targets := [target for target in points if side * (target - best) > 0]:
            near_the_end = min(targets, key=lambda target: abs(points[target].distance - 1.2 * NORMAL_975))
            yield from ((near_the_end, values) for values in valleys)


def trace_profile(peaks: Peaks, age: int, scale: Scale, *, furthest: float) -> Profile:
    """The profile, with close points wherever its distance is under `furthest`, and a few beyond."""
    specification, least = peaks.problem.specification, peaks.deviances[0]
    at_peaks = shares(peaks.parameters, age + 1)[:, age]
    best, usual = at_peaks[0], float(np.median(scale(peaks.parameters[:8], np.full(len(at_peaks[:8]), np.inf))))
    points = {best: _Point(peaks.values[0], best, 0.0, -np.inf)}

    searches: list[Search] = []
    is_close = peaks.deviances < least + 2 * usual * furthest**2
    for target in FIRST_TARGETS[np.abs(FIRST_TARGETS - best) > 0.01]:
        nearest = int(np.where(is_close, np.abs(at_peaks - target), np.inf).argmin())
        starts = [0, nearest] if abs(at_peaks[nearest] - best) > 0.03 else [0]
        searches += [(target, peaks.values[start]) for start in starts]

    # Each other peak gets a point of its own, or a narrow one could fall between two targets.
    _, distinct = np.unique((at_peaks[is_close] / 0.04).round(), return_index=True)
    searches += [(at_peaks[one], peaks.values[one]) for one in distinct if abs(at_peaks[one] - best) > 0.02]

    for number in range(ROUNDS):
        targets, starts_ = map(np.array, zip(*searches, strict=True))
        stiffness = 100 * NORMAL_975**2 * usual / np.maximum(np.abs(targets - best), 2e-4) ** 2
        values, deviances, penalised = _constrained(
            peaks, starts_, np.full(len(targets), age), targets, stiffness, steps=30, tolerance=0.02 * usual
        )
        parameters, rise = specification.parameters(values), np.maximum(deviances - least, 0)
        found = zip(
            values, shares(parameters, age + 1)[:, age], np.sqrt(rise / scale(parameters, rise)), penalised, strict=True
        )
        gains = {}
        for target, point in zip(targets, (_Point(*one) for one in found), strict=True):
            gain = points[target].penalised - point.penalised if target in points else np.inf
            if gain > 0:
                points[target] = point
            if gain > WORTH_PASSING_ON * usual:
                gains[target] = gain
        searches = list(_from_neighbours(points, gains, furthest))
        if number == 1:
            searches += _from_other_valleys(points, best, _other_valleys(peaks, is_close))
        if not searches:
            break

    ordered = sorted(points.values(), key=lambda point: point.share)
    return Profile(
        specification.parameters(np.array([point.values for point in ordered])),
        np.array([point.share for point in ordered]),
        np.array([point.distance for point in ordered]),
    )
