"""What the user has said about births, written into a panel as it is read."""

import numpy as np
import pandas as pd

from firmdyn.core.errors import InputError
from firmdyn.core.options.reading import Reading
from firmdyn.panel.births.dating import CONFIRMED, life_histories
from firmdyn.panel.births.entry import with_entry
from firmdyn.panel.firms import firm_codes


def date_births(panel: pd.DataFrame, reading: Reading, notes: list[str]) -> pd.DataFrame:
    """Apply `births_from` or `entry`."""
    if reading.births_from is None:
        dated = with_entry(panel, reading.entry) if reading.entry else panel
        if reading.entry == "birth" and "birth_year" in panel:
            lost = panel["birth_year"].notna() & dated["birth_year"].isna() & (panel["year"] == panel["year"].min())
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
        birth = birth.mask(lives["first_year"] == start, start)
    birth = birth.where(birth >= start).to_numpy()
    notes.append(f"Births count from {start}: {np.isfinite(birth).sum():,} of {len(birth):,} firms have one.")
    return panel.drop(columns="age", errors="ignore").assign(birth_year=birth[firm_codes(panel)])
