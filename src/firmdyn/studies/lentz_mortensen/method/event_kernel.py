"""The simulator's kernel: firms' histories, event by event.

A firm with k products gains one at the rate k gamma and loses one at the rate k delta. That is a branching process in
which each product lives an exponential time and begets others while it lives. Each product draws its numbers from a
hash of its place in the family tree, so a change of parameters that adds or removes a product leaves all others as
they were, and no firm depends on which thread simulates it.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from firmdyn.core.arrays import FloatArray
from firmdyn.numerics.compiling import compiled, inner
from firmdyn.numerics.lanes import is_below, of_width, rounded_product, store

CELLS, EXACT_CELLS, NOISE_BITS = 2048, 32, 12
"""Quantiles are interpolated in a table of CELLS cells, except in the EXACT_CELLS at either end."""
_STACK, WIDTH = 1 << 14, 4
load, same = of_width(WIDTH)
_IN_A_CELL = np.uint64((1 << 32) // CELLS)
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Tables(NamedTuple):
    """A `law.Law` in the form that the kernel reads."""

    destruction_rate: float
    demand_drift: float
    demand_origin: float
    demand_scale: float
    demand_exponent: float
    step_exponent: float
    least_cost_share: float
    labor_share: float
    cumulative_share: FloatArray
    creation_rate: FloatArray
    single_product: FloatArray
    step_origin: FloatArray
    step_scale: FloatArray
    research_cost: FloatArray
    quantiles: FloatArray
    """Three rows of quantiles: of a standard exponential, and of its powers for demand and for the quality step."""
    noise: FloatArray
    """Two rows of equally likely multiplicative measurement errors: for value added, and for the wage bill."""
    extra_age: float = 0.0


@inner()
def _hash(key: np.uint64, index: int) -> np.uint64:
    """Output number `index` of the SplitMix64 generator that starts at `key`."""
    bits = key + np.uint64(index) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inner()
def _draws(bits: np.uint64) -> tuple[np.uint64, np.uint64]:
    """Split 64 random bits into two whole numbers below 2^32."""
    return bits >> np.uint64(32), bits & np.uint64(0xFFFFFFFF)


@inner()
def _uniform(draw: np.uint64) -> float:
    return float((np.int64(draw) + 0.5) / 2.0**32)


@inner(forceinline=True)
def quantile(table: FloatArray, exponent: float, draw: np.uint64) -> float:
    """A quantile of E^exponent, where E is standard exponential.

    The high bits of `draw` choose a cell of the table, and the other bits the position within that cell.
    """
    cell, within = draw // _IN_A_CELL, np.int64(draw % _IN_A_CELL)
    low, high = table[cell], table[cell + np.uint64(1)]
    value = low + (within + 0.5) / _IN_A_CELL * (high - low)
    if cell < np.uint64(EXACT_CELLS) or cell >= np.uint64(CELLS - EXACT_CELLS):
        value = (-math.log1p(-_uniform(draw))) ** exponent
    return float(value)


@inner()
def _products(uniform: float, ratio: float, single: float) -> int:
    """Draw a firm's number of products by inverting the logarithmic distribution (equation 15)."""
    count, mass = 1, single
    while uniform > mass and mass > 1e-18:
        uniform -= mass
        mass *= ratio * count / (count + 1)
        count += 1
    return count


