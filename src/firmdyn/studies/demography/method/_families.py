"""Every set of firm-years that the study sums over, and the cell of its table to which each belongs.

A flow from one year to the next needs both years in the panel. It is dated in the later year. An exit is marked on the
firm's last row, and an entry on its first.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.studies.demography.method._lives import Grid
from firmdyn.studies.demography.model import FEWEST_EMPLOYEES, GROWTH_YEARS, OLDEST_GAZELLE, grows_fast, growth

ENTRIES = ("births", "re_entries", "entries_by_change", "other_entries")
LEAVINGS = ("exits", "gaps", "exits_by_change")
DIMENSIONS = ("age", "cohort", "size_class")
HORIZONS = (3, 5)
EXIT, UNMEASURED = "exit", "inactive or no size"


@dataclass(frozen=True)
class Family:
    """Firm-years, as arrays by firm and year or arrays that broadcast to those."""

    name: str
    members: BoolArray
    cell: IntArray
    cells: Sequence[str]
    values: Mapping[str, FloatArray] = field(default_factory=dict)
    """What is summed, besides the firm-years themselves under the name `count`."""
    lag: int = 0
    """If a value is a change in size, the number of years over which it is taken."""


def _earlier(values: np.ndarray, years: int, otherwise: float) -> np.ndarray:
    """Each year's value `years` before, or after if that is negative."""
    shifted, count = np.full_like(values, otherwise), values.shape[-1]
    if abs(years) < count:
        shifted[..., max(years, 0) : count + min(years, 0)] = values[..., max(-years, 0) : count - max(years, 0)]
    return shifted


def _pairs(first: Sequence[str], second: Sequence[str]) -> list[str]:
    return [f"{one}.{other}" for one in first for other in second]


