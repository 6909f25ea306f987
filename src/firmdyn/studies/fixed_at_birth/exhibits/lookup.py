"""The stored estimates of one group and measure, as sentences, tables and figures read them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from firmdyn.core.status import Status
from firmdyn.panel.births import estimates as births
from firmdyn.panel.groups import EVERYONE, NO_GROUP
from firmdyn.report.table import Cell, Cells
from firmdyn.studies.fixed_at_birth.method.terms import _OBSERVED, AT_BIRTH, CHECKS, FIRST_SEEN, PROCESSES, Terms
from firmdyn.studies.fixed_at_birth.settings import OLDEST

LEVEL = 0.05
_NOTABLE = 0.03
_SHORTENED = ("without_last_two_years", "without_last_three_years")


def _are_apart(first: Cell, second: Cell) -> bool:
    """Whether each share lies outside the other's interval."""
    return all(
        one.value < other.ci_low or one.value > other.ci_high for one, other in ((first, second), (second, first))
    )


class _Cells(Cells):
    def absent(self, group: str, model: str, term: str) -> str:
        return Status.NOT_ESTIMATED.because("the sample does not give it")


@dataclass(frozen=True)
class Result:
    cells: Cells
    group: str
    measure: str
    size: str
    """The word for the measure."""
    units: str
    """The word for firms."""
    firms: int

    def model(self, variant: str = "") -> str:
        return self.measure + (f".{variant}" if variant else "")

    def has(self, term: str, variant: str = "") -> bool:
        return (self.group, self.model(variant), term) in self.cells

    def value(self, term: str, variant: str = "") -> float:
        return self.cells.value(self.group, self.model(variant), term)

    def flag(self, term: str) -> bool:
        return self.value(term) > 0

    def cell(self, term: str, variant: str = "") -> Cell:
        return self.cells.with_interval(self.group, self.model(variant), term)

    def by_age(self, stem: str) -> dict[int, Cell]:
        cells = {age: self.cell(f"{stem}{age}") for age in range(OLDEST + 1)}
        return {age: cell for age, cell in cells.items() if not math.isnan(cell.value)}

    @property
    def from_birth(self) -> bool:
        return self.value("from_birth") != 0

    @property
    def terms(self) -> Terms:
        return AT_BIRTH if self.from_birth else FIRST_SEEN

    @property
    def age(self) -> int:
        """That of the headline."""
        return 0 if math.isnan(age := self.value("headline_age")) else int(age)

    @property
    def share_term(self) -> str:
        return f"{self.terms.share}{self.age}"

    @property
    def share(self) -> Cell:
        return self.cell(self.share_term)

    @property
    def first_full_age(self) -> int:
        return 0 if math.isnan(age := self.value("first_full_age")) else int(age)

    @property
    def foreseen(self) -> Cell:
        """What size up to the first full year predicts of size at the headline's age."""
        return self.cell(f"{self.terms.foreseen}{self.first_full_age}")

    @property
    def known_by(self) -> str:
        """Words for the sizes behind `foreseen`."""
        if not self.from_birth:
            return "size when first seen" if self.first_full_age == 0 else "the first two sizes"
        is_usual = self.first_full_age == 1 or (self.first_full_age == 0 and self.flag("late_start"))
        return "size up to the first full year" if is_usual else f"size up to age {self.first_full_age}"

    @property
    def fitted_firms(self) -> int:
        """Those that the fit uses. `firms` also counts those whose only year was left out."""
        return self.firms if math.isnan(count := self.value("firms_fitted")) else int(count)

    @property
    def observed(self) -> Cell | None:
        """The share that the characteristics at birth predict, if there are controls."""
        return self.cell(f"{_OBSERVED}{self.age}") if self.has(f"{_OBSERVED}{self.age}") else None

    @property
    def cells_in_words(self) -> str:
        return "cohort and industry" if self.flag("industry_effects") else "cohort"

    def seen_ages(self) -> list[int]:
        shares = self.by_age(self.terms.share)
        return [age for age, share in shares.items() if not Status.EXTRAPOLATED.leads(share.status)]

    def checks(self) -> dict[str, Cell]:
        return {name: self.cell(self.share_term, name) for name in CHECKS if self.has(self.share_term, name)}

    def moved_by(self) -> dict[str, Cell]:
        """The checks whose share differs from the answer in a way that a reader must know of.

        For most, each of the two shares must lie outside the other's interval. Leaving out two or three last years
        makes exit depend on sizes that the fit does not see, which lowers the share by itself, so only a rise tells of
        firms that shrink before they close. Leaving out a correction is meant to move the share.
        """
        share, moved = self.share, {}
        for name, cell in self.checks().items():
            differs = _are_apart(share, cell) and not (name in _SHORTENED and cell.value < share.value)
            if name == "with_zero_years":
                differs |= abs(cell.value - share.value) > _NOTABLE
            if differs and name != "no_survival_weights":
                moved[name] = cell
        return moved

    def rejected(self) -> list[str]:
        """The papers whose size process the covariances reject."""
        return [name for name in PROCESSES if self.value("fit_test.p_value", name) < LEVEL]


def leading(found: Sequence[Result]) -> Result:
    """That of the headline: the first measure of all firms.

    Where there is no group `all`, as in an export that withholds it, it is the largest named group that has a share.
    """
    named = [result for result in found if NO_GROUP not in result.group] or found
    named = [result for result in named if result.group == EVERYONE] or named
    fitted = [result for result in named if not math.isnan(result.share.value)] or named
    group = max(fitted, key=lambda result: result.firms).group
    return next(result for result in fitted if result.group == group)


def results_in(estimates: pd.DataFrame) -> list[Result]:
    """In each group, the measure of the headline first: one with an answer, from birth, and with the most firms."""
    cells = _Cells(estimates)
    own = estimates[~estimates["model"].str.contains(".", regex=False) & (estimates["model"] != births.MODEL)]
    found = [
        Result(cells, row.group, row.model, row.size_name, row.unit_name, row.n_firms)
        for row in own.drop_duplicates(["group", "model"]).itertuples()
    ]
    return sorted(
        found, key=lambda x: (cells.groups.index(x.group), math.isnan(x.share.value), not x.from_birth, -x.firms)
    )
