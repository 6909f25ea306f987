"""A panel as the studies that work in years take it: the firms' lives, with months or quarters summed."""

import numpy as np
import pandas as pd

from firmdyn.core.columns import _FURTHER, SIZES, STANDARD
from firmdyn.core.errors import InputError
from firmdyn.panel.births.dating import CONFIRMED, life_histories
from firmdyn.panel.firms import firm_codes, run_starts
from firmdyn.panel.life import ACTIVE, living

_STOCKS = {"employment": "mean", "capital": "last", "opening_capital": "first"}


def as_yearly(panel: pd.DataFrame) -> pd.DataFrame:
    """One row for each firm and year of its life, sorted so."""
    if "month" in panel:
        return living(sum_periods(panel, "month", 12))
    if "quarter" in panel and panel.duplicated(["firm", "year"]).any():
        return living(sum_periods(panel, "quarter", 4))
    return living(_in_order(panel.drop(columns="quarter", errors="ignore")))


def _in_order(panel: pd.DataFrame) -> pd.DataFrame:
    steps = np.diff(firm_codes(panel))
    if ((steps > 0) | ((steps == 0) & (np.diff(panel["year"]) > 0))).all():
        firms = panel["firm"][np.r_[True, steps > 0][: len(panel)]]
        if firms.is_monotonic_increasing:
            return panel.reset_index(drop=True)
    panel = panel.sort_values(["firm", "year"], ignore_index=True)
    repeated = (np.diff(firm_codes(panel)) == 0) & (np.diff(panel["year"]) == 0)
    if repeated.any():
        firm, year = panel.loc[repeated.argmax(), ["firm", "year"]]
        raise InputError(f"Firm {firm} has two rows for {year}. Remove one, or sum them.")
    return panel


def _usual_rule(column: pd.Series) -> str:
    is_number = pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)
    return "unknown" if is_number and column.name not in (ACTIVE, CONFIRMED) else "first"


def sum_periods(panel: pd.DataFrame, part: str, in_a_year: int) -> pd.DataFrame:
    """Years from the periods that the column `part` numbers from 1 to `in_a_year`.

    Flows are summed, employment is the periods' mean, and capital is the last one's. A value that lacks a period is
    missing. A firm's part years before its first complete year and after its last are left out, but they date its
    birth: a firm that first appears after the panel's first period is born in that year.

    A further column follows the rule that reading recorded for it in `attrs`: a measure has the "sum", "mean" or "last"
    of the periods, a control the "first", and a weight that of the "firm" in its first row. A column of numbers without
    a rule could be any of these, so it has the mean where it varies within a year, which suits them all.
    """
    stated = panel.attrs.get(_FURTHER, {}).get("over_periods", {})
    further = {name: stated.get(name) or _usual_rule(panel[name]) for name in panel if name not in STANDARD}
    panel = living(panel).sort_values(["firm", "year", part], ignore_index=True)
    if "birth_year" in panel or "age" in panel:
        birth = life_histories(panel)["birth_year"]
    else:
        birth = life_histories(panel.assign(year=in_a_year * panel["year"] + panel[part] - 1))["birth_year"]
        birth //= in_a_year
    panel = panel.assign(birth_year=birth.to_numpy()[firm_codes(panel)]).drop(columns="age", errors="ignore")
    for name in (name for name, rule in further.items() if rule == "firm"):
        codes = firm_codes(panel)
        panel[name] = panel[name].to_numpy()[run_starts(codes)][codes]
    measures = {name: rule for name, rule in further.items() if rule in ("sum", "mean", "last")}
    years, sizes = panel.groupby(["firm", "year"], sort=False), [*(name for name in SIZES if name in panel), *measures]
    others = [name for name in panel if name not in ("firm", "year", "month", "quarter", *sizes)]
    rules = {name: "max" if name == ACTIVE else "first" for name in others}
    yearly = years.agg(rules | {name: _STOCKS.get(name, "sum") for name in sizes} | measures)
    yearly[sizes] = yearly[sizes].where(years[sizes].count() == in_a_year)
    for name in (name for name, rule in further.items() if rule == "unknown"):
        if (varies := years[name].max() > years[name].min()).any():
            means = years[name].mean().where(years[name].count() == in_a_year)
            yearly[name] = yearly[name].astype("float64").mask(varies, means)
    complete = years.size() == in_a_year
    inside = complete.groupby("firm").cummax() & complete[::-1].groupby("firm").cummax()[::-1]
    return yearly[inside].reset_index()
