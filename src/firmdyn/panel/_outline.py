"""The few counts over a whole panel that a block of its firms must know, such as the years that the panel covers."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from firmdyn.core.arrays import IntArray
from firmdyn.core.errors import InputError
from firmdyn.panel._blocks import Block, Blocks
from firmdyn.panel.births.dating import CONFIRMED, _are_censored, _Calendar, stated_births
from firmdyn.panel.firms import firm_codes, run_starts

ROWS, STATED_BIRTHS = "rows", "stated births"
Counter = Callable[[Block], Mapping[str, ArrayLike]]
"""Gives the values to count in a block, by what they are. Most are years."""


@dataclass(frozen=True)
class Outline:
    table: pd.DataFrame
    """The columns are `what`, `value` and `count`."""

    def counts(self, what: str) -> pd.Series:
        """How often each value occurs, in the order of the values."""
        return self.table[self.table["what"] == what].set_index("value")["count"]

    @cached_property
    def years(self) -> IntArray:
        """All years from the panel's first to its last."""
        seen = self.counts(ROWS).index
        return np.arange(int(seen[0]), int(seen[-1]) + 1)

    def by_year(self, what: str) -> IntArray:
        return self.counts(what).reindex(self.years, fill_value=0).to_numpy()

    @cached_property
    def calendar(self) -> _Calendar:
        births = self.counts(STATED_BIRTHS)
        is_censored = _are_censored(births.index.to_numpy(), births.to_numpy(), self.years[0])
        return _Calendar(self.years[self.by_year(ROWS) > 0], is_censored)


def stated_and_first_years(panel: pd.DataFrame) -> tuple[np.ndarray, IntArray]:
    """Each firm's stated year of birth, which is NaN if the firm is seen before it, and its first year."""
    codes = firm_codes(panel)
    stated, first = stated_births(panel, codes), panel["year"].to_numpy()[run_starts(codes)]
    return np.where(stated <= first, stated, np.nan), first


def _counts(block: Block, counter: Counter) -> Iterator[pd.DataFrame]:
    panel = block.yearly
    values = {ROWS: panel["year"], **counter(block)}
    if {"birth_year", "age"} & set(panel) and CONFIRMED not in panel:
        values[STATED_BIRTHS] = stated_and_first_years(panel)[0]
    for what, own in values.items():
        counts = pd.Series(own, copy=False).value_counts()
        yield pd.DataFrame({"what": what, "value": counts.index.astype("float64"), "count": counts.to_numpy()})


def outline_of(blocks: Blocks, counter: Counter, study: str) -> Outline:
    """Count the firm-years, the births that the file states, and what a study's `counter` gives."""
    table = pd.concat([counts for block in blocks for counts in _counts(block, counter)])
    if not (table["what"] == ROWS).any():
        raise InputError(f"The sample for {study} is empty: no firm has a whole year.")
    return Outline(table.groupby(["what", "value"], as_index=False)["count"].sum())
