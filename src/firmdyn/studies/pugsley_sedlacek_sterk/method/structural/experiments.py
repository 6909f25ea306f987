"""The experiments of section 3.3.2. Each solves the whole equilibrium again, free entry included.

A `guess` is the policy of a similar economy on the same grid. It only saves time.
"""

from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.economy import FULL_SELECTION, Economy, Selection
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.equilibrium import Equilibrium, clear_markets
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.firm import Policy, free_entry
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.grid import STANDARD_GRID, Demand, discretise

MARGINS = {
    "none": Selection(at_entry=False, after_entry=False),
    "at_entry": Selection(at_entry=True, after_entry=False),
    "after_entry": Selection(at_entry=False, after_entry=True),
}


def _solve_from(
    guess: Policy | None, economy: Economy, demand: Demand, selection: Selection = FULL_SELECTION
) -> tuple[Equilibrium, Policy]:
    policy = free_entry(economy, demand, selection, guess)
    return clear_markets(economy, demand, policy), policy


def selection_effects(economy: Economy, demand: Demand | None = None, guess: Policy | None = None) -> dict[str, float]:
    """The change in output when firms lose the choice to leave, and how it splits between the two margins.

    The margins are substitutes, so the split depends on the order. `share_at_entry` is the part of the whole gain that
    selection at entry gives alone; `share_at_entry_last` is what it adds when firms can already leave later.
    """
    demand = demand or discretise(economy)
    full, policy = _solve_from(guess, economy, demand)
    change = {
        name: _solve_from(policy, economy, demand, selection)[0].output / full.output - 1
        for name, selection in MARGINS.items()
    }
    whole = change["none"] if change["none"] < -1e-6 else np.nan
    return {
        "output_without_selection": change["none"],
        "output_selection_only_at_entry": change["at_entry"],
        "output_selection_only_after_entry": change["after_entry"],
        "share_at_entry": 1 - change["at_entry"] / whole,
        "share_at_entry_last": change["after_entry"] / whole,
    }


def entry_cost_curve(
    economy: Economy, multiples: Sequence[float], demand: Demand | None = None, guess: Policy | None = None
) -> pd.DataFrame:
    """The equilibrium at each multiple of the entry cost (Figures 7 and 8)."""
    demand, solved = demand or discretise(economy), []
    for multiple in multiples:
        found, guess = _solve_from(guess, replace(economy, entry_cost=multiple * economy.entry_cost), demand)
        solved.append(asdict(found))
    return pd.DataFrame(solved).assign(multiple=multiples)


def entry_cost_elasticity(economy: Economy, demand: Demand | None = None, guess: Policy | None = None) -> float:
    """d ln Y / d ln f_e, by a central difference of 5% each way."""
    low, high = entry_cost_curve(economy, [1 / 1.05, 1.05], demand, guess)["output"]
    return float(np.log(high / low) / (2 * np.log(1.05)))


def grid_error(economy: Economy) -> float:
    """The relative change in output when the grid is doubled."""
    usual, policy = _solve_from(None, economy, discretise(economy))
    doubled = discretise(economy, STANDARD_GRID.doubled())
    finer = clear_markets(economy, doubled, free_entry(economy, doubled, FULL_SELECTION, scale=policy.scale))
    return abs(finer.output / usual.output - 1)
