"""The firm's problem, and the scale of profits at which entry just pays (step 1 of the algorithm in section 3.3).

    V(s, f) = max(0, W(s) - f)      W(s) = E[scale * a(s') + beta (1 - delta) V(s', f') | s]

The fixed cost is normal, so its expectation has a closed form and only W needs a grid.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.economy import Economy, Selection
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.grid import Demand

TOLERANCE = 1e-10
MAX_STEPS = 60


@dataclass(frozen=True)
class Choice:
    """The exit decision before production at one age, averaged over the fixed cost, at each state."""

    worth: FloatArray  # W
    stay: FloatArray  # the probability that f < W
    value: FloatArray  # E[V]

    def fixed_cost_paid(self) -> FloatArray:
        """The expected fixed cost paid, E[f; f < W]. A firm whose draw exceeds W exits and pays nothing."""
        return self.stay * self.worth - self.value


@dataclass(frozen=True)
class Policy:
    """The exit decision at each age. The last decision also applies at all later ages."""

    scale: float
    choices: tuple[Choice, ...]

    def at(self, age: int) -> Choice:
        return self.choices[min(age, len(self.choices) - 1)]


def free_entry(
    economy: Economy, demand: Demand, selection: Selection, guess: Policy | None = None, *, scale: float | None = None
) -> Policy:
    """Find the scale of profits at which the value of entry equals its cost, and the firms' policy at that scale.

    The value of entry is convex and increasing in the scale, so Newton's method converges from any start. It starts
    from `guess`, a policy on the same grid, or else from `scale`, which may come from any grid.
    """
    surprise = demand.transition @ np.exp(demand.shock)
    expected = [demand.ex_ante(age) * surprise for age in range(max(demand.settled_age, 1) + 1)]
    net_discount = economy.discount * (1 - economy.exogenous_exit)
    if scale is None:  # at this one the first year alone repays a lifetime's costs, so the root is below it
        scale = (economy.entry_cost + economy.fixed_cost / (1 - net_discount)) / float(
            np.sum(demand.entrants * expected[0])
        )
    worth: FloatArray = scale * expected[-1] / (1 - net_discount)
    if guess is not None and guess.choices[-1].worth.shape == worth.shape:
        scale, worth = guess.scale, guess.choices[-1].worth

    for _ in range(MAX_STEPS):
        choice, worth_slope = _settled_choice(economy, demand, scale, expected[-1], worth, selection.after_entry)
        choices = [choice]
        slope: FloatArray = choice.stay * worth_slope
        for age in reversed(range(len(expected) - 1)):
            young_worth = scale * expected[age] + net_discount * demand.expect(choices[0].value)
            choices.insert(0, _choose(economy, young_worth, selection.after_entry if age else selection.at_entry))
            slope = choices[0].stay * (expected[age] + net_discount * demand.expect(slope))
        surplus = np.sum(demand.entrants * choices[0].value) - economy.entry_cost
        marginal = np.sum(demand.entrants * slope)
        if abs(surplus) < TOLERANCE * scale * marginal:
            return Policy(float(scale), tuple(choices))
        step = np.clip(-surplus / marginal, -0.99 * scale, 10 * scale) if marginal > 0 else 10 * scale
        scale, worth = scale + step, choice.worth + step * worth_slope
    raise EstimationError(Status.NO_EQUILIBRIUM_FOUND.because("the value of entry does not meet the entry cost"))


def _choose(economy: Economy, worth: FloatArray, may_leave: bool) -> Choice:
    surplus = worth - economy.fixed_cost
    if not may_leave:
        return Choice(worth, np.ones_like(worth), surplus)
    stay, value = (surplus > 0).astype(float), np.maximum(surplus, 0)
    # Most states are so far from indifference that the draw of f cannot matter.
    sd = np.sqrt(economy.var_fixed_cost)
    close = np.abs(surplus) < 8 * sd
    standard = surplus[close] / sd
    stay[close] = chance = ndtr(standard)
    value[close] = sd * (standard * chance + np.exp(-(standard**2) / 2) / np.sqrt(2 * np.pi))
    return Choice(worth, stay, value)


def _settled_choice(
    economy: Economy, demand: Demand, scale: float, expected: FloatArray, worth: FloatArray, may_leave: bool
) -> tuple[Choice, FloatArray]:
    """Policy iteration for firms whose age no longer matters. Also gives dW / d scale."""
    net_discount = economy.discount * (1 - economy.exogenous_exit)
    identity = np.eye(len(demand.shock))
    worth, slope = worth.copy(), np.zeros_like(worth)
    unsolved = np.arange(len(worth))
    for _ in range(MAX_STEPS):
        choice = _choose(economy, worth[unsolved], may_leave)
        error = scale * expected[unsolved] + net_discount * demand.expect(choice.value) - choice.worth
        sides = np.concatenate([error, expected[unsolved]], axis=1).mT
        solution = np.linalg.solve(identity - net_discount * demand.transition * choice.stay, sides).mT
        worth[unsolved] += solution[:, :1]
        slope[unsolved] = solution[:, 1:]
        # Newton's method squares the error, so a step of this size leaves one near the tolerance.
        moved = np.abs(solution[:, :1]) > np.sqrt(TOLERANCE) * (economy.fixed_cost + np.abs(choice.worth))
        unsolved = unsolved[moved.any(axis=(1, 2))]
        if not len(unsolved):
            return _choose(economy, worth, may_leave), slope
    raise EstimationError(Status.NO_EQUILIBRIUM_FOUND.because("the firm's value did not converge"))
