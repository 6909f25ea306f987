"""The paper's sample (section 4.1): the firms of one year, followed until they leave. Entrants are left out."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.core.columns import _ENTRY_BY_CHANGE, _EXIT_BY_CHANGE
from firmdyn.core.errors import InputError
from firmdyn.panel.firms import firm_codes, run_starts
from firmdyn.panel.groups import EVERYONE, group_labels
from firmdyn.panel.life import _by_change
from firmdyn.panel.prices import looks_nominal
from firmdyn.panel.trim import LEDGER, START, one_ledger, require_firms
from firmdyn.panel.yearly import as_yearly
from firmdyn.studies.lentz_mortensen.method.moments import STATISTICS, moment_dates, panel_moments
from firmdyn.studies.lentz_mortensen.settings import MEASURES, STUDY, lacks

FAULTS = ("Absent in one of the four years that the moments use, and back later", "A value missing or not positive")


@dataclass(frozen=True)
class Cohort:
    """One group's firms. Each array has the shape (4 dates, firms), with zeros once a firm has left."""

    value_added: FloatArray
    wage_bill: FloatArray
    employment: FloatArray

    @property
    def firms(self) -> int:
        return self.value_added.shape[1]

    @property
    def wage(self) -> FloatArray:
        """w at each date (equation 1)."""
        with np.errstate(invalid="ignore"):
            return self.wage_bill.sum(axis=1) / self.employment.sum(axis=1)

    def take(self, firms: IntArray) -> Self:
        return type(self)(*(values.take(firms, axis=1) for values in vars(self).values()))

    def statistics(self) -> FloatArray:
        return panel_moments(self.value_added[None], self.wage_bill[None], self.wage)[0]

    @property
    def adjusted_bill(self) -> FloatArray:
        """Quality-adjusted employment N* times the year's mean wage."""
        return self.wage_bill


class _LastingQuality(Cohort):
    """Firms whose labour has one quality in all years: the mean of its wage over the year's mean wage (footnote 4)."""

    @property
    def adjusted_bill(self) -> FloatArray:
        at_mean_wage = np.nan_to_num(self.wage)[:, None] * self.employment
        quality = np.divide(self.wage_bill, at_mean_wage, out=np.zeros_like(at_mean_wage), where=at_mean_wage > 0)
        return np.asarray(at_mean_wage * quality.sum(axis=0) / (at_mean_wage > 0).sum(axis=0))

    def statistics(self) -> FloatArray:
        adjusted = panel_moments(self.value_added[None], self.adjusted_bill[None], self.wage)[0]
        return np.where(["wage_bill" in name for name in STATISTICS], super().statistics(), adjusted)


@dataclass(frozen=True)
class Sample:
    cohorts: dict[str, Cohort]
    """All firms first, and then each value of `by`."""
    first_year: int
    years: int
    ledger: pd.DataFrame
    missing_years: list[int]
    """Years that the moments need and for which the panel has no row."""
    newborn: dict[str, int]
    """For each group, the firms that the panel says were born in the first year."""
    inflation: float | None = None
    """The yearly growth of value added per worker, if it looks nominal."""
    firms: dict[str, IntArray] = field(default_factory=dict)
    """For each group, its firms' numbers in the panel."""


def no_ledger() -> pd.DataFrame:
    """For moments that came without their firms."""
    return pd.DataFrame(columns=["group", *LEDGER])


def _ledger(rules: dict[str, np.ndarray], rows: IntArray, unused: IntArray) -> pd.DataFrame:
    """Each rule flags firms. `rows` counts a firm's rows, and `unused` those of them outside the four years."""
    left = np.ones(len(rows), dtype=bool)
    lines = [(START, 0, 0, len(rows), rows.sum())]
    for rule, flagged in rules.items():
        dropped, left = left & flagged, left & ~flagged
        lines.append((rule, dropped.sum(), rows[dropped].sum(), left.sum(), rows[left].sum()))
    lines.append(("Rows of other years", 0, unused[left].sum(), left.sum(), (rows - unused)[left].sum()))
    return pd.DataFrame(lines, columns=LEDGER)


