"""Released functions and texts that firmdyn itself has no more use for, as they were called. See `firmdyn.moved`."""

import numpy as np
import pyarrow as pa

from firmdyn.arrays import BoolArray, IntArray
from firmdyn.panel import dates, duplicates, non_data
from firmdyn.panel.identifiers import check_identifiers
from firmdyn.panel.rows import Rows, check_periods
from firmdyn.panel.values import Values

FITS_BADLY = "fits badly: the model misses the spread of growth in the data"
EXTRA_YEAR = "It agrees if every year after the first is given one year of growth too many."
LEVEL = (
    "The paper's value added and wage bills are {:.1%} above what its parameters imply, for a reason that is unknown. "
    "Scaled by that, with one year of growth too many after the first year, it agrees."
)


def data_rows(rows: Rows, notes: list[str]) -> BoolArray:
    return non_data.data_rows(rows, np.zeros(rows.starts[-1], dtype=bool), notes)


def check_keys(rows: Rows, keep: BoolArray, notes: list[str]) -> None:
    check_periods(rows, keep)
    check_identifiers(rows, keep, notes)


def merge_duplicates(rows: Rows, order: IntArray, repeats: BoolArray, rule: str, notes: list[str]) -> IntArray:
    return duplicates.merge_duplicates(rows, order, repeats, rule, lambda wanted: iter(()), notes)


def parse_periods(array: pa.Array, missing: list[str], *, month: bool = False) -> Values:
    return dates.parse_periods(array, missing, part="month" if month else "year")
