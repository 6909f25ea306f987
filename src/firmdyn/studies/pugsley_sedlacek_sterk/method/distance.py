"""Minimum distance with equal weights (section 2.5), by a global search.

For given persistences the best variances solve a non-negative least squares problem. That is done at every point of a
grid of persistences, and the grid's best local minima are then refined. Local search alone is not enough: the distance
has several minima.
"""

import functools
import itertools
import operator
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter, minimum_filter
from scipy.optimize import nnls

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status
from firmdyn.studies.pugsley_sedlacek_sterk.method.kernel import HIGHEST, KINDS, LOWEST, Cells, descend, residuals
from firmdyn.studies.pugsley_sedlacek_sterk.model import PERSISTENCE_OF, SizeProcess, Specification, loading

__all__ = ["HIGHEST", "LOWEST", "Distance", "Fit"]
STARTS = 6
EXACT = 1e-18
NODES = np.array([0.02, 0.1, 0.2, 0.3, 0.42, 0.54, 0.66, 0.76, 0.83, 0.88, 0.915, 0.94, 0.96, 0.975, 0.987, 0.997])


@dataclass(frozen=True)
class Fit:
    process: SizeProcess
    rmse: float
    converged: bool


@dataclass(frozen=True)
class _Minimum:
    point: FloatArray
    cost: float
    converged: bool


def _refine(cells: Cells, start: FloatArray, *, least_gain: float = 1e-5, least_step: float = 1e-8) -> _Minimum:
    point = start.copy()
    return _Minimum(point, *descend(cells, point, least_gain, least_step))


def _cost(cells: Cells, point: FloatArray) -> float:
    errors = np.empty(len(cells.values))
    residuals(cells, point, errors)
    return float(errors @ errors)


def _scan(cells: Cells, point: FloatArray, axis: int) -> tuple[FloatArray, FloatArray]:
    line = np.where(np.arange(len(point)) == axis, NODES[:, None], point)
    return line, np.array([_cost(cells, trial) for trial in line])


def _escapes(cells: Cells, point: FloatArray) -> Iterator[FloatArray]:
    """Yield starting points that may lead from a local minimum to a better one.

    They are the other local minima along each persistence, and the point with the persistences of u and v exchanged.
    The grid can miss these when one component is so large that the grid's error in its persistence hides the other
    components.
    """
    for axis in range(len(point)):
        line, costs = _scan(cells, point, axis)
        valleys = (costs == minimum_filter(costs, 3)) & (costs < maximum_filter(costs, 3) * (1 - 1e-9))
        above = np.searchsorted(NODES, point[axis])
        own = slice(max(above - 1, 0), above + 1)
        valleys[own] &= costs[own] < _cost(cells, point)
        yield from line[valleys]
    if len(point) > 1:
        swapped = np.r_[point[1], point[0], point[2:]]
        line, costs = _scan(cells, swapped, 0)
        yield from (swapped, line[costs.argmin()])


