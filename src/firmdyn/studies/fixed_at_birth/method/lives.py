"""From the rows of a yearly panel to each firm's unbroken history, with a count of the rows that each rule leaves."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.panel.firms import over_firms
from firmdyn.panel.trim import START
from firmdyn.studies.fixed_at_birth.method.histories import FIRMS_AT_ONCE, Histories, _with_mean_one

THIN_YEAR = 0.1
"""A year with less than this share of the sizes in the years on either side of it counts as one that the file lacks."""


@dataclass(frozen=True)
class SizesByYear:
    """One measure of a panel. Years count from its first."""

    firm: IntArray
    year: IntArray
    size: FloatArray
    """In levels."""
    birth: FloatArray
    """By firm; NaN where it is not known."""


@dataclass(frozen=True)
class Lives:
    histories: Histories
    """For every firm of the panel. One that cannot be used has an empty history."""
    rows_left: dict[str, IntArray]
    """Each firm's rows after each rule."""
    late_start: bool
    covered: BoolArray
    """By year."""


def covered_years(rows: SizesByYear) -> BoolArray:
    return _covered_by(np.bincount(rows.year[rows.size > 0], minlength=rows.year.max() + 1))


def _covered_by(counts: IntArray) -> BoolArray:
    """`counts` has each year's number of sizes above zero."""
    around = np.minimum(np.maximum.accumulate(counts), np.maximum.accumulate(counts[::-1])[::-1])
    return (counts > 0) & (counts >= THIN_YEAR * around)


def _covered_ages(covered: BoolArray, ages: int) -> BoolArray:
    """By cohort and age. Past the panel's end a cohort follows an older one, so that there are few patterns."""
    patterns = np.ones((len(covered), ages), dtype=bool)
    for cohort in np.flatnonzero(covered):
        known = covered[cohort : cohort + ages]
        alike = [older for older in patterns[:cohort][covered[:cohort]] if (older[: len(known)] == known).all()]
        patterns[cohort] = alike[0] if alike else np.r_[known, patterns[cohort, len(known) :]]
    return patterns


def _starts_late(delay: FloatArray, birth: FloatArray, covered: BoolArray) -> bool:
    could_be_seen = np.isin(birth, np.flatnonzero(covered))
    return bool(np.sum(delay[could_be_seen] == 1) > np.sum(delay[could_be_seen] == 0))


_BEFORE_AGES = (START, "No size above zero", "A year that nearly all firms lack")
_COUNTS = ("rows", "positive", "usable", "young", "unbroken")


@dataclass(frozen=True)
class _Paths:
    """Every firm's unbroken history from its first size on. The sizes lie end to end, which takes the least memory."""

    cohort: IntArray
    ends: IntArray
    """As in `Histories`. It is zero for a firm that is not followed."""
    logs: FloatArray
    starts: IntArray
    """The place of each firm's first size in `logs`."""
    rows_left: dict[str, IntArray]
    covered: BoolArray
    """By year."""
    max_age: int
    late_start: bool = False
    weights: FloatArray | None = None

    @classmethod
    def of(cls, columns: dict[str, np.ndarray], covered: BoolArray, max_age: int) -> "_Paths":
        """From the columns that `_followed` gives."""
        rules = (*_BEFORE_AGES, f"Older than {max_age}", "After a gap")
        left, lengths = dict(zip(rules, map(columns.__getitem__, _COUNTS), strict=True)), columns["ends"]
        lengths = np.minimum(lengths, max_age + 1)
        starts = lengths.cumsum(dtype=np.int64) - lengths
        return cls(columns["cohort"], columns["ends"], columns["logs"], starts, left, covered, max_age)

    @cached_property
    def covered_ages(self) -> BoolArray:
        return _covered_ages(self.covered, self.max_age + 2)[:, :-1]

    def from_birth(self, birth: FloatArray) -> "_Paths":
        """Only the firms whose first size is that of their birth year, or of the next year if most firms' is."""
        count = self.rows_left[_BEFORE_AGES[-1]]
        delay = np.where(count > 0, self.cohort - birth, np.nan)
        late_start = _starts_late(delay, birth, self.covered)
        is_dated = birth >= -int(late_start)
        is_born = is_dated & (delay <= int(late_start))
        left = {rule: self.rows_left[rule] for rule in _BEFORE_AGES}
        left["Born before the panel, or at an unknown date"] = count * is_dated
        left["No size in the birth year"] = count * is_born
        left |= {rule: rows * is_born for rule, rows in self.rows_left.items() if rule not in left}
        return replace(self, ends=self.ends * is_born, rows_left=left, late_start=late_start)

    def weighted(self, weights: FloatArray) -> "_Paths":
        counts = weights > 0
        left = {**self.rows_left, "A weight of zero": list(self.rows_left.values())[-1] * counts}
        return replace(self, ends=self.ends * counts, rows_left=left, weights=weights)

    def histories(self, firms: IntArray, max_age: int | None = None) -> Histories:
        """With a row for each of these firms, and up to an earlier `max_age` if one is given."""
        ages = np.arange(min(self.max_age, max_age or self.max_age) + 1)
        ends, sizes = np.minimum(self.ends[firms], len(ages) + 1).astype(np.int64), np.zeros((len(firms), len(ages)))
        for first in range(0, len(firms) if len(self.logs) else 0, FIRMS_AT_ONCE):
            rows = slice(first, first + FIRMS_AT_ONCE)
            found = self.logs.take(self.starts[firms[rows], None] + ages, mode="clip")
            np.copyto(sizes[rows], found, where=ages < ends[rows, None])
        cohort, weights = self.cohort[firms], _with_mean_one(self.weights, firms)
        return Histories(sizes, ends, cohort, cohort, _covered_ages(self.covered, len(ages) + 1)[:, :-1], weights)


