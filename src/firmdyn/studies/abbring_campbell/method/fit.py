"""Maximum likelihood: starting values and the search."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import minimize

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status
from firmdyn.numerics.parallel import in_threads
from firmdyn.studies.abbring_campbell.method.histories import Histories
from firmdyn.studies.abbring_campbell.method.likelihood import NODE_DENSITY, contributions
from firmdyn.studies.abbring_campbell.method.specification import Specification
from firmdyn.studies.abbring_campbell.model import EXITED, Parameters

TOLERANCE = 1e-5
"""A fit has converged when a scoring step would add less than this to the log-likelihood."""
STEPS_IN_A_ROUND, STEPS_WHEN_FAR = 40, 3
FIRMS_AT_A_TIME = 5000
"""The firms in one block of the likelihood. It is fixed, so that sums do not depend on the number of threads."""
POINTS_KEPT = 64
Height = tuple[float, FloatArray, FloatArray]
"""The log-likelihood, its gradient and the outer product of the scores."""


@dataclass(frozen=True)
class Fit:
    specification: Specification
    free: FloatArray
    log_likelihood: float
    converged: bool
    starts_agreeing: int = 1

    @property
    def parameters(self) -> Parameters:
        return self.specification.parameters(self.free)

    @property
    def on_bound(self) -> BoolArray:
        return self.free <= self.specification.lower


@dataclass(frozen=True)
class Objective:
    """The log-likelihood of a sample in which each firm appears `counts` times."""

    histories: Histories
    specification: Specification
    node_density: float = NODE_DENSITY
    counts: IntArray | None = None
    threads: int = 1
    _recent: dict[bytes, Height] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __call__(self, free: FloatArray) -> Height:
        """Evaluate the likelihood. The last few points are cached, because each round of a search revisits them."""
        key = free.tobytes()
        if key not in self._recent:
            if len(self._recent) == POINTS_KEPT:
                del self._recent[next(iter(self._recent))]
            self._recent[key] = self._evaluate(free)
        return self._recent[key]

    def _evaluate(self, free: FloatArray) -> Height:
        counts = np.ones(len(self.histories)) if self.counts is None else self.counts
        parameters = self.specification.parameters(free)

        def sums(first: int) -> Height:
            firms = slice(first, first + FIRMS_AT_A_TIME)
            with np.errstate(all="ignore"):
                terms = contributions(self.histories.take(firms), parameters, self.node_density)
                scores, weights = terms.scores @ self.specification.design, counts[firms]
                return float(weights @ terms.values), weights @ scores, (scores.T * weights) @ scores

        parts = in_threads(sums, range(0, len(counts), FIRMS_AT_A_TIME), self.threads)
        with np.errstate(all="ignore"):
            value, gradient, outer = (np.sum(part, axis=0) for part in zip(*parts, strict=True))
        return float(value), gradient, outer


def moment_start(histories: Histories) -> Parameters:
    """Starting values: a random walk with noise that matches the variance of growth.

    The threshold is the median of the last log sales of the firms that exit.
    """
    growth, first = np.diff(histories.sales), histories.sales[:, 0]
    variance = float(np.nanvar(growth))
    if not variance > 1e-12 or not first.var() > 1e-12:
        raise EstimationError(
            Status.NOT_IDENTIFIED.because("the firms do not differ in their first sales or in their growth")
        )
    last = histories.sales[np.arange(len(histories)), histories.lengths - 1]
    intercepts = np.r_[first.mean(), np.full(histories.horizon - 1, np.nanmean(growth))]
    leavers = last[histories.fates == EXITED]
    thresholds = np.full(histories.horizon, np.median(leavers) if len(leavers) else -np.inf)
    return Parameters(float(first.var()), variance / 3, variance / 3, 0.0, 1.0, intercepts, thresholds)


def noisier_start(objective: Objective, rough: Parameters) -> Parameters:
    """The start with its transitory variance doubled for as long as that helps.

    Where large firms exit too, the model can only explain it by much noise, and a search from little noise is slow.
    """
    height = objective(objective.specification.nearest(rough))[0]
    for _ in range(10):
        noisier = replace(rough, transitory_var=2 * rough.transitory_var)
        if not (reached := objective(objective.specification.nearest(noisier))[0]) > height:
            break
        rough, height = noisier, reached
    return rough


def random_start(rough: Parameters, rng: np.random.Generator) -> Parameters:
    initial, shock, transitory = np.exp(0.7 * rng.normal(size=3))
    persistence, intercepts = rng.uniform(0.7, 1.0), rough.intercepts.copy()
    intercepts[1:] += (rough.persistence - persistence) * intercepts[0]
    return Parameters(
        rough.initial_var * initial,
        rough.shock_var * shock,
        rough.transitory_var * transitory,
        rough.transitory_var * rng.uniform(),
        persistence,
        intercepts,
        rough.thresholds + 0.5 * np.sqrt(rough.initial_var) * rng.normal(),
    )


def unit_axes(outer: FloatArray) -> FloatArray:
    """Columns along which the outer product of the scores is the identity."""
    scale = np.sqrt(np.maximum(np.diag(outer), 1e-12))
    curvature, axes = np.linalg.eigh(outer / np.outer(scale, scale))
    return axes / np.sqrt(np.maximum(curvature, 1e-10)) / scale[:, None]


def _climb(
    objective: Objective, free: FloatArray, height: float, axes: FloatArray, steps: int
) -> tuple[FloatArray, int]:
    """The best point of a quasi-Newton search along the axes, and the steps that it took."""
    lower = objective.specification.lower
    # A variance may fall only tenfold in a round: near zero the quadrature is slow, and a long step there is wasted.
    lower = np.where(lower > 0, np.maximum(lower, free / 10), lower)
    bounded, size, best = np.isfinite(lower), np.linalg.norm(axes, axis=1), [(height, free)]

    def loss(move: FloatArray) -> tuple[float, FloatArray]:
        point = free + axes @ move
        point = np.where(point - lower < 1e-8 * size, lower, point)
        value, gradient, _ = objective(point)
        if not np.isfinite(value + gradient.sum()):
            return 1e10, np.zeros(len(move))
        best.append((value, point))
        return height - value, -gradient @ axes

    bounds = {
        "type": "ineq",
        "fun": lambda move: ((free + axes @ move - lower) / size)[bounded],
        "jac": lambda move: (axes / size[:, None])[bounded],
    }
    options = {"maxiter": steps, "ftol": TOLERANCE / 10}
    found = minimize(loss, np.zeros(len(free)), jac=True, method="SLSQP", constraints=bounds, options=options)
    return max(best, key=lambda visited: visited[0])[1], max(int(found.nit), 1)


def hessian_along(objective: Objective, free: FloatArray, gradient: FloatArray, axes: FloatArray) -> FloatArray:
    """Minus the Hessian along the axes, by differences of the exact gradient."""
    step = 1e-3
    hessian = np.array([(gradient - objective(free + step * axis)[1]) @ axes / step for axis in axes.T])
    return (hessian + hessian.T) / 2


def newton_axes(objective: Objective, free: FloatArray) -> FloatArray:
    """Columns along which the likelihood's curvature is about one in size."""
    _, gradient, outer = objective(free)
    axes = unit_axes(outer)
    hessian = hessian_along(objective, free, gradient, axes)
    if not np.isfinite(hessian).all():
        return axes
    curvature, turned = np.linalg.eigh(hessian)
    return axes @ turned / np.sqrt(np.maximum(np.abs(curvature), 1e-3))


