"""From the rows of a yearly panel to each firm's unbroken history, with a count of the rows that each rule leaves."""

from dataclasses import dataclass

import numpy as np

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.panel.firms import over_firms
from firmdyn.panel.trim import START
from firmdyn.studies.fixed_at_birth.method.histories import Histories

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
    counts = np.bincount(rows.year[rows.size > 0], minlength=rows.year.max() + 1)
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


def lives_of(rows: SizesByYear, max_age: int, *, from_birth: bool) -> Lives:
    """Age 0 is the year of a firm's first size. A history ends at its first gap; a year that the file lacks is none."""
    firms, covered = len(rows.birth), covered_years(rows)
    usable = rows.size > 0
    left = {
        START: np.bincount(rows.firm, minlength=firms),
        "No size above zero": np.bincount(rows.firm[usable], minlength=firms),
    }
    usable &= covered[rows.year]
    firm, year = rows.firm[usable], rows.year[usable]
    left["A year that nearly all firms lack"] = count = np.bincount(firm, minlength=firms)
    first = np.full(firms, np.nan)
    first[: firm.max(initial=-1) + 1] = over_firms(np.fmin, year, firm)

    late_start = from_birth and _starts_late(first - rows.birth, rows.birth, covered)
    if from_birth:
        left["Born before the panel, or at an unknown date"] = count * (rows.birth >= -int(late_start))
        left["No size in the birth year"] = count = count * (first - rows.birth <= int(late_start))

    # One age more than is used tells whether the oldest is a firm's last.
    cohort, ages = np.nan_to_num(first).astype(np.int16), max_age + 2
    age = year - cohort[firm]
    young = (age < ages) & (count > 0)[firm]
    sizes = np.full((firms, ages), np.nan)
    sizes[firm[young], age[young]] = np.log(rows.size[usable][young])
    left[f"Older than {max_age}"] = np.isfinite(sizes[:, :-1]).sum(axis=1)

    patterns = _covered_ages(covered, ages)
    kept = np.isfinite(sizes) & np.logical_and.accumulate(np.isfinite(sizes) | ~patterns[cohort], axis=1)
    left["After a gap"] = kept[:, :-1].sum(axis=1)
    ends = np.where(kept[:, 0], ages - kept[:, ::-1].argmax(axis=1), 0)
    sizes[~kept] = 0
    return Lives(Histories(sizes[:, :-1], ends, cohort, cohort, patterns[:, :-1]), left, late_start, covered)
