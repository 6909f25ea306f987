"""The study's sample: logarithms, lagged capital, ages, and the trimming of the paper's section 5."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from firmdyn.errors import InputError
from firmdyn.panel.cohorts import firm_codes, with_ages
from firmdyn.panel.columns import SIZES
from firmdyn.panel.groups import group_labels
from firmdyn.panel.sizes import log_sizes
from firmdyn.panel.trim import (
    Rule,
    extreme_changes,
    missing_in_a_row,
    too_few_years,
    trim_groups,
    vanish_and_return,
)
from firmdyn.panel.yearly import as_yearly
from firmdyn.studies.klette_raknerud.settings import default_measures, lacks

LAG = "lagged_capital"


def measures_in(sample: pd.DataFrame) -> list[str]:
    """The sample's measures, in their order."""
    return [name for name in sample if name in SIZES]


def build_sample(
    panel: pd.DataFrame,
    *,
    measures: Sequence[str] | None = None,
    lagged_capital: bool | None = None,
    by: str | None = None,
    min_years: int = 2,
    drop_returning: bool = True,
    outlier_sd: float | None = 4.0,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The sample, and the ledger of what each rule dropped in each group.

    The sample holds the measures in logarithms. `born` marks firms born within the panel's years, and `survivor`
    those seen in its last year. A row whose lagged capital is missing serves only the univariate model.
    """
    names = list(measures or default_measures(panel.columns))
    if not names:
        raise InputError(f"klette_raknerud needs {lacks(panel.columns)}. Name it with --column sales=THEIRS.")
    if lagged_capital is None:
        lagged_capital = "capital" in panel or "opening_capital" in panel
    panel = with_ages(as_yearly(panel))
    logs, not_positive = log_sizes(panel, names)
    rows = panel[[name for name in ("firm", "year", "age", "industry") if name in panel]].assign(
        group=group_labels(panel, by),
        born=panel["birth_year"] >= panel["year"].min(),
        not_positive=not_positive.any(axis=1),
        **logs,
    )
    if lagged_capital:
        rows[LAG] = _lagged_capital(panel)
    rows["productivity"] = _productivity(panel)

    rules: dict[str, Rule] = {
        "Firms with a measure missing, zero or less for two years running": missing_in_a_row(names)
    }
    if drop_returning:
        rules["Firms that vanish and return"] = vanish_and_return(panel["year"].unique())
    rules[f"Firms with fewer than {min_years} complete years"] = too_few_years(names, min_years)
    if outlier_sd:
        rules[f"Firms whose largest change is over {outlier_sd:g} sd from the mean"] = extreme_changes(
            names, outlier_sd
        )
    rules["Single years with a measure of zero or less"] = lambda left: left["not_positive"]
    rules["Single years with a measure missing"] = lambda left: left[names].isna().any(axis=1)

    sample, ledger = trim_groups(rows, rules, "klette_raknerud")
    sample["survivor"] = sample["year"].groupby(firm_codes(sample)).transform("max") == panel["year"].max()
    sample = sample.drop(columns=["not_positive", "industry"], errors="ignore")
    return sample, ledger


def _lagged_capital(panel: pd.DataFrame) -> pd.Series:
    """Log capital at the start of the year, k_{i,t-1}: `opening_capital` where it is given, else last year's."""
    given = [name for name in ("capital", "opening_capital") if name in panel] or ["capital"]
    logs, _ = log_sizes(panel, given)
    lag = pd.Series(np.nan, index=panel.index)
    if "capital" in logs:
        follows = (np.diff(firm_codes(panel), prepend=-1) == 0) & (panel["year"].diff() == 1)
        lag = logs["capital"].shift().where(follows)
    return logs["opening_capital"].fillna(lag) if "opening_capital" in logs else lag


def _productivity(panel: pd.DataFrame) -> pd.Series:
    """Value added over labour, in levels. Labour is its cost, as in the paper, or else employment."""
    labour = [name for name in ("labor_cost", "wage_bill", "employment") if name in panel]
    if not labour or not ("value_added" in panel or {"sales", "materials"} <= set(panel)):
        return pd.Series(np.nan, index=panel.index)
    added = panel["value_added"] if "value_added" in panel else panel["sales"] - panel["materials"]
    return added / panel[labour[0]].where(panel[labour[0]] > 0)
