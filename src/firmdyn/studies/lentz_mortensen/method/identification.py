"""Which parameters the moments identify weakly, from the sandwich formula at the estimate."""

import numpy as np

from firmdyn.core.arrays import FloatArray
from firmdyn.studies.lentz_mortensen.method.criterion import Criterion
from firmdyn.studies.lentz_mortensen.method.steady_state import solve

WEAK = 0.5
"""A parameter is weakly identified if its local standard error exceeds this fraction of its scale (see `is_weak`)."""
ALIKE, _FLAT = 0.15, 1e-4


def local_response(criterion: Criterion, point: FloatArray) -> dict[str, FloatArray]:
    """The derivative of each term's estimate with respect to the moments in the fit, from a linear approximation.

    Parameters on a bound are held there. If some direction in the parameters moves no moment, its response is made very
    large, so that it shows as weak identification. A pseudo-inverse would make it zero.
    """
    space = criterion.space
    held = [name for names in space.on_bounds(point) for name in names]
    free = [index for index, name in enumerate(space.names) if name not in held]

    def terms(at: FloatArray) -> dict[str, float]:
        return solve(space.parameters(at)).terms()

    here, gradients = terms(point), []
    for index in free:
        moved, step = criterion.neighbour(point, index, 1e-4)
        gradients.append((np.array(list(terms(moved).values())) - list(here.values())) / (step or np.nan))
    left, strength, right = np.linalg.svd(criterion.slopes(point)[:, free], full_matrices=False)
    response = np.array(gradients).T @ (right.T / np.maximum(strength, _FLAT)) @ left.T @ criterion.whitener
    return dict(zip(here, response, strict=True))


def sandwich(response: dict[str, FloatArray], covariance: FloatArray) -> dict[str, float]:
    """Each term's sandwich standard error. `covariance` is the covariance of the moments in the fit."""
    return {term: float(np.sqrt(row @ covariance @ row)) for term, row in response.items()}


def _has_a_twin(kind: str, terms: dict[str, float]) -> bool:
    """Whether another type has nearly the same quality steps. The moments cannot divide firms between such types."""
    steps = {term: value for term, value in terms.items() if term.startswith("mean_log_step.")}
    own, largest = steps.pop(f"mean_log_step.{kind}"), max(steps.values(), default=0)
    return any(abs(own - other) < ALIKE * max(own, largest) for other in steps.values())


def is_weak(term: str, terms: dict[str, float], error: float) -> bool:
    """Whether a term is weakly identified: its standard error is large against its scale.

    The scale is usually the estimate itself. A term that may well be zero is judged against a related quantity, such as
    total growth or the largest value over the types.
    """
    name, _, kind = term.partition(".")
    if name in ("entry_share", "firm_share", "product_share") and _has_a_twin(kind, terms):
        return True
    scale = abs(terms[term])
    if term.startswith("share_"):
        scale = 0.5
    elif term.startswith("growth_"):
        scale = terms["growth"] / 2
    elif name == "demand_origin":
        scale = terms["demand_mean"] / 2
    elif name == "median_step":
        scale = max(value - 1 for other, value in terms.items() if other.startswith(name))
    elif name in ("step_scale", "creation_rate", "profit_rate", "mean_log_step", "product_value"):
        scale = max(value for other, value in terms.items() if other.startswith(name))
    return not error <= WEAK * scale
