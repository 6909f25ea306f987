"""The likelihood of sales and survival (equations 19 to 24), with each firm's scores."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import roots_legendre

from firmdyn.core.arrays import FloatArray
from firmdyn.studies.abbring_campbell.method.histories import Histories
from firmdyn.studies.abbring_campbell.method.kernel import MOST_NODES, firm_terms
from firmdyn.studies.abbring_campbell.model import (
    EXITED,
    HAZARD,
    PERSISTENCE,
    SCALARS,
    SURVIVED,
    TRANSITORY,
    Parameters,
    owner_filter,
)

NODE_DENSITY = 1.6
_LARGEST_LOG = 300.0
"""A cap on the logarithm of a score, so that the score's square does not overflow."""


@dataclass(frozen=True)
class Contributions:
    values: FloatArray
    """Each firm's log-likelihood."""
    scores: FloatArray
    """Its derivatives, in the order of `Parameters.as_vector`."""
    resolved: bool
    """False if the quadrature needed more nodes than its limit, so that the values are imprecise."""


@functools.cache
def _rules() -> FloatArray:
    rules = np.zeros((MOST_NODES // 8, 2, MOST_NODES))
    for index, count in enumerate(range(8, MOST_NODES + 1, 8)):
        nodes, weights = roots_legendre(count)
        rules[index, :, :count] = (nodes + 1) / 2, weights / 2
    return rules


def _revisions(parameters: Parameters) -> FloatArray:
    """One over the gain, and the variance of the revision of the owner's estimate (5)."""
    gain, surprise = owner_filter(parameters)
    return np.array([1 / gain, gain**2 * surprise])


def posterior_chains(parameters: Parameters, inverse_gain: FloatArray, revision_var: FloatArray) -> FloatArray:
    """The law of the owner's estimates given sales, indexed by the history's length less one, a row, and the age.

    The rows: the slope on the estimate before, the variance around that line, the variance, the precision's diagonal,
    its entry with the age before, the standard deviation, and the constant of the log density of sales.
    """
    horizon, rho, noise = parameters.horizon, parameters.persistence, parameters.transitory_var
    within = np.tri(horizon, horizon + 1)
    chains = np.zeros((horizon, 7, horizon + 1))
    slope, spread, variance, diagonal, beside, sd, constant = chains.transpose(1, 0, 2)
    diagonal[:, :-1] = 1 / revision_var + inverse_gain**2 / noise
    diagonal[:, :-2] += within[:, 1:-1] * rho**2 * (1 / revision_var + (1 - inverse_gain) ** 2 / noise)[1:]
    beside[:, 1:-1] = within[:, 1:-1] * rho * (inverse_gain * (1 - inverse_gain) / noise - 1 / revision_var)[1:]
    for age in reversed(range(horizon)):
        spread[:, age] = 1 / (diagonal[:, age] + beside[:, age + 1] * slope[:, age + 1])
        slope[:, age] = -beside[:, age] * spread[:, age]
    for age in range(horizon):
        variance[:, age] = spread[:, age] + slope[:, age] ** 2 * variance[:, age - 1]
    sd[:] = np.sqrt(variance)
    constant[:, :-1] = 0.5 * np.log(spread[:, :-1] / (2 * np.pi * revision_var * noise))
    return chains


def contributions(histories: Histories, parameters: Parameters, node_density: float = NODE_DENSITY) -> Contributions:
    """The paper's likelihood, or with an exit hazard h its mixture over the two reasons for an exit.

    A firm that is known to survive k periods has (1 - h)^k times the paper's likelihood. If it then exits, the paper's
    L(exit) becomes L(exit) + h L(survival).
    """
    hazard, paper = parameters.exit_hazard, replace(parameters, exit_hazard=None)
    by_choice_of = _by_choice(paper, node_density)
    chosen = by_choice_of(histories)
    if hazard is None:
        return chosen
    left = histories.fates == EXITED
    leavers = histories.take(left)
    stayed = by_choice_of(replace(leavers, fates=np.full(len(leavers), SURVIVED)))
    values, scores = chosen.values, np.column_stack([chosen.scores, np.zeros(len(histories))])
    by_choice = np.where(parameters.thresholds[leavers.lengths - 1] > -np.inf, values[left], -np.inf)
    with np.errstate(divide="ignore"):
        values[left] = np.logaddexp(by_choice, np.log(hazard) + stayed.values)
    per_hazard = np.exp(np.minimum(stayed.values - values[left], _LARGEST_LOG))
    by_chance = hazard * per_hazard[:, None]
    scores[left] = np.column_stack([(1 - by_chance) * chosen.scores[left] + by_chance * stayed.scores, per_hazard])
    survived = histories.lengths - (histories.fates != SURVIVED)
    scores[:, HAZARD] -= survived / (1 - hazard)
    return Contributions(values + survived * np.log1p(-hazard), scores, chosen.resolved and stayed.resolved)


def _by_choice(parameters: Parameters, node_density: float) -> Callable[[Histories], Contributions]:
    """Build the function that evaluates the paper's likelihood, in which every exit is the owner's choice.

    An infinite threshold is assumed to agree with the data: no firm exits at minus infinity, and all do at plus
    infinity.
    """
    horizon, revisions = parameters.horizon, _revisions(parameters)
    by_age = np.vstack([parameters.intercepts, parameters.thresholds, revisions])
    chains = posterior_chains(parameters, *revisions)
    # A complex step in each of the scalars differentiates the owner's filter without rounding error.
    stepped = parameters.as_vector()[:SCALARS, None] + 1e-30j * np.eye(SCALARS)
    moved = Parameters(*stepped, parameters.intercepts, parameters.thresholds)  # type: ignore[call-arg]
    through_filter = _revisions(moved).imag.reshape(-1, SCALARS) / 1e-30

    def of(histories: Histories) -> Contributions:
        if horizon != histories.horizon:
            raise ValueError(f"The parameters have {horizon} ages and the histories {histories.horizon}.")
        values, raw = np.empty(len(histories)), np.zeros((len(histories), 4 * horizon + 2))
        short = firm_terms(
            histories.sales,
            histories.lengths,
            histories.fates,
            by_age,
            float(parameters.persistence),
            float(parameters.transitory_var),
            chains,
            _rules(),
            float(node_density),
            values,
            raw,
        )
        scalars = raw[:, 2 * horizon : -2] @ through_filter
        scalars[:, [PERSISTENCE, TRANSITORY]] += raw[:, -2:]
        return Contributions(values, np.hstack([scalars, raw[:, : 2 * horizon]]), short == 0)

    return of
