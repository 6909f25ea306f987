"""A yearly panel as a grid of firms and years, a block of firms at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.panel._weights import firm_weights
from firmdyn.panel.births.dating import life_histories
from firmdyn.panel.firms import firm_codes, run_starts
from firmdyn.panel.groups import EVERYONE, group_labels

CELLS_AT_ONCE = 200_000
"""A block has about this many firms times years, so that its arrays stay in the processor's cache."""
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
class Block:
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


def _usual_classes(sizes: FloatArray, measure: str) -> Sequence[float]:
    if measure == "employment":
        return WORKERS
    positive = sizes[:: len(sizes) // 1_000_000 + 1]
    positive = positive[positive > 0]
    middle = np.round(np.log10(np.median(positive))) if len(positive) else 0
    return (10 ** (middle + np.arange(-1, 3))).tolist()


@dataclass(frozen=True)
class Lives:
    """A panel as `as_yearly` gives it."""

    panel: pd.DataFrame
    measure: str
    by: str | Sequence[str] | None
    weights: str | None
    max_age: int
    size_classes: Sequence[float] | None

    @cached_property
    def sizes(self) -> FloatArray:
        return self.panel[self.measure].to_numpy(dtype=np.float64, na_value=np.nan)

    @cached_property
    def starts(self) -> IntArray:
        """Each firm's first row, and then the number of rows."""
        return np.r_[run_starts(firm_codes(self.panel)), len(self.panel)]

    @cached_property
    def axes(self) -> Axes:
        first_year = int(self.panel["year"].min())
        year = self.panel["year"].to_numpy() - first_year
        active, known = np.bincount(year), np.bincount(year[self.sizes >= 0], minlength=year.max() + 1)
        share = known / np.maximum(active, 1)
        classes = self.size_classes or _usual_classes(self.sizes, self.measure)
        is_measured = (known > 0) & (share >= THIN_YEAR * share.max())
        return Axes(self.measure, first_year, active > 0, is_measured, self.max_age, classes)

    @cached_property
    def groups(self) -> pd.Categorical:
        """Each firm's group. A value that reads `all` is renamed, since that name is taken by all firms together."""
        labels = pd.Categorical(group_labels(self.panel, self.by).array.take(self.starts[:-1]))
        return labels.rename_categories(lambda name: f"{name} (as a group)" if self.by and name == EVERYONE else name)

    @cached_property
    def firm_weights(self) -> FloatArray:
        return firm_weights(self.panel, self.weights) if self.weights else np.ones(len(self.starts) - 1)

    @cached_property
    def _by_firm(self) -> list[np.ndarray]:
        lives, origin = life_histories(self.panel), self.axes.first_year
        first, birth = lives["first_year"].to_numpy() - origin, lives["birth_year"].to_numpy() - origin
        # Where most firms first show activity in the year after their stated birth, that year counts as their birth.
        waited = (first - birth)[birth >= 0]
        if (waited == 1).sum() > (waited == 0).sum():
            birth = np.where(lives["entered_by_change"], birth, np.minimum(birth + 1, first))
        flags = [lives[name].to_numpy() for name in ("entered_by_change", "left_by_change")]
        return [first, lives["last_year"].to_numpy() - origin, birth, *flags, self.groups.codes, self.firm_weights]

    def blocks(self) -> Iterator[Block]:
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
            yield Block(self.axes, grid, size, *(one[first : first + step][kept, None] for one in self._by_firm))
