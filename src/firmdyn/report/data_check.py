"""The tables that describe a panel before any study has touched it."""

import pandas as pd

from firmdyn.panel.columns import SIZES
from firmdyn.report.table import Entry, Table


def columns_table(panel: pd.DataFrame) -> Table:
    rows: list[dict[str, Entry]] = [
        {
            "Column": name,
            "Positive": int((panel[name] > 0).sum()),
            "Zero or less": int((panel[name] <= 0).sum()),
            "Missing": int(panel[name].isna().sum()),
            "Median": float(panel[name].median()),
        }
        for name in SIZES
        if name in panel
    ]
    extent = f"{len(panel):,} rows, {panel['firm'].nunique():,} firms, {panel['year'].min()} to {panel['year'].max()}."
    return Table("The panel's sizes", rows, [extent, "A size of zero or less has no logarithm, and counts as missing."])
