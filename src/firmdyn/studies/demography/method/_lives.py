"""A yearly panel as grids of firms and years, a few thousand firms at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.core.columns import _ENTRY_BY_CHANGE
from firmdyn.core.errors import InputError
from firmdyn.panel._blocks import Block, Blocks
from firmdyn.panel._outline import ROWS, Outline, outline_of, stated_and_first_years
from firmdyn.panel._weights import firm_weights
from firmdyn.panel.births.dating import life_histories
from firmdyn.panel.firms import firm_codes, run_starts
from firmdyn.panel.groups import EVERYONE, group_labels
from firmdyn.panel.life import _by_change
from firmdyn.panel.sizes import log_sizes
from firmdyn.studies.demography.settings import STUDY, _chosen_measure, lacks

CELLS_AT_ONCE = 200_000
"""A grid has about this many firms times years, so that its arrays stay in the processor's cache."""
WORKERS = (5.0, 10.0, 20.0, 50.0, 250.0)
THIN_YEAR = 0.5
"""A year in which a smaller share of the firms has the size counts as one without it, if most years have more."""


@dataclass(frozen=True)
class Axes:
    """What the cells of all tables stand for. Years count from the panel's first."""

    measure: str
    first_year: int
    covered: BoolArray
    """By year, whether any firm is active."""
    measured: BoolArray
    """By year, whether the firms report the size."""
    max_age: int
    size_classes: Sequence[float]

    def years(self) -> list[str]:
        return [str(self.first_year + year) for year in range(len(self.covered))]

    def ages(self) -> list[str]:
        return [*map(str, range(self.max_age + 1)), "older", "unknown"]

    def cohorts(self) -> list[str]:
        return [*self.years(), "earlier or unknown"]

    def classes(self) -> list[str]:
        starts = [f"{start:,.10g}" for start in self.size_classes]
        middle = [f"{low} to under {high}" for low, high in pairwise(starts)]
        return [f"under {starts[0]}", *middle, f"{starts[-1]} or more"]


@dataclass(frozen=True)
class Grid:
    """Some firms. An array by firm has one column, so that it lines up with one by firm and year."""

    axes: Axes
    rows: IntArray
    """By firm and year, the row of the panel, or -1 where the firm is not active."""
    size: FloatArray
    """By firm and year. It is NaN where it is missing or negative."""
    first: IntArray
    last: IntArray
    birth: FloatArray
    entered_by_change: BoolArray
    left_by_change: BoolArray
    group: IntArray
    weight: FloatArray


def chosen_measure(panel: pd.DataFrame, measure: str | None) -> str:
    if not (measure := _chosen_measure(panel.columns, measure)):
        raise InputError(f"{STUDY} needs {lacks(panel.columns)}. Name one with --column employment=THEIRS.")
    log_sizes(panel.head(0), [measure])  # refuses a measure that the panel lacks
    return measure


def outline_for(blocks: Blocks, measure: str | None = None) -> Outline:
    """The known sizes by year, their powers of ten, and the stated births that are seen at once or a year later."""

    def counter(block: Block) -> dict[str, np.ndarray]:
        panel = block.yearly
        name = chosen_measure(panel, measure)
        sizes = panel[name].to_numpy(dtype=np.float64, na_value=np.nan)
        found = {"known": panel["year"].to_numpy()[sizes >= 0]}
        if name != "employment":
            found["powers of ten"] = np.round(np.log10(sizes[sizes > 0]))
        if {"birth_year", "age"} & set(panel):
            birth, first = stated_and_first_years(panel)
            is_new = ~_by_change(panel, _ENTRY_BY_CHANGE, firm_codes(panel))
            found |= {"seen at once": birth[(first == birth) & is_new], "seen a year later": birth[first == birth + 1]}
        return found

    return outline_of(blocks, counter, STUDY)


def _usual_classes(outline: Outline, measure: str) -> Sequence[float]:
    """Unless the size is employment, they start at the powers of ten around the median size."""
    if measure == "employment":
        return WORKERS
    below = outline.counts("powers of ten").cumsum()
    middle = (2 * below >= below.iloc[-1]).idxmax() if len(below) else 0.0
    return (10.0 ** (middle + np.arange(-1, 3))).tolist()


