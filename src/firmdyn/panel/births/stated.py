"""What the user has said about births, written into a panel as it is read."""

import numpy as np
import pandas as pd

from firmdyn.core.columns import _ENTRY_BY_CHANGE
from firmdyn.core.errors import InputError
from firmdyn.core.options.reading import Reading
from firmdyn.core.wording import counted
from firmdyn.panel.births.dating import CONFIRMED, life_histories, stated_births
from firmdyn.panel.births.entry import _lives_by_period, with_entry
from firmdyn.panel.firms import firm_codes


def _left_censored(panel: pd.DataFrame, year: int, notes: list[str]) -> pd.DataFrame:
    """Make the birth year unknown for the firms that are dated in or before `year`."""
    if year > (end := panel["year"].max()):
        raise InputError(f"left_censored_year is {year}, but the panel ends in {end:.0f}. Give an earlier year.")
    codes, stated = firm_codes(panel), [name for name in ("birth_year", "age") if name in panel]
    birth = stated_births(panel, codes) if stated else _lives_by_period(panel)["birth_year"].to_numpy()
    is_censored = birth <= year
    notes.append(
        counted(is_censored.sum(), f"firm[s] [is|are] dated in or before {year}, and [has|have] no known birth year.")
    )
    if stated:
        return panel.assign(**{name: panel[name].mask(is_censored[codes]) for name in stated})
    return panel.assign(birth_year=np.where(is_censored, np.nan, birth)[codes]) if is_censored.any() else panel


def date_births(panel: pd.DataFrame, reading: Reading, notes: list[str]) -> pd.DataFrame:
    """Apply `left_censored_year` and `entry`, or `births_from`, which leaves the other two nothing to do."""
    if reading.births_from is None:
        if reading.left_censored_year is not None:
            panel = _left_censored(panel, reading.left_censored_year, notes)
        dated = with_entry(panel, reading.entry) if reading.entry else panel
        if reading.entry == "birth" and "birth_year" in panel:
            lost = panel["birth_year"].notna() & dated["birth_year"].isna() & (panel["year"] == panel["year"].min())
            if _ENTRY_BY_CHANGE in panel:
                lost &= panel[_ENTRY_BY_CHANGE] != 1
            if lost.any():
                year = panel["year"].min()
                notes.append(
                    f"The {panel['firm'][lost].nunique():,} firms of {year:.0f} look older than later entrants, so "
                    f"their birth year is taken as unknown. If they were born then, use --births-from {year:.0f}."
                )
        return dated
    start, panel = reading.births_from, panel.assign(**{CONFIRMED: True})
    lives = life_histories(panel)
    if start > (end := panel["year"].max()):
        raise InputError(f"births_from is {start}, but the panel ends in {end:.0f}. Give an earlier year.")
    birth = lives["birth_year"]
    if "birth_year" not in panel and "age" not in panel:
        birth = birth.mask((lives["first_year"] == start) & ~lives["entered_by_change"], start)
    birth = birth.where(birth >= start).to_numpy()
    notes.append(f"Births count from {start}: {np.isfinite(birth).sum():,} of {len(birth):,} firms have one.")
    return panel.drop(columns="age", errors="ignore").assign(birth_year=birth[firm_codes(panel)])