class Distance:
    """The minimum distance problem of one specification on one set of age pairs.

    Whatever does not depend on the autocovariances' values is computed once, and reused in the bootstrap.
    """

    def __init__(self, specification: Specification, age: IntArray, earlier_age: IntArray) -> None:
        self.specification, self.age, self.earlier_age = specification, age, earlier_age
        place = {name: axis for axis, names in enumerate(specification.persistences) for name in names}
        self._axes = [place.get(PERSISTENCE_OF.get(name, "")) for name in specification.variances]
        kinds = [KINDS[name] for name in specification.variances]
        axes = [-1 if axis is None else axis for axis in self._axes]
        whole = [np.array(numbers, dtype=np.int64) for numbers in (kinds, axes, age, earlier_age)]
        self._cells = Cells(whole[0], whole[1], whole[2], whole[3], np.empty(0))

    def minimise(self, values: FloatArray) -> Fit:
        """The best fit to the cells' values."""
        if not np.isfinite(values).all():
            raise EstimationError(Status.TOO_FEW_FIRMS.because("a pair of ages has fewer than two"))
        if values.max() < 1e-12:
            raise EstimationError(Status.NO_VARIATION.because("net of the fixed effects, all firms have the same size"))
        count = len(self.specification.persistences)
        if count == 0:
            return self._fit_at(np.empty(0), values, converged=True)
        cells = self._cells._replace(values=values / np.sqrt(np.mean(values**2)))
        cost = operator.attrgetter("cost")
        best = min((_refine(cells, point) for point in self._grid_minima(cells.values, STARTS)), key=cost)
        while best.cost > EXACT:
            rival = min((_refine(cells, point) for point in _escapes(cells, best.point)), key=cost, default=best)
            if rival.cost > 0.999 * best.cost:
                break
            best = rival
        best = _refine(cells, best.point, least_gain=1e-12, least_step=1e-10)
        return self._fit_at(best.point, values, converged=best.converged)

    def _unit_column(self, variance: str, persistence: float) -> tuple[FloatArray, float]:
        column = loading(variance, persistence, self.age, self.earlier_age)
        length = float(np.sqrt(column @ column)) or 1.0
        return column / length, length

    def _design(self, persistences: FloatArray) -> tuple[FloatArray, FloatArray]:
        pairs = zip(self.specification.variances, self._axes, strict=True)
        built = [self._unit_column(name, 0.0 if axis is None else persistences[axis]) for name, axis in pairs]
        return np.array([column for column, _ in built]).T, np.array([length for _, length in built])

    def _fit_at(self, persistences: FloatArray, values: FloatArray, *, converged: bool) -> Fit:
        design, lengths = self._design(persistences)
        weights, distance = nnls(design, values, maxiter=200)
        weights[weights < 1e-9 * weights.max()] = 0.0
        process = self.specification.process(np.concatenate([persistences, weights / lengths]))
        interchangeable = "var_u" in self.specification.variances and "var_theta" not in self.specification.variances
        if interchangeable and process.rho_u > process.rho_v:
            # Without theta, u and v differ only in name. As in Table 1, u is the one that fades faster.
            process = replace(
                process, rho_u=process.rho_v, rho_v=process.rho_u, var_u=process.var_v, var_v=process.var_u
            )
        return Fit(process, float(distance / np.sqrt(len(values))), converged)

    @functools.cached_property
    def _grid(self) -> tuple[FloatArray, FloatArray, IntArray, list[tuple[list[int], FloatArray]]]:
        """Precompute the least squares problems at all points of the grid of persistences.

        Return the points, the distinct regressors, which regressors each point uses, and each point's inverse Gram
        matrix for every subset of the variances.
        """
        places = np.array(list(itertools.product(range(len(NODES)), repeat=len(self.specification.persistences))))
        columns = np.array([self._unit_column(name, rho)[0] for name in self.specification.variances for rho in NODES])
        chosen = np.column_stack(
            [k * len(NODES) + places[:, 0 if axis is None else axis] for k, axis in enumerate(self._axes)]
        )
        gram = columns @ columns.T
        inverses = []
        for size in range(1, len(self._axes) + 1):
            for subset in map(list, itertools.combinations(range(len(self._axes)), size)):
                # Points that differ only in the other variances' persistences share their matrix.
                keys = chosen[:, subset] @ len(columns) ** np.arange(size)
                _, examples, alike = np.unique(keys, return_index=True, return_inverse=True)
                part = chosen[examples][:, subset]
                inverse = np.linalg.inv(gram[part[:, :, None], part[:, None, :]] + 1e-10 * np.eye(size))
                inverses.append((subset, inverse.transpose(1, 2, 0).take(alike, axis=2)))
        return NODES[places], columns, chosen, inverses

    def _grid_minima(self, values: FloatArray, count: int) -> list[FloatArray]:
        """Find the `count` best local minima on the grid.

        Non-negative least squares is solved at all points at once, by choosing the best-fitting subset of variances in
        which no estimate is negative.
        """
        points, columns, chosen, inverses = self._grid
        products = (columns @ values)[chosen.T]
        explained = np.zeros(len(points))
        for subset, inverse in inverses:
            weights = np.einsum("ijp,jp->ip", inverse, products[subset])
            gain = np.einsum("ip,ip->p", weights, products[subset])
            explained = np.maximum(explained, gain * (weights.min(axis=0) >= 0))
        surface = -explained.reshape((len(NODES),) * points.shape[1])
        # Neighbours along the axes only: a narrow diagonal valley then offers several starts.
        cross = np.abs(np.indices((3,) * surface.ndim) - 1).sum(axis=0) <= 1
        minima = np.flatnonzero(surface == minimum_filter(surface, footprint=cross, mode="nearest"))
        _, distinct = np.unique(np.round(-explained[minima], 9), return_index=True)
        return list(points[minima[distinct[:count]]])