def build_sample(
    panel: pd.DataFrame,
    *,
    first_year: int | None = None,
    years: int = 6,
    min_employment: float = 0,
    by: str | None = None,
    labour_quality: str = "yearly",
) -> Sample:
    """A firm has left once it has no more rows, or only rows with no employment and no wages.

    The moments cannot censor a life, so a firm that leaves by a merger or the like before the last year is dropped.
    """
    if lack := lacks(panel.columns):
        raise InputError(f"{STUDY} needs {lack}. Name the column under `columns:`, or with --column NAME=THEIRS.")
    panel = as_yearly(panel)
    if panel.empty:
        raise InputError(f"The panel has no complete year, so {STUDY} has no sample. Check the column `year`.")
    firm, year = firm_codes(panel), panel["year"].to_numpy(dtype=np.int32)
    covered = np.sort(pd.unique(year))
    first = int(covered[0]) if first_year is None else first_year
    if first not in covered:
        raise InputError(f"`first_year: {first}` is not in the panel, which runs from {covered[0]} to {covered[-1]}.")
    years = max(min(years, int(covered[-1]) - first + 1), 3)
    dates = first + moment_dates(years).astype(int)

    sizes = [panel[name].to_numpy(dtype=float, na_value=np.nan) for name in MEASURES]
    active = ~((sizes[2] == 0) & ~(sizes[1] > 0))
    starts = run_starts(firm)
    last_active = np.maximum.reduceat(np.where(active, year, first - 1), starts)
    values, present = np.zeros((3, 4, len(starts))), np.zeros((4, len(starts)), dtype=bool)
    for index, date in enumerate(dates):
        seen = np.flatnonzero(active & (year == date))
        present[index, firm[seen]] = True
        values[:, index, firm[seen]] = [size[seen] for size in sizes]
    too_small = f"Employment under {min_employment:g} in {first}"
    changed, end = "Left by a merger or a like change", min(dates[-1], covered[-1])
    rules = {
        f"Not in business in {first}": ~present[0],
        too_small: values[2, 0] < min_employment,
        changed: _by_change(panel, _EXIT_BY_CHANGE, firm) & (last_active < end),
        FAULTS[0]: (~present & (dates[:, None] < last_active) & np.isin(dates, covered)[:, None]).any(axis=0),
        FAULTS[1]: (present & ~((values > 0) & np.isfinite(values)).all(axis=0)).any(axis=0),
    }
    if not min_employment:
        del rules[too_small]
    if _EXIT_BY_CHANGE not in panel:
        del rules[changed]
    rows = np.diff(np.r_[starts, len(firm)])
    unused = rows - np.bincount(firm[np.isin(year, dates)], minlength=len(starts))
    kept = ~np.any(list(rules.values()), axis=0)

    is_newborn, opening = np.zeros(len(starts), dtype=bool), year == first
    for column, at_birth in (("birth_year", first), ("age", 0)):
        if column in panel:
            is_newborn[firm[opening & (panel[column] == at_birth).to_numpy(dtype=bool, na_value=False)]] = True
    is_newborn &= ~_by_change(panel, _ENTRY_BY_CHANGE, firm)

    members = {EVERYONE: np.arange(len(starts))}
    if by:
        labels = group_labels(panel, by).iloc[starts].astype("str").replace(EVERYONE, f"{EVERYONE} ({by})")
        members |= dict(sorted(labels.groupby(labels.to_numpy()).indices.items()))
    ledgers = {
        group: _ledger({rule: flagged[firms] for rule, flagged in rules.items()}, rows[firms], unused[firms])
        for group, firms in members.items()
    }
    require_firms(ledgers[EVERYONE], STUDY)
    ledger = one_ledger(ledgers)
    chosen = {group: firms[kept[firms]] for group, firms in members.items()}
    everyone = (_LastingQuality if labour_quality == "firm" else Cohort)(*values)
    cohorts = {group: everyone.take(firms) for group, firms in chosen.items()}
    newborn = {group: int((kept & is_newborn)[firms].sum()) for group, firms in members.items()}
    missing_years = sorted(set(dates.tolist()) - set(covered.tolist()))
    return Sample(cohorts, first, years, ledger, missing_years, newborn, looks_nominal(panel, "value_added"), chosen)
