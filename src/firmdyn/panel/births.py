"""What the user has said about births, written into a panel's `birth_year` as it is read."""

import numpy as np

from firmdyn.arrays import IntArray
from firmdyn.errors import InputError
from firmdyn.panel.options import Reading
from firmdyn.panel.rows import Rows


def date_births(rows: Rows, order: IntArray, reading: Reading, notes: list[str]) -> None:
    """Apply `entry_is_birth` and `births_from`. `order` are the panel's rows, by firm and period."""
    if not reading.entry_is_birth:
        rows.numbers.setdefault("birth_year", np.full(rows.starts[-1], np.nan, dtype=np.float32))
    if reading.births_from is None:
        return
    year, start = rows.numbers["year"][order], reading.births_from
    if start > year.max():
        raise InputError(f"births_from is {start}, but the panel ends in {year.max():.0f}. Give an earlier year.")
    if stated := [name for name in ("birth_year", "age") if name in rows.numbers]:
        raise InputError(
            f"births_from dates births by first appearance, but the file has {stated[0]}. Remove births_from, or "
            f"leave the column out with --column {stated[0]}= (`{stated[0]}: null` under `columns:`)."
        )
    firsts = np.flatnonzero(np.diff(rows.codes["firm"][order], prepend=-1))
    first = year[firsts]
    is_born = (first == start) | ((first > start) & np.isin(first - 1, np.unique(year)))
    birth = rows.numbers["birth_year"] = np.full(rows.starts[-1], np.nan, dtype=np.float32)
    birth[order] = np.repeat(np.where(is_born, first, np.nan), np.diff(firsts, append=len(order)))
    notes.append(f"First appearances from {start} are births: {is_born.sum():,} of {len(first):,} firms.")
