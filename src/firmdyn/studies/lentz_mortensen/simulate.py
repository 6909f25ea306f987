"""Panels from the model, in standard columns."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from firmdyn.core.errors import InputError
from firmdyn.core.settings import Published
from firmdyn.inference.seeds import stream
from firmdyn.panel.groups import EVERYONE
from firmdyn.studies.lentz_mortensen.method.ex_ante import ex_ante_shares
from firmdyn.studies.lentz_mortensen.method.law import Law, draw_entrants, panel_keys
from firmdyn.studies.lentz_mortensen.method.printed import printed_parameters
from firmdyn.studies.lentz_mortensen.method.steady_state import SteadyState, solve
from firmdyn.studies.lentz_mortensen.settings import STUDY, Simulation

FIRST_YEAR = 1992


def _rows(state: SteadyState, firms: int, years: int, entrants: bool, rng: np.random.Generator) -> pd.DataFrame:
    """Simulate a panel whose firms are numbered from zero."""
    law, dates = Law.of(state), np.arange(years, dtype=float)
    value_added, wage_bill = (values[0].T for values in law.draw(panel_keys(rng, 1), firms, dates))
    if entrants:
        later = [values[0].T for values in draw_entrants(state, law, panel_keys(rng, 1), firms, dates)]
        seen = later[0].any(axis=1)
        value_added, wage_bill = np.vstack([value_added, later[0][seen]]), np.vstack([wage_bill, later[1][seen]])
    alive = value_added > 0
    firm, date = (index.astype(np.int32) for index in np.nonzero(alive))
    value_added, wage_bill = value_added[alive], wage_bill[alive]
    columns = {"firm": firm, "year": FIRST_YEAR + date.astype(np.int64)}
    columns |= {"employment": wage_bill / (law.wage * law.levels(dates))[date]}
    columns |= {"value_added": value_added, "wage_bill": wage_bill}
    if entrants:
        births = np.where(alive[:, 0], np.nan, FIRST_YEAR + alive.argmax(axis=1))
        columns |= {"sales": value_added.copy(), "birth_year": births[firm]}
    return pd.DataFrame(columns, copy=False)


def _named(panel: pd.DataFrame) -> pd.DataFrame:
    numbers = panel["firm"].to_numpy()
    names = pd.Series(np.arange(numbers[-1] + 1)).astype("str").str.zfill(max(len(str(numbers[-1])), 6))
    return panel.assign(firm=names.array.take(numbers))


def simulate(
    state: SteadyState, firms: int, rng: np.random.Generator, *, years: int = 6, entrants: bool = False
) -> pd.DataFrame:
    """Simulate `firms` firms from the steady state, and with `entrants` also the firms that enter later.

    Employment is the wage bill divided by the year's wage, so it shares the wage bill's measurement error. The first
    year's firms have unknown birth years. An entrant's birth year is the first year in which it is counted.
    """
    return _named(_rows(state, firms, years, entrants, rng))


def simulate_published(published: Published, options: Simulation, rng: np.random.Generator) -> pd.DataFrame:
    """Simulate the economy of Table 3, or its three industries in their printed proportions."""
    groups = published["groups"]
    sizes = {group: tables["firms"] for group, tables in groups.items() if (group != EVERYONE) == options.industries}
    total = sum(sizes.values())
    edges = np.round(np.cumsum([0, *sizes.values()]) * (options.firms or total) / total).astype(int)
    parts: list[pd.DataFrame] = []
    for group, firms in zip(sizes, np.diff(edges).tolist(), strict=True):
        if firms:
            part = _rows(solve(printed_parameters(published, group)), firms, options.years, options.entrants, rng)
            part["firm"] += parts[-1]["firm"].iloc[-1] + 1 if parts else 0
            parts.append(part.assign(industry=group) if options.industries else part)
    return _named(pd.concat(parts, ignore_index=True))


def true_shares(published: Published, options: Simulation, ages: Sequence[int]) -> list[float]:
    """The true share of the variance of survivors' log employment that is fixed at birth, at each age.

    It is found by Monte Carlo integration, to within about 0.003.
    """
    if options.industries:
        raise InputError("The true shares are those of one economy. Simulate it with `industries: false`.")
    state = solve(printed_parameters(published))
    return list(ex_ante_shares(state, ages, stream(0, STUDY, "true shares"), families=100_000).tolist())
