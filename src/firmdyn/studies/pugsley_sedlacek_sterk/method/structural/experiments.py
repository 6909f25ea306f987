"""The experiments of section 3.3.2. Each solves the whole equilibrium again, free entry included."""

from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.economy import Economy, Selection
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.equilibrium import solve
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.grid import STANDARD_GRID, Demand, discretise

MARGINS = {
    "none": Selection(at_entry=False, after_entry=False),
    "at_entry": Selection(at_entry=True, after_entry=False),
    "after_entry": Selection(at_entry=False, after_entry=True),
}


def selection_effects(economy: Economy, demand: Demand | None = None) -> dict[str, float]:
    """The change in output when firms lose the choice to leave, and how it splits between the two margins.

    The margins are substitutes, so the split depends on the order. `share_at_entry` is the part of the whole gain that
    selection at entry gives alone; `share_at_entry_last` is what it adds when firms can already leave later.
    """
    demand = demand or discretise(economy)
    full = solve(economy, demand).output
    change = {name: solve(economy, demand, selection).output / full - 1 for name, selection in MARGINS.items()}
    whole = change["none"] if change["none"] < -1e-6 else np.nan
    return {
        "output_without_selection": change["none"],
        "output_selection_only_at_entry": change["at_entry"],
        "output_selection_only_after_entry": change["after_entry"],
        "share_at_entry": 1 - change["at_entry"] / whole,
        "share_at_entry_last": change["after_entry"] / whole,
    }


def entry_cost_curve(economy: Economy, multiples: Sequence[float], demand: Demand | None = None) -> pd.DataFrame:
    """The equilibrium at each multiple of the entry cost (Figures 7 and 8)."""
    demand = demand or discretise(economy)
    solved = [solve(replace(economy, entry_cost=multiple * economy.entry_cost), demand) for multiple in multiples]
    return pd.DataFrame(map(asdict, solved)).assign(multiple=multiples)


def entry_cost_elasticity(economy: Economy, demand: Demand | None = None) -> float:
    """d ln Y / d ln f_e, by a central difference of 5% each way."""
    low, high = entry_cost_curve(economy, [1 / 1.05, 1.05], demand)["output"]
    return float(np.log(high / low) / (2 * np.log(1.05)))


def grid_error(economy: Economy) -> float:
    """The relative change in output when the grid is doubled."""
    return abs(solve(economy, discretise(economy, STANDARD_GRID.doubled())).output / solve(economy).output - 1)
