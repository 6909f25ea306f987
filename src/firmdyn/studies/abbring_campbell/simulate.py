"""Histories and panels from the model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from firmdyn.core.settings import Published
from firmdyn.studies.abbring_campbell.method.histories import Histories
from firmdyn.studies.abbring_campbell.method.terms import parameters_of
from firmdyn.studies.abbring_campbell.model import EXITED, SURVIVED, Parameters, ex_ante_share, owner_filter
from firmdyn.studies.abbring_campbell.settings import Simulation

FIRST_YEAR = 1994
DEFAULT_FIRMS = 1000
TABLE_OF = {"stationary": "table_4", "nonstationary": "table_6"}


def published_parameters(published: Published, model: str, horizon: int = 12) -> Parameters:
    """Table 4 (stationary) or Table 6 (nonstationary). Past the printed ages, the last values carry on."""
    terms = {term: pair[0] for term, pair in published[TABLE_OF[model]].items()}
    printed = parameters_of(terms, published["horizon"])
    ages = np.minimum(np.arange(horizon), printed.horizon - 1)
    return replace(printed, intercepts=printed.intercepts[ages], thresholds=printed.thresholds[ages])


def simulate_histories(parameters: Parameters, firms: int, rng: np.random.Generator) -> Histories:
    """Equations 3 to 5 and 9, for a cohort that is followed to the horizon."""
    sales = np.full((firms, parameters.horizon), np.nan)
    state, belief, alive = np.zeros(firms), np.zeros(firms), np.ones(firms, dtype=bool)
    for age, gain in enumerate(owner_filter(parameters)[0]):
        shock, noise, transitory = rng.normal(size=(3, firms))
        shock *= np.sqrt(parameters.shock_var if age else parameters.initial_var)
        state = parameters.intercepts[age] + parameters.persistence * state + shock
        signal = state + np.sqrt(parameters.signal_noise_var) * noise
        forecast = parameters.intercepts[age] + parameters.persistence * belief
        belief = forecast + gain * (signal - forecast)
        sales[:, age] = np.where(alive, signal + np.sqrt(parameters.transitory_var) * transitory, np.nan)
        alive &= belief > parameters.thresholds[age]
        if parameters.exit_hazard:
            alive &= rng.uniform(size=firms) >= parameters.exit_hazard
    return Histories(sales, np.isfinite(sales).sum(axis=1), np.where(alive, SURVIVED, EXITED))


def simulate(parameters: Parameters, firms: int, options: Simulation, rng: np.random.Generator) -> pd.DataFrame:
    """A panel in standard columns, as long as the parameters' horizon."""
    sales = simulate_histories(parameters, firms, rng).sales
    birth = np.arange(firms) * min(options.birth_periods, parameters.horizon) // firms
    firm, age = np.nonzero(np.isfinite(sales) & (birth[:, None] + np.arange(parameters.horizon) < parameters.horizon))
    period, in_a_year = birth[firm] + age, 12 if options.monthly else 1
    columns = {
        "firm": pd.Series(np.arange(1, firms + 1)).astype("str").str.zfill(len(str(firms))).array.take(firm),
        "year": FIRST_YEAR + period // in_a_year,
        **({"month": period % 12 + 1} if options.monthly else {}),
        "birth_year": FIRST_YEAR + birth[firm] // in_a_year,
        "sales": np.exp(sales[firm, age]),
    }
    return pd.DataFrame(columns)


def true_parameters(published: Published, options: Simulation) -> Parameters:
    parameters = published_parameters(published, options.model, options.periods)
    return replace(parameters, signal_noise_var=options.signal_noise_var, exit_hazard=options.exit_hazard or None)


def true_shares(published: Published, options: Simulation, ages: Sequence[int]) -> list[float]:
    """The ex-ante share at each age in years. In a monthly panel it is that of one month's sales, not of a year's."""
    parameters = true_parameters(published, options)
    return [ex_ante_share(parameters, age * (12 if options.monthly else 1)) for age in ages]


def simulate_published(published: Published, options: Simulation, rng: np.random.Generator) -> pd.DataFrame:
    return simulate(true_parameters(published, options), options.firms or DEFAULT_FIRMS, options, rng)
