"""Panels from the statistical process and from the structural economy. Neither has a grid: all draws are continuous."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.ndimage import map_coordinates

from firmdyn.core.arrays import FloatArray
from firmdyn.core.settings import Published
from firmdyn.studies.pugsley_sedlacek_sterk.method.printed import printed_economy, printed_process
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.cohort import Cohort, cohort_of
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.economy import Economy
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.grid import Grid, discretise
from firmdyn.studies.pugsley_sedlacek_sterk.model import SizeProcess
from firmdyn.studies.pugsley_sedlacek_sterk.settings import Simulation

FIRST_YEAR = 1979
DEFAULT_FIRMS = 20_000
# The paper prints neither, and neither moves an autocovariance.
MEAN_THETA = 1.5
EFFECT_SD = 0.3
_FINE_GRID = Grid(levels=48, gaps=20, shocks=120)


def log_sizes(process: SizeProcess, firms: int, ages: int, rng: np.random.Generator) -> FloatArray:
    """One row a firm and one column an age, by the recursions of section 2.3."""

    def draw(variance: float) -> FloatArray:
        return np.sqrt(variance) * rng.standard_normal(firms)

    theta, u, v, w = MEAN_THETA + draw(process.var_theta), draw(process.var_u), draw(process.var_v), np.zeros(firms)
    sizes = np.empty((firms, ages))
    for age in range(ages):
        u, v, w = process.rho_u * u + theta, process.rho_v * v, process.rho_w * w + draw(process.var_eps)
        sizes[:, age] = u + v + w + draw(process.var_z)
    return sizes


def simulate(
    process: SizeProcess, firms: int, options: Simulation, rng: np.random.Generator, *, exit_rate: float = 0.0
) -> pd.DataFrame:
    """A panel in standard columns, with industry and cohort effects, and exit that does not depend on size."""
    sizes = np.exp(log_sizes(process, firms, options.years, rng))
    if exit_rate:
        sizes[np.arange(options.years) >= rng.geometric(exit_rate, firms)[:, None]] = np.nan
    return _as_panel(sizes, options, rng, EFFECT_SD)


def firm_lives(cohort: Cohort, entrants: int, ages: int, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
    """For the entrants that start: the demand shifter and the fixed cost paid at each age, NaN after exit."""
    economy = cohort.economy
    theta = rng.normal(economy.mean_theta, np.sqrt(economy.var_theta), entrants)
    start = rng.normal(0, np.sqrt(economy.var_u), entrants)
    u, shock = start, rng.normal(economy.mean_v, np.sqrt(economy.var_v), entrants)
    for age in range(ages):
        cost = rng.normal(economy.fixed_cost, np.sqrt(economy.var_fixed_cost), len(u))
        stays = cost < _worth(cohort, age, theta / (1 - economy.rho_u), start, shock)
        if age == 0:
            firm = np.cumsum(stays) - 1
            demand, paid = np.full((2, stays.sum(), ages), np.nan)
        else:
            stays &= rng.random(len(u)) >= economy.exogenous_exit
        firm, theta, start, u, shock = firm[stays], theta[stays], start[stays], u[stays], shock[stays]
        u = economy.rho_u * u + theta
        shock = economy.persistence * shock + rng.normal(0, np.sqrt(economy.var_eps), len(u))
        demand[firm, age], paid[firm, age] = np.exp(u + shock), cost[stays]
    return demand, paid


def simulate_economy(economy: Economy, firms: int, options: Simulation, rng: np.random.Generator) -> pd.DataFrame:
    """A panel of `firms` firms that start. Those who leave before they produce are never seen."""
    cohort = cohort_of(economy, discretise(economy, _FINE_GRID)).timed(options.timing)
    batches: list[FloatArray] = []
    while sum(map(len, batches)) < firms:
        lives = firm_lives(cohort, min(20 * firms + 1000, 500_000), options.years + cohort.unseen_years, rng)[0]
        batches.append(lives[np.isfinite(lives[:, cohort.unseen_years]), cohort.unseen_years :])
    variable = (economy.substitution - 1) * cohort.policy.scale * np.concatenate(batches)[:firms]
    return _as_panel(variable + economy.fixed_cost * cohort.counts_fixed_cost, options, rng, effect_sd=0.0)


def simulate_published(published: Published, options: Simulation, rng: np.random.Generator) -> pd.DataFrame:
    """At Table 2, or at Table 1's baseline with Table 2's rate of exogenous exit."""
    economy, firms = printed_economy(published), options.firms or DEFAULT_FIRMS
    if options.model == "structural":
        return simulate_economy(economy, firms, options, rng)
    return simulate(printed_process(published, options.panel), firms, options, rng, exit_rate=economy.exogenous_exit)


def true_shares(published: Published, options: Simulation, ages: Sequence[int]) -> list[float]:
    """The true ex-ante share by age in the statistical process, net of industry and cohort effects."""
    return printed_process(published, options.panel).ex_ante_share(np.array(ages)).tolist()


def twin_shares(published: Published, options: Simulation, ages: Sequence[int]) -> list[float]:
    """The true share by age as `SizeProcess.twin_share` defines it, which is comparable across the studies."""
    return printed_process(published, options.panel).twin_share(np.array(ages)).tolist()


def _worth(cohort: Cohort, age: int, level: FloatArray, start: FloatArray, shock: FloatArray) -> FloatArray:
    """Interpolate the continuation value W between the nodes, by a spline through ln W, which is nearly linear."""
    demand, worth = cohort.demand, cohort.policy.at(age).worth
    axes = (demand.level, demand.gap[0] + demand.level[0], demand.shock)
    places = [
        np.interp(values, nodes[:count], np.arange(count))
        for values, nodes, count in zip((level, start, shock), axes, worth.shape, strict=True)
    ]
    return np.exp(map_coordinates(np.log(np.maximum(worth, 1e-12)), places, order=3, mode="nearest"))


def _as_panel(sizes: FloatArray, options: Simulation, rng: np.random.Generator, effect_sd: float) -> pd.DataFrame:
    firms, cohorts = len(sizes), min(options.cohorts, options.years)
    birth, industry = rng.integers(cohorts, size=firms), rng.integers(options.industries, size=firms)
    effect = rng.normal(0, effect_sd, cohorts)[birth] + rng.normal(0, effect_sd, options.industries)[industry]
    firm, age = np.nonzero(~np.isnan(sizes) & (birth[:, None] + np.arange(options.years) < options.years))

    def codes(count: int) -> pd.api.extensions.ExtensionArray:
        return pd.Series(np.arange(1, count + 1)).astype("str").str.zfill(len(str(count))).array

    return pd.DataFrame(
        {
            "firm": codes(firms).take(firm),
            "year": FIRST_YEAR + birth[firm] + age,
            "birth_year": FIRST_YEAR + birth[firm],
            "industry": codes(options.industries).take(industry[firm]),
            "employment": sizes[firm, age] * np.exp(effect)[firm],
        }
    )
