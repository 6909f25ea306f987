"""A panel as the studies that work in years take it: the firms' lives, with months or quarters summed."""

import numpy as np
import pandas as pd

from firmdyn.core.columns import SIZES
from firmdyn.core.errors import InputError
from firmdyn.panel.births.dating import life_histories
from firmdyn.panel.firms import firm_codes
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


def sum_periods(panel: pd.DataFrame, part: str, in_a_year: int) -> pd.DataFrame:
    """Years from the periods that the column `part` numbers from 1 to `in_a_year`.

    Flows are summed, employment is the periods' mean, and capital is the last one's. A value that lacks a period is
    missing. A firm's part years before its first complete year and after its last are left out, but they date its
    birth: a firm that first appears after the panel's first period is born in that year.
    """
    panel = living(panel).sort_values(["firm", "year", part], ignore_index=True)
    if "birth_year" in panel or "age" in panel:
        birth = life_histories(panel)["birth_year"]
    else:
        birth = life_histories(panel.assign(year=in_a_year * panel["year"] + panel[part] - 1))["birth_year"]
        birth //= in_a_year
    panel = panel.assign(birth_year=birth.to_numpy()[firm_codes(panel)]).drop(columns="age", errors="ignore")
    years, sizes = panel.groupby(["firm", "year"], sort=False), [name for name in SIZES if name in panel]
    others = [name for name in panel if name not in ("firm", "year", "month", "quarter", *sizes)]
    rules = {name: "max" if name == ACTIVE else "first" for name in others}
    yearly = years.agg(rules | {name: _STOCKS.get(name, "sum") for name in sizes})
    yearly[sizes] = yearly[sizes].where(years[sizes].count() == in_a_year)
    complete = years.size() == in_a_year
    inside = complete.groupby("firm").cummax() & complete[::-1].groupby("firm").cummax()[::-1]
    return yearly[inside].reset_index()