def _followed(rows: SizesByYear, covered: BoolArray, max_age: int) -> dict[str, np.ndarray]:
    """Each firm's cohort, the end of its history and its rows after each rule, and all the firms' log sizes."""
    firms, usable = len(rows.birth), rows.size > 0
    counts = [np.bincount(rows.firm, minlength=firms), np.bincount(rows.firm[usable], minlength=firms)]
    usable &= covered[rows.year]
    firm, year = rows.firm[usable], rows.year[usable]
    counts.append(np.bincount(firm, minlength=firms))
    cohort = np.zeros(firms, dtype=np.int16)
    cohort[: firm.max(initial=-1) + 1] = np.nan_to_num(over_firms(np.fmin, year, firm))

    # One age more than is used tells whether the oldest is a firm's last.
    age, ages = year - cohort[firm], max_age + 2
    size, is_seen = rows.size[usable], np.zeros((ages + 1, firms), dtype=bool)
    is_seen.ravel()[np.minimum(age, ages).astype(np.intp) * firms + firm] = np.isfinite(size)
    is_seen, is_covered = is_seen[:-1], _covered_ages(covered, ages).T.take(cohort, axis=1)
    kept, is_unbroken, ends = np.zeros_like(is_seen), np.ones(firms, dtype=bool), np.zeros(firms, dtype=np.int16)
    for at in range(ages):
        is_unbroken &= is_seen[at] | ~is_covered[at]
        kept[at] = is_seen[at] & is_unbroken
        np.maximum(ends, kept[at] * np.int16(at + 1), out=ends)
    counts += [flags[:-1].sum(axis=0, dtype=np.int16) for flags in (is_seen, kept)]
    lengths = np.minimum(ends, ages - 1)
    logs, is_used = np.zeros(lengths.sum(dtype=np.int64)), age < lengths[firm]
    logs[((lengths.cumsum(dtype=np.int64) - lengths)[firm] + age)[is_used]] = np.log(size[is_used])
    by_rule = {name: count.astype(np.int16) for name, count in zip(_COUNTS, counts, strict=True)}
    return {"cohort": cohort, "ends": ends, **by_rule, "logs": logs}


def lives_of(rows: SizesByYear, max_age: int, *, from_birth: bool) -> Lives:
    """Age 0 is the year of a firm's first size. A history ends at its first gap; a year that the file lacks is none."""
    covered = covered_years(rows)
    paths = _Paths.of(_followed(rows, covered, max_age), covered, max_age)
    paths = paths.from_birth(rows.birth) if from_birth else paths
    return Lives(paths.histories(np.arange(len(rows.birth))), paths.rows_left, paths.late_start, covered)
