"""The two cases of section 3.2, which have closed forms. In both the fixed cost is certain."""

import numpy as np

from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.economy import Economy
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.equilibrium import Equilibrium, aggregate
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.grid import Demand

# The illustration's own numbers: the paper gives none.
ILLUSTRATION = Economy(discount=1.0, substitution=10.0, fixed_cost=1.0, entry_cost=0.5, exogenous_exit=0.05)
TAILS = (6.0, 2.5)


def pareto_cutoff(economy: Economy, tail: float) -> float:
    """a*, where free entry, mean profit = delta f_e (a*)^alpha, meets exit, mean profit = f / (alpha - 1)."""
    return max(economy.fixed_cost / (economy.exogenous_exit * economy.entry_cost * (tail - 1)), 1.0) ** (1 / tail)


def only_ex_ante(economy: Economy, tail: float) -> Equilibrium:
    """Case 1: demand is drawn once from a Pareto distribution on [1, infinity) with tail alpha, and beta is one."""
    if economy.discount != 1 or tail <= 1:
        raise ValueError("the closed form needs a discount factor of one and a tail above one")
    cutoff = pareto_cutoff(economy, tail)
    starting, mean_demand = cutoff**-tail, cutoff * tail / (tail - 1)
    scale = (economy.fixed_cost + economy.exogenous_exit * economy.entry_cost / starting) / mean_demand
    firms = starting / economy.exogenous_exit
    return aggregate(economy, scale, starting, firms, firms * mean_demand, firms * economy.fixed_cost)


def only_ex_post(economy: Economy) -> Equilibrium:
    """Case 2: log demand is N(0, var_eps) anew each year. All firms expect the same, so none chooses to leave."""
    mean_demand, firms = float(np.exp(economy.var_eps / 2)), 1 / economy.exogenous_exit
    profit = economy.entry_cost * (1 - economy.discount * (1 - economy.exogenous_exit))
    scale = (economy.fixed_cost + profit) / mean_demand
    return aggregate(economy, scale, 1.0, firms, firms * mean_demand, firms * economy.fixed_cost)


def pareto_demand(tail: float, nodes: int = 20_000) -> Demand:
    """Case 1's distribution, for the numerical solver."""
    edges = np.linspace(0, 20 / (tail - 1), nodes + 1)
    mass = -np.diff(np.exp(-tail * edges))
    level = (edges[:-1] + edges[1:]) / 2
    return Demand(level, np.zeros((nodes, 1)), np.zeros(1), np.ones((1, 1)), mass[:, None, None])