@compiled()
def simulate_block(
    tables: Tables,
    keys: NDArray[np.uint64],
    dates: FloatArray,
    levels: FloatArray,
    entry: tuple[float, float],
    siblings: int,
    value_added: FloatArray,
    wage_bill: FloatArray,
) -> None:
    """Simulate `value_added` and `wage_bill` in place, by equations 28 and 29.

    Both arrays have the shape (panels, dates, firms), with zeros where a firm is not in business. `keys` has a random
    key for each panel, and `levels` the level of productivity at each date.

    If `siblings` is zero, the firms are drawn from the steady state at time zero. Otherwise they enter uniformly over
    the period `entry`, and every `siblings` consecutive firms share what is drawn at birth: the type, and the first
    product's demand and quality step.
    """
    times, demands, steps = tables.quantiles[0], tables.quantiles[1], tables.quantiles[2]
    sales_noise, wage_noise, mask = tables.noise[0], tables.noise[1], np.uint64((1 << NOISE_BITS) - 1)
    cumulative, drift, horizon = tables.cumulative_share, tables.demand_drift, dates[-1]
    lifetime, waiting, births = 1 / tables.destruction_rate, np.empty(_STACK, np.uint64), np.empty(_STACK)
    padded = -(-len(dates) // WIDTH) * WIDTH
    when, ageing, sales, wages = np.zeros(padded), np.zeros(padded), np.zeros(padded), np.zeros(padded)
    for date in range(len(dates)):
        when[date], ageing[date] = dates[date], math.exp(drift * dates[date])

    for panel in range(len(keys)):
        for firm in range(value_added.shape[2]):
            firm_key = _hash(keys[panel], firm)
            lineage = _hash(keys[panel], firm - firm % siblings) if siblings else firm_key
            for_type, for_size = _draws(_hash(lineage, 1))
            kind = np.uint64(0)
            for other in range(len(cumulative) - 1):
                kind += np.uint64(_uniform(for_type) > cumulative[other])
            creation, research = tables.creation_rate[kind], tables.research_cost[kind]
            step_origin, step_scale = 1 + tables.step_origin[kind], tables.step_scale[kind]
            roots = 1 if siblings else _products(_uniform(for_size), creation * lifetime, tables.single_product[kind])

            for root in range(roots):
                key, pending = _hash(firm_key, 3 + root), 0
                traits = _hash(_hash(lineage, 3 + root) if siblings else key, 1)
                for_life, for_age = _draws(_hash(key, 2))
                if siblings:
                    born = since = entry[0] + _uniform(for_age) * (entry[1] - entry[0])
                else:
                    born, since = -lifetime * quantile(times, 1.0, for_age) - tables.extra_age, 0.0

                while True:
                    lost = since + lifetime * quantile(times, 1.0, for_life)
                    for_demand, for_step = _draws(traits)
                    spread = quantile(demands, tables.demand_exponent, for_demand)
                    demand = (tables.demand_origin + tables.demand_scale * spread) * math.exp(-drift * born)
                    step = step_origin + step_scale * quantile(steps, tables.step_exponent, for_step)
                    labor = demand * tables.labor_share * max(1 / step, tables.least_cost_share)
                    for part in range(padded // WIDTH):
                        at = (part * WIDTH,)
                        held = is_below(load(when, at), same(lost)) - is_below(load(when, at), same(since))
                        paid = rounded_product(same(labor), load(ageing, at)) + research
                        store(sales, at, load(sales, at) + held * (demand * load(ageing, at)))
                        store(wages, at, load(wages, at) + held * paid)

                    child, until = 3, min(lost, horizon)
                    while creation > 0:
                        child_key = _hash(key, child)
                        since += quantile(times, 1.0, _draws(child_key)[0]) / creation
                        if since >= until:
                            break
                        if pending == _STACK:
                            raise OverflowError("a firm has too many products to simulate")
                        waiting[pending], births[pending] = child_key, since
                        pending, child = pending + 1, child + 1
                    if pending == 0:
                        break
                    pending -= 1
                    key, born, since = waiting[pending], births[pending], births[pending]
                    traits, for_life = _hash(key, 1), _draws(_hash(key, 2))[0]

            noise_key = _hash(firm_key, 2)
            for date in range(len(dates)):
                for_wages, for_sales = _draws(_hash(noise_key, date + 1))
                value_added[panel, date, firm] = sales[date] * levels[date] * sales_noise[for_sales & mask]
                wage_bill[panel, date, firm] = wages[date] * levels[date] * wage_noise[for_wages & mask]
                sales[date] = wages[date] = 0.0
