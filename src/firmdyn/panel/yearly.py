"""A monthly panel as a yearly one, for the studies that work in years."""

import numpy as np
import pandas as pd

from firmdyn.errors import InputError
from firmdyn.panel.cohorts import firm_codes, life_histories
from firmdyn.panel.columns import SIZES

_STOCKS = {"employment": "mean", "capital": "last", "opening_capital": "first"}


def as_yearly(panel: pd.DataFrame) -> pd.DataFrame:
    """One row for each firm and year, sorted so. A yearly panel is only sorted.

    Flows are summed over the twelve months, employment is their mean, and capital is December's. A value that lacks a
    month is missing. A firm's part years before its first complete year and after its last are left out, but they
    date its birth: a firm that first appears after the panel's first month is born in that year.
    """
    if "month" not in panel:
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

    panel = panel.sort_values(["firm", "year", "month"], ignore_index=True)
    if "birth_year" in panel or "age" in panel:
        birth = life_histories(panel)["birth_year"]
    else:
        birth = life_histories(panel.assign(year=12 * panel["year"] + panel["month"] - 1))["birth_year"] // 12
    panel = panel.assign(birth_year=birth.to_numpy()[firm_codes(panel)]).drop(columns="age", errors="ignore")
    years, sizes = panel.groupby(["firm", "year"], sort=False), [name for name in SIZES if name in panel]
    others = [name for name in panel if name not in ("firm", "year", "month", *sizes)]
    yearly = years.agg({**dict.fromkeys(others, "first"), **{name: _STOCKS.get(name, "sum") for name in sizes}})
    yearly[sizes] = yearly[sizes].where(years[sizes].count() == 12)
    complete = years.size() == 12
    inside = complete.groupby("firm").cummax() & complete[::-1].groupby("firm").cummax()[::-1]
    return yearly[inside].reset_index()
