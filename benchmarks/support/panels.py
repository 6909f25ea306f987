"""The panels of the benchmarks."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

import firmdyn
from firmdyn.core.resources import workflow_root

PUBLIC_DATA = Path(os.environ.get("FIRMDYN_PUBLIC_DATA", workflow_root().parent / "shared" / "data"))
REALISTIC = {"fat_tails": True, "whole_workers": True, "industries": 4, "birth_years": True}


def coal_mines():
    """As config/coal.yaml reads them, in the columns that every version knows."""
    dataset = yaml.safe_load((workflow_root() / "config" / "coal.yaml").read_text())["datasets"]["coal"]
    options = {key: value for key, value in dataset.items() if key not in ("path", "title", "public", "studies")}
    panel = firmdyn.read(PUBLIC_DATA / "coal", **options)
    return panel[["firm", "year", "birth_year", "industry", "employment", "sales"]]


def small_register():
    return firmdyn.simulate(births=100, years=11, **REALISTIC)


def large_register():
    return firmdyn.simulate(births=9000, **REALISTIC)


def census(firms=1_000_000, years=20):
    """A panel that is nearly full, and so as large as its firms and years allow, on which all six studies apply.

    Log size is a random walk with noise, and the smallest firms exit. Two firms in five are born in the first year.
    """
    rng = np.random.default_rng(1)
    state = rng.normal(size=(firms, 1)) + rng.normal(0, 0.2, (firms, years)).cumsum(axis=1)
    stays = np.minimum.accumulate(state + rng.normal(0, 0.3, state.shape) > -2.4, axis=1)
    firm, year = np.nonzero(np.column_stack([np.ones(firms, dtype=bool), stays[:, :-1]]))
    names = pd.Series(np.arange(firms)).astype("str").str.zfill(7)
    birth = np.where(rng.random(firms) < 0.4, 2000, rng.integers(1970, 2000, firms))
    keys = {"firm": names.array.take(firm), "year": 2000 + year, "birth_year": birth[firm]}
    levels = {"employment": 3, "sales": 7, "materials": 6, "capital": 7, "value_added": 6, "wage_bill": 5.5}
    sizes = {
        name: np.exp(level + state[firm, year] + 0.015 * year * (name != "employment") + rng.normal(0, 0.15, len(firm)))
        for name, level in levels.items()
    }
    return pd.DataFrame({**keys, "industry": names.str[-1].array.take(firm), **sizes})
