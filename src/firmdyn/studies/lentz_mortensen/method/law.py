"""A firm's law of motion, which is all that the simulator needs from a steady state. Counterfactuals alter it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from firmdyn.core.arrays import FloatArray
from firmdyn.studies.lentz_mortensen.method.event_kernel import CELLS, NOISE_BITS, Tables, simulate_block
from firmdyn.studies.lentz_mortensen.method.steady_state import SteadyState

Keys = NDArray[np.uint64]
_LOG_EXPONENTIAL = np.log(-np.log1p(-np.clip(np.arange(CELLS + 1), 0.5, CELLS - 0.5) / CELLS))
_NORMAL = ndtri((np.arange(1 << NOISE_BITS) + 0.5) / (1 << NOISE_BITS))
_NORMAL /= _NORMAL.std()


@dataclass(frozen=True)
class Turnover:
    """The rates and shares that decide when products are gained and lost.

    Simulated moments jump as these change, and are continuous in all other parameters.
    """

    destruction_rate: float
    creation_rate: FloatArray
    type_share: FloatArray


@dataclass(frozen=True)
class Law:
    """The law of motion of a firm's products, value added and wage bill. Each array has one entry for each type."""

    turnover: Turnover
    growth: float
    demand_drift: float
    demand_mean: float
    demand_origin: float
    demand_shape: float
    step_origin: FloatArray
    """The lower limit of q - 1."""
    step_scale: FloatArray
    step_shape: float
    least_cost_share: float
    wage: float
    labor_share: float
    """w / (w + kappa)."""
    research_cost: FloatArray
    """w c(gamma)."""
    var_noise: tuple[float, float]
    extra_age: float = 0.0
    """Added to the age of the products that exist at time zero. It is zero except in `conjectured_errors`."""

    @classmethod
    def of(cls, state: SteadyState) -> Self:
        given = state.parameters
        return cls(
            turnover=Turnover(state.destruction_rate, state.creation_rate, state.firm_share),
            growth=state.growth,
            demand_drift=state.demand_drift,
            demand_mean=given.demand_mean,
            demand_origin=given.demand_origin,
            demand_shape=given.demand_shape,
            step_origin=np.zeros(given.types),
            step_scale=np.array(given.step_scale),
            step_shape=given.step_shape,
            least_cost_share=given.least_cost_share,
            wage=given.wage,
            labor_share=given.wage / (given.wage + given.capital_cost),
            research_cost=given.wage * state.researchers(state.creation_rate),
            var_noise=(given.var_noise_value_added, given.var_noise_wage_bill),
        )

    def with_types(self, shares: FloatArray) -> Self:
        return replace(self, turnover=replace(self.turnover, type_share=shares))

    @cached_property
    def tables(self) -> Tables:
        turnover, exponents = self.turnover, np.array([1, 1 / self.demand_shape, 1 / self.step_shape])
        ratio = np.maximum(turnover.creation_rate / turnover.destruction_rate, 1e-300)
        variance = np.array(self.var_noise, dtype=float)[:, None]
        return Tables(
            destruction_rate=float(turnover.destruction_rate),
            demand_drift=float(self.demand_drift),
            extra_age=float(self.extra_age),
            demand_origin=float(self.demand_origin),
            demand_scale=float(self.demand_mean - self.demand_origin) / math.gamma(1 + exponents[1]),
            demand_exponent=float(exponents[1]),
            step_exponent=float(exponents[2]),
            least_cost_share=float(self.least_cost_share),
            labor_share=float(self.labor_share),
            cumulative_share=np.cumsum(turnover.type_share, dtype=float),
            creation_rate=turnover.creation_rate.astype(float),
            single_product=-ratio / np.log1p(-ratio),
            step_origin=self.step_origin.astype(float),
            step_scale=self.step_scale.astype(float),
            research_cost=self.research_cost.astype(float),
            quantiles=np.exp(exponents[:, None] * _LOG_EXPONENTIAL),
            noise=np.exp(np.sqrt(variance) * _NORMAL - variance / 2),
        )

    def levels(self, dates: FloatArray) -> FloatArray:
        """The level of productivity at each date. Real value added, wage bills and the wage all grow with it."""
        return np.exp(self.growth * dates)

    def draw(
        self, keys: Keys, firms: int, dates: FloatArray, *, entry: tuple[float, float] | None = None, siblings: int = 1
    ) -> tuple[FloatArray, FloatArray]:
        """Simulate value added and the wage bill, each of shape (panels, dates, firms).

        The firms are those of the steady state at time zero or, if `entry` is given, entrants over that period.
        """
        value_added, wage_bill = np.empty((2, len(keys), len(dates), firms))
        period, lineage = ((float(entry[0]), float(entry[1])), siblings) if entry else ((0.0, 0.0), 0)
        simulate_block(self.tables, keys, dates, self.levels(dates), period, lineage, value_added, wage_bill)
        return value_added, wage_bill


def panel_keys(rng: np.random.Generator, panels: int) -> Keys:
    """Draw a random key for each simulated panel. Reusing the keys gives common random numbers."""
    return rng.integers(1 << 64, size=panels, dtype=np.uint64)


def draw_entrants(state: SteadyState, law: Law, keys: Keys, firms: int, dates: FloatArray) -> tuple[FloatArray, ...]:
    """Simulate the firms that enter after time zero, in an economy whose steady state has `firms` firms."""
    count = round(firms * state.parameters.entry_rate / state.firm_mass.sum() * dates[-1])
    return law.with_types(np.array(state.parameters.entry_share)).draw(keys, count, dates, entry=(0, dates[-1]))
