"""Maximum likelihood for one model: ECM from a start, then quasi-Newton steps, because ECM crawls near a boundary."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status
from firmdyn.inference.curvature import jacobian
from firmdyn.studies.klette_raknerud.method.ecm import ecm_step
from firmdyn.studies.klette_raknerud.method.likelihood import Likelihood
from firmdyn.studies.klette_raknerud.method.patterns import Moments
from firmdyn.studies.klette_raknerud.method.posterior import joint_law
from firmdyn.studies.klette_raknerud.method.specification import Specification
from firmdyn.studies.klette_raknerud.model import Parameters, covariance, triangular_factor

Objective = Callable[[FloatArray], tuple[float, FloatArray]]
ECM_ITERATIONS = 5
ROUNDS = 4
DRAW_TOLERANCE = 1e-3
"""The tolerance of a bootstrap replication. It leaves an estimate within 0.05 standard errors of the maximum."""


@dataclass(frozen=True)
class Fit:
    specification: Specification
    vector: FloatArray
    log_likelihood: float
    information: FloatArray
    """Minus the Hessian of the log-likelihood."""
    converged: bool

    @property
    def parameters(self) -> Parameters:
        return self.specification.parameters(self.vector)


def objective(likelihood: Likelihood, specification: Specification) -> Objective:
    """The log-likelihood and its gradient as functions of the model's vector."""

    def evaluate(vector: FloatArray) -> tuple[float, FloatArray]:
        value, gradient = likelihood(specification.parameters(vector))
        return value, specification.pull_back(vector, gradient)

    return evaluate


def moment_start(moments: Moments) -> Parameters:
    """Rough full-rank parameters: a pooled regression, with its residual variance shared out by rule of thumb."""
    size, years = len(moments.measures), len(moments.years)
    year_means = moments.by_year([part.cell_means for part in moments.blocks]) / moments.year_counts()[:, None]
    eye, zero = np.eye(size), np.zeros(size)
    about_years = Parameters(eye, eye, eye, eye, zero, zero, np.zeros((years, size)))
    levels, changes, pairs = np.zeros((size + 1, size + 1)), np.zeros((size + 1, size + 1)), 0.0
    for part in moments.blocks:
        steps = part.block.ages.shape[1]
        centred = replace(part, cell_means=part.cell_means - year_means[part.block.cell_years])
        products = centred.products(about_years).sum(axis=0).reshape(steps, size + 1, steps, size + 1)
        difference = np.diff(np.eye(steps), axis=0)
        levels += np.einsum("sisj->ij", products) / moments.year_counts().sum()
        changes += np.einsum("st,sitj->ij", difference.T @ difference, products)
        pairs += part.counts.sum() * (steps - 1)
    if not pairs:
        raise EstimationError(Status.NOT_IDENTIFIED.because("no firm has two usable years"))
    if moments.has_capital and levels[-1, -1] < 1e-12:
        raise EstimationError(
            Status.NOT_IDENTIFIED.because("lagged capital is the same for all firms; set lagged_capital: false")
        )
    capital = levels[:-1, -1] / (levels[-1, -1] or 1.0)
    net = np.column_stack([eye, -capital])
    level, change = net @ levels @ net.T, net @ changes @ net.T / pairs
    if np.linalg.eigvalsh(change)[0] < 1e-10 * max(np.trace(change), 1e-4):
        raise EstimationError(
            Status.NOT_IDENTIFIED.because(
                "a measure never changes, or is an exact function of the others; leave it out of `measures`"
            )
        )
    level_factor, change_factor = triangular_factor(0.7 * level, size), triangular_factor(change / 3, size)
    year_effects = year_means @ net.T
    return Parameters(change_factor, level_factor, level_factor, change_factor, capital, zero, year_effects)


def as_start(parameters: Parameters, specification: Specification, *, lift: float = 1e-3) -> FloatArray:
    """Convert any parameters to a starting vector that meets the model's restrictions.

    A little is added to each variance, because the gradient at a zero eigenvalue is zero and a search would stay there.
    """
    size = len(specification.measures)
    floor = lift * np.diag(np.diag(covariance(parameters.noise) + covariance(parameters.innovation)))
    ranks = {"innovation": specification.rank, "intrinsic": specification.rank, "incumbent": size, "noise": size}
    factors = {k: triangular_factor(covariance(getattr(parameters, k)) + floor, rank) for k, rank in ranks.items()}
    return specification.vector(replace(parameters, **factors))


def random_start(rough: Parameters, rng: np.random.Generator) -> Parameters:
    """Random starting values: the rough parameters, with their loadings rotated and rescaled at random."""
    shape = rough.innovation.shape
    return replace(
        rough,
        innovation=rough.innovation @ rng.normal(size=shape) / np.sqrt(shape[0]),
        intrinsic=rough.intrinsic @ rng.normal(size=shape) / np.sqrt(shape[0]),
    )


