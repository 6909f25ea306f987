"""Characteristics at birth, as a sparse matrix with a row for each firm."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, hstack

from firmdyn.core.arrays import BoolArray, IntArray
from firmdyn.core.columns import SIZES
from firmdyn.core.errors import InputError
from firmdyn.core.wording import nearest
from firmdyn.studies.fixed_at_birth.settings import _split_control

FEWEST_IN_A_CATEGORY, MOST_CATEGORIES = 30, 100
"""The categories with fewer firms are pooled into one, and so are all but this many of the largest."""


@dataclass(frozen=True)
class Control:
    name: str
    columns: slice
    """Its columns of the matrix."""
    categories: int
    """After pooling. It is zero for a number."""
    is_missing: BoolArray
    """By firm, as are the next two."""
    is_pooled: BoolArray
    varies: BoolArray
    """Whether it later takes another value than at birth."""


@dataclass(frozen=True)
class Design:
    matrix: csr_array
    controls: Sequence[Control]


def dummies(codes: IntArray, is_used: BoolArray) -> tuple[csr_array, BoolArray]:
    """A column for each large category but the largest, and one for the rest; and the firms in that rest."""
    counts = np.bincount(codes[is_used], minlength=codes.max(initial=0) + 1)
    largest = np.argsort(-counts, kind="stable")[:MOST_CATEGORIES]
    largest = largest[: max(int((counts[largest] >= FEWEST_IN_A_CATEGORY).sum()), 1)]
    place = np.full(len(counts), len(largest))
    place[largest] = np.arange(len(largest))
    column, is_pooled = place[codes] - 1, place[codes] == len(largest)
    width = len(largest) - 1 + bool((is_pooled & is_used).any())
    rows = np.flatnonzero((column >= 0) & is_used)
    return csr_array((np.ones(len(rows)), (rows, column[rows])), shape=(len(codes), width)), is_pooled


def _as_number(values: pd.Series, is_used: BoolArray) -> tuple[csr_array, BoolArray]:
    """The standardised number, and a dummy for the firms that lack it. A size is taken in logarithms."""
    numbers = values.to_numpy(dtype=np.float64, na_value=np.nan)
    numbers = np.log(np.where(numbers > 0, numbers, np.nan)) if values.name in SIZES else numbers
    is_missing = ~np.isfinite(numbers)
    known = numbers[is_used & ~is_missing]
    scaled = (numbers - known.mean()) / (known.std() or 1) if len(known) else numbers
    columns = [np.where(is_missing, 0, scaled), *([is_missing] if is_missing[is_used].any() else [])]
    return csr_array(np.column_stack(columns) * is_used[:, None]), is_missing


def at_birth(panel: pd.DataFrame, name: str, first_rows: IntArray) -> tuple[ArrayLike, BoolArray]:
    """Each firm's value in its first row, and whether it later has another.

    A later value never fills a gap, since only survivors have one.
    """
    if name not in panel:
        raise InputError(f"`controls` names {name!r}, which the panel lacks. {nearest(name, list(panel.columns))}")
    codes = pd.factorize(panel[name])[0]
    differs = (codes != np.repeat(codes[first_rows], np.diff(first_rows, append=len(codes)))) & (codes >= 0)
    return panel[name].array.take(first_rows), np.logical_or.reduceat(differs, first_rows)


def design_of(column: Callable[[str], pd.Series], controls: Sequence[str], is_used: BoolArray) -> Design:
    """`column` gives what `at_birth` found, under `control:<name>` and `varies:<name>`."""
    blocks, described, width = [], [], 0
    for prefix, name in dict.fromkeys(map(_split_control, controls)):
        values, categories, is_pooled = column(f"control:{name}").rename(name), 0, np.zeros(len(is_used), dtype=bool)
        is_numeric = pd.api.types.is_numeric_dtype(values)
        if prefix == "c." and not is_numeric:
            raise InputError(f"`controls` has c.{name}, but that column holds text. Leave out the c. for categories.")
        if is_numeric and prefix != "i.":
            block, is_missing = _as_number(values, is_used)
        else:
            codes = pd.factorize(values)[0]
            block, is_pooled = dummies(codes + 1, is_used)
            is_missing, categories = codes < 0, block.shape[1] + 1
        columns, width = slice(width, width + block.shape[1]), width + block.shape[1]
        blocks.append(block)
        described.append(Control(name, columns, categories, is_missing, is_pooled, column(f"varies:{name}").to_numpy()))
    return Design(hstack(blocks, format="csr"), described)