def maximise(objective: Objective, start: Parameters, max_iterations: int = 300, axes: FloatArray | None = None) -> Fit:
    """Maximise the likelihood by rounds of quasi-Newton steps.

    The first round is scaled by `axes`, or else by the outer product of the scores. Later rounds compute the Hessian,
    although it costs more, because the scores greatly overstate the curvature of a model that fits badly.
    """
    specification = objective.specification
    free, left, stuck, searched = specification.nearest(start), max_iterations, False, False
    while True:
        value, gradient, outer = objective(free)
        if not np.isfinite(value + outer.sum()):
            return Fit(specification, free, -np.inf, False)
        movable = (free > specification.lower) | (gradient > 0)
        gain = 0.5 * np.sum((gradient[movable] @ unit_axes(outer[np.ix_(movable, movable)])) ** 2)
        if gain < TOLERANCE or left <= 0 or stuck:
            return Fit(specification, free, value, bool(gain < TOLERANCE))
        # The gain is at most half the number of firms. Near that, no metric holds for long.
        far = bool(gain > len(objective.histories) / 10) and left > max_iterations / 2
        if far or axes is None:
            axes = newton_axes(objective, free) if searched and not far else unit_axes(outer)
        moved, steps = _climb(objective, free, value, axes, min(left, STEPS_WHEN_FAR if far else STEPS_IN_A_ROUND))
        stuck = (searched or far) and np.array_equal(moved, free)
        free, left, searched, axes = moved, left - steps, not far, None


def highest_of(fits: list[Fit]) -> Fit:
    highest = max(fit.log_likelihood for fit in fits)
    if not np.isfinite(highest):
        raise EstimationError(Status.NO_MAXIMUM.because("the likelihood is not finite at any start"))
    # The first of the equals, so that a larger model that gains nothing stays at the nested one's estimate.
    agreeing = [fit for fit in fits if fit.log_likelihood > highest - 100 * TOLERANCE]
    return replace(max(agreeing, key=lambda fit: fit.converged), starts_agreeing=len(agreeing))