def _starts_late(outline: Outline) -> bool:
    """Whether most firms first show activity in the year after their stated birth, which then counts as their birth."""
    dated = slice(int(outline.calendar.is_censored), None)
    return bool(outline.by_year("seen a year later")[dated].sum() > outline.by_year("seen at once")[dated].sum())


def _as_text(values: pd.Series) -> pd.Series:
    """Numbers as text that does not depend on the other numbers of the block."""
    is_float = pd.api.types.is_float_dtype(values)
    return values.astype("category").cat.rename_categories(lambda x: str(x).removesuffix(".0")) if is_float else values


@dataclass(frozen=True)
class Lives:
    """Some or all of a panel's firms."""

    part: Block
    outline: Outline
    """Of the whole panel."""
    measure: str
    by: str | Sequence[str] | None = None
    weights: str | None = None
    max_age: int = 15
    size_classes: Sequence[float] | None = None

    @property
    def panel(self) -> pd.DataFrame:
        return self.part.yearly

    @cached_property
    def sizes(self) -> FloatArray:
        return self.panel[self.measure].to_numpy(dtype=np.float64, na_value=np.nan)

    @cached_property
    def starts(self) -> IntArray:
        """Each firm's first row, and then the number of rows."""
        return np.r_[run_starts(firm_codes(self.panel)), len(self.panel)]

    @cached_property
    def axes(self) -> Axes:
        first_year, active, known = int(self.outline.years[0]), *map(self.outline.by_year, (ROWS, "known"))
        share = known / np.maximum(active, 1)
        classes = self.size_classes or _usual_classes(self.outline, self.measure)
        is_measured = (known > 0) & (share >= THIN_YEAR * share.max())
        return Axes(self.measure, first_year, active > 0, is_measured, self.max_age, classes)

    @cached_property
    def groups(self) -> pd.Categorical:
        """Each firm's group. A value that reads `all` is renamed, since that name is taken by all firms together."""
        columns = [name for name in ([self.by] if isinstance(self.by, str) else self.by or ()) if name in self.panel]
        panel = self.panel.assign(**{name: _as_text(self.panel[name]) for name in columns})
        labels = pd.Categorical(group_labels(panel, self.by).array.take(self.starts[:-1]))
        return labels.rename_categories(lambda name: f"{name} (as a group)" if self.by and name == EVERYONE else name)

    @cached_property
    def firm_weights(self) -> FloatArray:
        if not self.weights:
            return np.ones(len(self.starts) - 1)
        return firm_weights(self.panel, self.weights, is_whole=self.part.is_whole)

    @cached_property
    def _by_firm(self) -> list[np.ndarray]:
        lives, origin = life_histories(self.panel, _calendar=self.outline.calendar), self.axes.first_year
        first, birth = lives["first_year"].to_numpy() - origin, lives["birth_year"].to_numpy() - origin
        if _starts_late(self.outline):
            birth = np.where(lives["entered_by_change"], birth, np.minimum(birth + 1, first))
        flags = [lives[name].to_numpy() for name in ("entered_by_change", "left_by_change")]
        return [first, lives["last_year"].to_numpy() - origin, birth, *flags, self.groups.codes, self.firm_weights]

    def grids(self) -> Iterator[Grid]:
        """The firms with a weight of zero are left out."""
        years, starts = len(self.axes.covered), self.starts
        year, step = self.panel["year"].to_numpy(), max(CELLS_AT_ONCE // years, 1)
        for first in range(0, len(starts) - 1, step):
            own = starts[first : first + step + 1]
            rows, grid = np.arange(own[0], own[-1]), np.full((len(own) - 1, years), -1, dtype=np.int32)
            grid[np.repeat(np.arange(len(own) - 1), np.diff(own)), year[rows] - self.axes.first_year] = rows
            kept = self.firm_weights[first : first + step] > 0
            grid = grid[kept]
            size = self.sizes[grid]
            size[(grid < 0) | (size < 0) | ~self.axes.measured] = np.nan
            yield Grid(self.axes, grid, size, *(one[first : first + step][kept, None] for one in self._by_firm))
