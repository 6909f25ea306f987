"""The study's sample: logarithms, lagged capital, ages, and the trimming of the paper's section 5."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray, IntArray
from firmdyn.core.columns import _ENTRY_BY_CHANGE, SIZES
from firmdyn.core.errors import InputError
from firmdyn.panel._kept import kept_years
from firmdyn.panel.cohorts import with_ages
from firmdyn.panel.firms import firm_codes, follows_on, over_firms
from firmdyn.panel.groups import group_labels
from firmdyn.panel.sizes import log_sizes
from firmdyn.panel.trim import (
    Rule,
    extreme_changes,
    incomplete,
    missing_in_a_row,
    too_few_years,
    vanish_and_return,
)
from firmdyn.panel.yearly import as_yearly
from firmdyn.studies.klette_raknerud.settings import SHORT_LIVED, STUDY, default_measures, lacks

LAG = "lagged_capital"


def measures_in(sample: pd.DataFrame) -> list[str]:
    """The sample's measures, in their order."""
    return [name for name in sample if name in SIZES]


def _chosen_measures(panel: pd.DataFrame, measures: Sequence[str] | None) -> list[str]:
    if names := list(measures or default_measures(panel.columns)):
        return names
    raise InputError(f"klette_raknerud needs {lacks(panel.columns)}. Name it with --column sales=THEIRS.")


def trim_panel(
    panel: pd.DataFrame,
    *,
    measures: Sequence[str] | None = None,
    by: str | None = None,
    min_years: int = 2,
    drop_returning: bool = True,
    outlier_sd: float | None = 4.0,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Apply the trimming rules of section 5.

    Returns the firm-years that are kept, as `kept_years` lists them, and the ledger, which counts what each
    rule dropped in each group.
    """
    names, panel = _chosen_measures(panel, measures), as_yearly(panel)
    rules = _rules(names, panel["year"].unique(), min_years, drop_returning, outlier_sd)
    return kept_years(_to_trim(panel, names).assign(group=group_labels(panel, by)), rules, STUDY)


def cohort_sample(
    panel: pd.DataFrame,
    trimmed: pd.DataFrame,
    *,
    measures: Sequence[str] | None = None,
    lagged_capital: bool | None = None,
    by: str | None = None,
    industry_effects: bool = True,
) -> pd.DataFrame:
    """The firm-years that trimming kept, with each firm's age and its measures in logarithms.

    `born` marks firms born within the panel's years, and `survivor` marks those seen in its last year. Ages and lags
    come from the whole panel, since trimming may have dropped the year before. A row whose lagged capital is missing
    serves only the univariate model. The sample has the column `industry` if the models are to remove its effects.

    A firm that enters by a merger or the like is not `born`, whatever its age. One that leaves so needs no rule,
    because the likelihood does not model exit: the firm's history ends, and it is not seen among the survivors.
    """
    names = _chosen_measures(panel, measures)
    if lagged_capital is None:
        lagged_capital = "capital" in panel or "opening_capital" in panel
    panel, kept = as_yearly(panel), trimmed["row"].to_numpy()

    # Each column is cut to the rows left as soon as it is made, so that no second panel is in memory.
    sample: dict[str, Any] = {"group": trimmed["group"].array, "firm": panel["firm"].array.take(kept)}
    sample["year"] = panel["year"].to_numpy()[kept]
    sample["age"] = with_ages(panel)["age"].to_numpy()[kept]
    sample["born"] = sample["year"] - sample["age"] >= panel["year"].min()
    if _ENTRY_BY_CHANGE in panel:
        sample["born"] &= ~panel[_ENTRY_BY_CHANGE].to_numpy()[kept]
    sample["survivor"] = _reaches(firm_codes(sample), sample["year"], panel["year"].max())
    if industry_effects and by != "industry" and "industry" in panel and panel["industry"].nunique() > 1:
        sample["industry"] = group_labels(panel, "industry").array.take(kept)
    if lagged_capital:
        sample[LAG] = _lagged_capital(panel).to_numpy()[kept]
    sample["productivity"] = productivity(panel).to_numpy(dtype=float)[kept]
    for name in names:
        sample[name] = np.log(panel[name].to_numpy(dtype=float)[kept])
    return pd.DataFrame(sample, copy=False)


def build_sample(
    panel: pd.DataFrame,
    *,
    measures: Sequence[str] | None = None,
    lagged_capital: bool | None = None,
    by: str | None = None,
    industry_effects: bool = True,
    min_years: int = 2,
    drop_returning: bool = True,
    outlier_sd: float | None = 4.0,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`trim_panel` and then `cohort_sample`. Returns the sample and the ledger."""
    trimmed, ledger = trim_panel(
        panel, measures=measures, by=by, min_years=min_years, drop_returning=drop_returning, outlier_sd=outlier_sd
    )
    sample = cohort_sample(
        panel, trimmed, measures=measures, lagged_capital=lagged_capital, by=by, industry_effects=industry_effects
    )
    return sample, ledger


def _to_trim(panel: pd.DataFrame, measures: Sequence[str]) -> pd.DataFrame:
    logs, not_positive = log_sizes(panel, measures)
    return panel.filter(["firm", "year", "industry"]).assign(not_positive=not_positive.any(axis=1), **logs)


def _rules(
    measures: Sequence[str], years: IntArray, min_years: int, drop_returning: bool, outlier_sd: float | None
) -> dict[str, Rule]:
    rules = {"Firms with a measure missing, zero or less for two years running": missing_in_a_row(measures)}
    if drop_returning:
        rules["Firms that vanish and return"] = vanish_and_return(years)
    rules[SHORT_LIVED.format(min_years=min_years)] = too_few_years(measures, min_years)
    if outlier_sd:
        reason = f"Firms whose largest change is over {outlier_sd:g} sd from the mean"
        rules[reason] = extreme_changes(measures, outlier_sd)
    rules["Single years with a measure of zero or less"] = lambda left: left["not_positive"]
    rules["Single years with a measure missing"] = incomplete(measures)
    return rules


def _reaches(firms: IntArray, years: IntArray, last_year: int) -> BoolArray:
    return (over_firms(np.fmax, years, firms) == last_year)[firms]


def _lagged_capital(panel: pd.DataFrame) -> pd.Series:
    """Log capital at the start of the year, k_{i,t-1}: `opening_capital` where it is given, else last year's."""
    given = [name for name in ("capital", "opening_capital") if name in panel] or ["capital"]
    logs, _ = log_sizes(panel, given)
    if "capital" not in logs:
        return logs["opening_capital"]
    lag = logs["capital"].shift().where(follows_on(panel))
    return logs["opening_capital"].fillna(lag) if "opening_capital" in logs else lag


def productivity(panel: pd.DataFrame) -> pd.Series:
    """Value added over labour, in levels. Labour is its cost, as in the paper, or else employment."""
    labour = [name for name in ("labor_cost", "wage_bill", "employment") if name in panel]
    if not labour or not ("value_added" in panel or {"sales", "materials"} <= set(panel)):
        return pd.Series(np.nan, index=panel.index)
    added = panel["value_added"] if "value_added" in panel else panel["sales"] - panel["materials"]
    return added / panel[labour[0]].where(panel[labour[0]] > 0)