class Families:
    """The families of one grid of firms."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.axes, self.size = grid, grid.axes, grid.size
        self.year = np.arange(len(self.axes.covered))
        self.active, self.known = grid.rows >= 0, ~np.isnan(grid.size)
        self.jobs = np.where(self.known, grid.size, 0)
        self.before = _earlier(grid.size, 1, np.nan)
        self.has_flow = self.axes.covered & _earlier(self.axes.covered, 1, False)
        self.has_job_flow = self.axes.measured & _earlier(self.axes.measured, 1, False)
        self.is_born = (self.year == grid.birth) & self.active
        self.is_last = self.year == grid.last
        self.age = self.year - np.nan_to_num(grid.birth, nan=-1000).astype(np.int16)
        self.has_age = ~np.isnan(grid.birth)

    def _class_of(self, size: FloatArray) -> IntArray:
        return sum(((size >= start).view(np.int8) for start in self.axes.size_classes), np.zeros(size.shape, np.int8))

    @cached_property
    def _size_class(self) -> IntArray:
        return self._class_of(self.size)

    @cached_property
    def _first_size(self) -> FloatArray:
        return np.take_along_axis(self.size, self.grid.first, axis=1)

    @cached_property
    def _cohort(self) -> IntArray:
        return np.where(self.grid.birth >= 0, self.grid.birth, len(self.year)).astype(np.int16)

    @cached_property
    def _change(self) -> FloatArray:
        """NaN unless the size is known in both years."""
        return self.size - self.before

    def by_year(self) -> Iterator[Family]:
        grid, years, jobs = self.grid, self.axes.years(), {"size": self.jobs}
        was_active, is_first = _earlier(self.active, 1, False), self.year == grid.first
        arrives = self.active & ~was_active & self.has_flow
        leaves = self.active & ~_earlier(self.active, -1, False) & _earlier(self.has_flow, -1, False)
        other = arrives & is_first & ~self.is_born
        entries = self.is_born, arrives & ~is_first, other & grid.entered_by_change, other & ~grid.entered_by_change
        closes = leaves & self.is_last
        leavings = closes & ~grid.left_by_change, leaves & ~self.is_last, closes & grid.left_by_change
        yield Family("stock", self.active, self.year, years, jobs)
        yield from (Family(name, own, self.year, years, jobs) for name, own in zip(ENTRIES, entries, strict=True))
        yield from (Family(name, own, self.year + 1, years, jobs) for name, own in zip(LEAVINGS, leavings, strict=True))
        yield Family("undated", entries[-1] & ~self.has_age, self.year, years)
        yield Family("growing", self._change >= 0, self.year, years, {"change": self._change}, lag=1)
        yield Family("shrinking", self._change < 0, self.year, years, {"change": self._change}, lag=1)
        size_lapses = self.active & was_active & self.has_job_flow & (self.known == np.isnan(self.before))
        lapse = {"change": self.jobs - _earlier(self.jobs, 1, 0)}
        yield Family("size_missing", size_lapses, self.year, years, lapse, lag=1)

    def classes(self) -> dict[str, tuple[IntArray, list[str]]]:
        """For each dimension, each firm-year's class and the classes' names."""
        older, axes = self.axes.max_age + 1, self.axes
        age = np.where(self.has_age, np.clip(self.age, 0, older), older + 1)
        cells = (age, axes.ages()), (self._cohort, axes.cohorts()), (self._size_class, axes.classes())
        return dict(zip(DIMENSIONS, cells, strict=True))

    def by_class(self) -> Iterator[Family]:
        grid, positive = self.grid, self.size > 0
        logs = np.log(self.size, out=np.zeros_like(self.size), where=positive)
        # A firm is at risk in every year of its life, gaps included, if its fate in the next year can be seen.
        is_followed = _earlier(self.has_flow, -1, False) & ~(self.is_last & grid.left_by_change)
        at_risk = (self.year >= grid.first) & (self.year <= grid.last) & is_followed
        exits, continues = at_risk & self.is_last, ~np.isnan(self._change)
        creation = np.where(self.is_born, self.jobs, np.fmax(self._change, 0))
        creates = (self._change > 0) | (self.is_born & self.known & self.has_job_flow)
        of_logs, of_growth = {"log": logs, "log_squared": logs**2}, {"growth": growth(self.before, self.size)}
        for name, (cell, cells) in self.classes().items():
            has_class = self.known if name == "size_class" else np.True_
            # Growth is classed by the mean of the two sizes, since either one alone would confound it with chance.
            mean_cell = (
                self._class_of(np.where(continues, (self.size + self.before) / 2, self.size))
                if name == "size_class"
                else cell
            )
            yield Family(f"{name}.firms", self.active & has_class, cell, cells)
            yield Family(f"{name}.sizes", self.known, cell, cells, {"size": self.size})
            yield Family(f"{name}.logs", positive, cell, cells, of_logs)
            yield Family(f"{name}.at_risk", at_risk & has_class, cell, cells)
            yield Family(f"{name}.exits", exits & has_class, cell, cells)
            yield Family(f"{name}.growth", continues, mean_cell, cells, of_growth)
            yield Family(f"{name}.creation", creates, mean_cell, cells, {"change": creation}, lag=1)

        ages, young = self.axes.ages()[: self.axes.max_age], self.has_age & (self.age < self.axes.max_age)
        seen_born = (grid.birth == grid.first) & young
        strata = {
            "all": (young, np.zeros_like(self._cohort), ["all"]),
            "cohort": (seen_born, self._cohort, self.axes.years()),
            "size_class": (
                seen_born & ~np.isnan(self._first_size),
                self._class_of(self._first_size),
                self.axes.classes(),
            ),
        }
        for name, (own, stratum, names) in strata.items():
            cell, cells = stratum.astype(np.int32) * len(ages) + self.age, _pairs(names, ages)
            yield Family(f"survival.{name}.at_risk", at_risk & own, cell, cells, {"weight": grid.weight})
            yield Family(f"survival.{name}.exits", exits & own, cell, cells)

    def transitions(self) -> Iterator[Family]:
        classes, grid = self.axes.classes(), self.grid
        ends = [*classes, EXIT, UNMEASURED]
        for years in HORIZONS:
            is_gone = self.year + years > grid.last
            later = np.where(_earlier(self.known, -years, False), _earlier(self._size_class, -years, 0), len(ends) - 1)
            cell = self._size_class.astype(np.int16) * len(ends) + np.where(is_gone, len(classes), later)
            is_followed = self.known & _earlier(self.axes.measured, -years, False) & ~(is_gone & grid.left_by_change)
            yield Family(f"transitions.{years}", is_followed, cell, _pairs(classes, ends))

    def gazelles(self) -> Iterator[Family]:
        years, base = self.axes.years(), _earlier(self.size, GROWTH_YEARS, np.nan)
        is_seen = _earlier(self.axes.measured, GROWTH_YEARS, False)
        gain = {"change": self.size - np.where(self.has_age & (self.age < GROWTH_YEARS), 0, base)}
        is_fast = grows_fast(base, self.size) & ~(self.has_age & (self.age == GROWTH_YEARS))
        is_gazelle = is_fast & self.has_age & (self.age <= OLDEST_GAZELLE)
        may_be = is_fast & ~self.has_age & (self.year - self.grid.first <= OLDEST_GAZELLE)
        yield Family("large_enough", (self.size >= FEWEST_EMPLOYEES) & is_seen, self.year, years)
        yield Family("gaining", (gain["change"] > 0) & is_seen, self.year, years, gain, lag=GROWTH_YEARS)
        yield Family("high_growth", is_fast, self.year, years, gain, lag=GROWTH_YEARS)
        yield Family("gazelles", is_gazelle, self.year, years, gain, lag=GROWTH_YEARS)
        yield Family("may_be_gazelles", may_be, self.year, years)

        newborn, jobs = self.is_born & self.known, {"size": self.jobs}
        at_five = (self.grid.birth == self.grid.first) & (self.age == OLDEST_GAZELLE) & self.known
        kinds = {"": np.True_, ".gazelles": is_gazelle.any(axis=1, keepdims=True)}
        kinds[".high_growth"] = is_fast.any(axis=1, keepdims=True)
        for kind, own in kinds.items():
            yield Family(f"newborn{kind}", newborn & own, self._cohort, years, jobs)
            yield Family(f"five_years_old{kind}", at_five & own, self._cohort, years, jobs)

    def __iter__(self) -> Iterator[Family]:
        yield from self.by_year()
        yield from self.by_class()
        yield from self.transitions()
        if self.axes.measure == "employment":
            yield from self.gazelles()