def _information_on_years(moments: Moments, parameters: Parameters) -> FloatArray:
    """The year effects' block of the information matrix.

    The year effects are means, so the block is the inverse covariance of each firm's series, summed by year.
    """
    size = len(parameters.capital)
    information = np.zeros((parameters.year_effects.size,) * 2)
    for part in moments.blocks:
        block = part.block
        precision = joint_law(block.ages, block.born, parameters).precision
        places = (size * block.cell_years[:, :, None] + np.arange(size)).reshape(len(block.cell_years), -1)
        for pattern, own, count in zip(block.cell_pattern, places, part.cell_counts, strict=True):
            information[own[:, None], own] += count * precision[pattern]
    return information


def _information(evaluate: Objective, moments: Moments, specification: Specification, vector: FloatArray) -> FloatArray:
    """The information matrix, or minus the Hessian (equation 34).

    The block of the many year effects has a closed form. The rest comes from finite differences of the exact gradient.
    """
    years = specification.places["year_effects"].ravel()
    others = np.eye(len(vector))[:, np.setdiff1d(np.arange(len(vector)), years)]
    information = -jacobian(lambda move: evaluate(vector + others @ move)[1], np.zeros(others.shape[1])) @ others.T
    information[:, years] = information[years].T
    information[years[:, None], years] = _information_on_years(moments, specification.parameters(vector))
    return (information + information.T) / 2


def metric(information: FloatArray) -> FloatArray:
    """Directions, as columns, in which the log-likelihood has about unit curvature."""
    scale = np.sqrt(np.maximum(np.abs(np.diag(information)), 1.0))
    curvature, directions = np.linalg.eigh(information / np.outer(scale, scale))
    return directions / np.sqrt(np.maximum(np.abs(curvature), 1e-5)) / scale[:, None]


def _climb(
    evaluate: Objective, start: FloatArray, directions: FloatArray, tolerance: float, max_iterations: int
) -> tuple[float, FloatArray, float]:
    """Quasi-Newton steps. Returns the log-likelihood, the vector, and what a Newton step would still gain."""

    def descend(point: FloatArray) -> tuple[float, FloatArray]:
        value, gradient = evaluate(start + directions @ point)
        return -value, -gradient @ directions

    options = {"maxiter": max_iterations, "maxcor": 30, "ftol": 0.0, "gtol": np.sqrt(2 * tolerance / len(start))}
    found = minimize(descend, np.zeros(len(start)), jac=True, method="L-BFGS-B", options=options)
    return -found.fun, start + directions @ found.x, found.jac @ found.jac / 2


def fit_model(
    moments: Moments,
    specification: Specification,
    starts: Sequence[Parameters],
    *,
    tolerance: float = 1e-6,
    max_iterations: int = 1000,
) -> Fit:
    """The highest maximum reached from the starts. ECM improves the first, which then sets the scale for all."""
    evaluate = objective(Likelihood(moments), specification)
    vectors = [as_start(start, specification) for start in starts]
    for _ in range(ECM_ITERATIONS):
        _, vectors[0] = ecm_step(moments, specification, vectors[0])
    directions = metric(_information(evaluate, moments, specification, vectors[0]))
    climbs = []
    for vector in vectors:
        try:
            climbs.append(_climb(evaluate, vector, directions, tolerance / 100, max_iterations))
        except np.linalg.LinAlgError:
            continue
    if not climbs:
        raise EstimationError(
            Status.NO_MAXIMUM.because(
                "the likelihood rises without limit, as with very few firms or collinear measures"
            )
        )
    value, vector, _ = max(climbs, key=lambda climb: climb[0])

    for round_ in range(1, ROUNDS + 1):
        information = _information(evaluate, moments, specification, vector)
        directions = metric(information)
        slope = evaluate(vector)[1] @ directions
        # A sum of millions of terms cannot be known to 1e-6.
        settled = slope @ slope / 2 < max(tolerance, 1e-12 * abs(value))
        is_maximum = np.linalg.eigvalsh(directions.T @ information @ directions)[0] > -0.9
        if (converged := bool(settled and is_maximum)) or round_ == ROUNDS:
            break
        restart = vector if is_maximum else as_start(specification.parameters(vector), specification)
        value, vector, _ = _climb(evaluate, restart, directions, tolerance / 100, max_iterations)
    return Fit(specification, vector, value, information, converged)


def refit(likelihood: Likelihood, fit: Fit, directions: FloatArray, *, max_iterations: int = 1000) -> Parameters:
    """Maximise a bootstrap sample's likelihood, starting from the full sample's fit.

    `directions` is the `metric` of that fit's information matrix.
    """
    evaluate = objective(likelihood, fit.specification)
    start = as_start(fit.parameters, fit.specification)
    _, vector, gain = _climb(evaluate, start, directions, DRAW_TOLERANCE, max_iterations)
    if not gain < DRAW_TOLERANCE:
        raise EstimationError(Status.NOT_CONVERGED.value)
    return fit.specification.parameters(vector)
