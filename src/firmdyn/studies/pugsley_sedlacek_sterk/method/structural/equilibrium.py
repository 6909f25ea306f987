"""The stationary distribution and market clearing (steps 2 and 3 of the algorithm in section 3.3)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from firmdyn.core.arrays import FloatArray
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.economy import FULL_SELECTION, Economy, Selection
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.firm import Policy, free_entry
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.grid import Demand, discretise


@dataclass(frozen=True)
class Equilibrium:
    """Aggregates for a labour supply of one, so that output is also productivity."""

    output: float  # Y
    wage: float  # w
    entrants: float  # M^e, those who pay the entry cost
    share_starting: float  # of entrants, those who go on to produce
    firms: float  # Omega
    production_labor: float
    fixed_labor: float
    entry_labor: float


def solve(economy: Economy, demand: Demand | None = None, selection: Selection = FULL_SELECTION) -> Equilibrium:
    """The stationary equilibrium. `demand` defaults to the economy's own process on the standard grid."""
    demand = demand or discretise(economy)
    return clear_markets(economy, demand, free_entry(economy, demand, selection))


def clear_markets(economy: Economy, demand: Demand, policy: Policy) -> Equilibrium:
    firms = total_demand = fixed_costs = 0.0
    for age, choosing, producing in stationary_distribution(economy, demand, policy):
        firms += producing.sum()
        total_demand += np.sum(producing * demand.at(age))
        fixed_costs += np.sum(choosing * policy.at(age).fixed_cost_paid())
    starting = np.sum(demand.entrants * policy.at(0).stay)
    return aggregate(economy, policy.scale, starting, firms, total_demand, fixed_costs)


def aggregate(
    economy: Economy, scale: float, starting: float, firms: float, total_demand: float, fixed_costs: float
) -> Equilibrium:
    """Find the mass of entrants that clears the labour market, and the aggregates that follow.

    The arguments are totals per entrant. `total_demand` and `fixed_costs` are the paper's a-tilde and f-tilde.
    """
    eta = economy.substitution
    production = (eta - 1) * scale * total_demand
    entrants = 1 / (production + fixed_costs + economy.entry_cost)
    productivity = (entrants * total_demand) ** (1 / (eta - 1))
    return Equilibrium(
        output=float(productivity * entrants * production),
        wage=float(productivity * (eta - 1) / eta),
        entrants=float(entrants),
        share_starting=float(starting),
        firms=float(entrants * firms),
        production_labor=float(entrants * production),
        fixed_labor=float(entrants * fixed_costs),
        entry_labor=float(entrants * economy.entry_cost),
    )


def stationary_distribution(
    economy: Economy, demand: Demand, policy: Policy
) -> Iterator[tuple[int, FloatArray, FloatArray]]:
    """mu-hat: per entrant, the firms that face the exit choice and those that produce, by age and state.

    The last age stands for itself and all older ones.
    """
    survival = 1 - economy.exogenous_exit
    oldest = len(policy.choices) - 1
    choosing = demand.entrants
    for age in range(oldest):
        producing = demand.advance(choosing * policy.at(age).stay, age)
        yield age, choosing, producing
        choosing = survival * producing

    stay = policy.at(oldest).stay
    outflow = np.eye(len(demand.shock)) - survival * demand.transition.T * stay
    choosing = np.linalg.solve(outflow, choosing.sum(axis=1)[:, :, None]).mT
    yield oldest, choosing, demand.advance(choosing * stay, oldest)
