"""The steady state for any number of types, and the sources of its growth.

With C = w c0 / Z and the drift of a product's demand d = g (1 - sigma):

    C (1 + c1) gamma^c1 = nu = pi / (r + delta - d) + C c1 gamma^(1 + c1) / (r + delta)      (11, 32)
    K = eta phi / (delta - gamma), which sum to one over the types                            (17, 19)
    g = sum of (eta phi + K gamma) E[ln q]                                                    (24)
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status
from firmdyn.studies.lentz_mortensen.model import Parameters, by_type, mean_log_step, median_step, profit_rate

HIGHEST_DESTRUCTION = 3.0


class NoSteadyState(EstimationError):
    """The parameters have no steady state that can be simulated."""

    def __init__(self, why: str) -> None:
        super().__init__(Status.NO_STEADY_STATE.because(f"{why}"))


@dataclass(frozen=True)
class SteadyState:
    """The steady state of an economy. Each array has one entry for each type."""

    parameters: Parameters
    destruction_rate: float
    """delta."""
    growth: float
    """g."""
    creation_rate: FloatArray
    """gamma."""
    profit_rate: FloatArray
    """The mean of pi."""
    mean_log_step: FloatArray
    """E[ln q]."""

    @property
    def entry_flow(self) -> FloatArray:
        """eta phi."""
        return self.parameters.entry_rate * np.array(self.parameters.entry_share)

    @property
    def demand_drift(self) -> float:
        """g (1 - sigma) (equation 6)."""
        return self.growth * (1 - self.parameters.substitution)

    @property
    def product_share(self) -> FloatArray:
        """K (equation 17)."""
        return self.entry_flow / (self.destruction_rate - self.creation_rate)

    @property
    def mean_products(self) -> FloatArray:
        """E[k] (equation 16)."""
        ratio = np.maximum(self.creation_rate / self.destruction_rate, 1e-300)
        return -ratio / (1 - ratio) / np.log1p(-ratio)

    @property
    def firm_mass(self) -> FloatArray:
        """M (equation 14)."""
        return self.product_share / self.mean_products

    @property
    def firm_share(self) -> FloatArray:
        """phi*."""
        return self.firm_mass / self.firm_mass.sum()

    @property
    def product_value(self) -> FloatArray:
        """nu, in units of mean demand (equation 11)."""
        given = self.parameters
        return given.wage * given.cost_scale * (1 + given.cost_curvature) * self.creation_rate**given.cost_curvature

    def researchers(self, rate: FloatArray) -> FloatArray:
        """c(gamma)."""
        given = self.parameters
        return given.demand_mean * given.cost_scale * rate ** (1 + given.cost_curvature)

    def growth_sources(self) -> dict[str, float]:
        """The three terms of equation 35."""
        at_entry, gain = np.array(self.parameters.entry_share), self.creation_rate * self.mean_log_step
        return {
            "entry": float(self.entry_flow @ self.mean_log_step),
            "residual": float(gain @ at_entry),
            "selection": float(gain @ (self.product_share - at_entry)),
        }

    def terms(self) -> dict[str, float]:
        """The parameters and every quantity that they imply, by name."""
        given, sources = self.parameters, self.growth_sources()
        # Equation 12: a potential entrant's marginal cost is the mean value of a product.
        entrant_rate = (self.creation_rate**given.cost_curvature @ given.entry_share) ** (1 / given.cost_curvature)
        entrants = given.entry_rate / entrant_rate
        research = self.product_share @ self.researchers(self.creation_rate) + entrants * self.researchers(entrant_rate)
        demand = given.demand_mean * self.destruction_rate / (self.destruction_rate - self.demand_drift)
        production = demand * self.product_share @ (1 - self.profit_rate) / (given.wage + given.capital_cost)
        terms = {
            "growth": self.growth,
            **{f"share_{name}": part / self.growth for name, part in sources.items()},
            **{f"growth_{name}": part for name, part in sources.items()},
            "destruction_rate": self.destruction_rate,
            "potential_entrants": float(entrants),
            "labor_supply": float(production + research),
            "research_share": float(research / (production + research)),
            **given.terms(),
            **by_type("median_step", [median_step(scale, given.step_shape) for scale in given.step_scale]),
        }
        for name in ("creation_rate", "profit_rate", "mean_log_step", "product_value"):
            terms |= by_type(name, getattr(self, name))
        for name in ("product_share", "firm_share", "mean_products"):
            terms |= by_type(name, getattr(self, name))
        return terms


def _creation_rate(profits: float, cost: float, curvature: float, discount: float, ceiling: float) -> float:
    """Solve equation 32 for gamma, or return `ceiling` if gamma is above it. `profits` is already discounted.

    The equation is concave and increasing in gamma^c1, so Newton's method climbs to the root from zero.
    """
    power = rate = 0.0
    for _ in range(100):
        shortfall = profits / cost - power * (1 + curvature - curvature * rate / discount)
        step = shortfall / ((1 + curvature) * (1 - rate / discount))
        power += step
        if power >= ceiling**curvature:
            return ceiling
        rate = power ** (1 / curvature)
        if step <= 1e-14 * power:
            break
    return rate


def _given_growth(given: Parameters, profits: list[float], growth: float) -> tuple[float, list[float]]:
    """The destruction rate at which the product shares sum to one, and the creation rates that go with it."""
    drift, cost = growth * (1 - given.substitution), given.wage * given.cost_scale

    def rates(destruction: float) -> list[float]:
        discount = given.interest_rate + destruction
        return [
            _creation_rate(profit / (discount - drift), cost, given.cost_curvature, discount, destruction)
            for profit in profits
        ]

    def excess(destruction: float) -> float:
        gaps = [destruction - rate for rate in rates(destruction)]
        if min(gaps) <= 0:
            return -given.entry_rate
        return 1 / sum(share / gap for share, gap in zip(given.entry_share, gaps, strict=True)) - given.entry_rate

    lowest = max(given.entry_rate / 2, drift)
    if lowest >= HIGHEST_DESTRUCTION or excess(lowest) >= 0:
        raise NoSteadyState("the demand for a product grows faster than products are destroyed")
    if excess(HIGHEST_DESTRUCTION) <= 0:
        raise NoSteadyState(f"products would be replaced over {HIGHEST_DESTRUCTION:g} times a year")
    destruction = brentq(excess, lowest, HIGHEST_DESTRUCTION, xtol=1e-15)
    return destruction, rates(destruction)


def solve(given: Parameters) -> SteadyState:
    """Solve for the steady state. The secant method finds the growth rate, with an inner solve for destruction."""
    profits = [profit_rate(scale, given.step_shape, given.least_cost_share) for scale in given.step_scale]
    steps = np.array([mean_log_step(scale, given.step_shape) for scale in given.step_scale])
    if max(profits) < 1e-12:
        raise NoSteadyState("no type improves on the products that it replaces")
    growth, before = 0.0, None
    for _ in range(50):
        destruction, rates = _given_growth(given, profits, growth)
        if max(rates) > (1 - 1e-6) * destruction:
            raise NoSteadyState("one type's firms would grow without limit")
        state = SteadyState(given, destruction, growth, np.array(rates), np.array(profits), steps)
        gap = destruction * float(state.product_share @ steps) - growth
        if abs(gap) <= 1e-9 * growth:
            return state
        slope = min((gap - before[1]) / (growth - before[0]), -0.1) if before else -1.0
        before, growth = (growth, gap), max(growth - gap / slope, growth / 2)
    raise NoSteadyState("the growth rate did not settle")
