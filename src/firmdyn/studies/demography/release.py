"""Which of the study's results may leave a statistical office, and the firms behind each of their numbers.

The flows add up to the change in stocks, and the classes to their totals. So every sum is declared with its rows, and
the export withholds a further number wherever a suppressed one would follow by subtraction.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from firmdyn.core.arrays import IntArray
from firmdyn.disclosure.declaration import FIRM_COUNTS, LEVELS, LOGS, Aggregate, Basis, Rank, Release, Row, Run, Sample
from firmdyn.disclosure.panel_index import PanelIndex, RowSet
from firmdyn.panel._blocks import Blocks
from firmdyn.panel.groups import EVERYONE, positions_by
from firmdyn.studies.demography.groups import _statistics, _term
from firmdyn.studies.demography.method._by_class import QUANTILES
from firmdyn.studies.demography.method._families import ENTRIES, LEAVINGS, Families
from firmdyn.studies.demography.method._lives import Lives, outline_for
from firmdyn.studies.demography.method._sums import Sums, Use, sums_by_group
from firmdyn.studies.demography.model import growth
from firmdyn.studies.demography.settings import STUDY

_FIRM_YEARS, _CHANGE, _GROWTH = "firm-years", "change over {} years", "growth rate"
_NUMBERS_OF_FIRMS = ("firms", *ENTRIES, *LEAVINGS, "high_growth", "gazelles")


@dataclass
class _Samples:
    index: PanelIndex
    lives: Lives
    uses: dict[tuple[str, str, str], Sequence[Use]]
    """By group, model and term."""
    rows: dict[tuple[str, str], list[IntArray]] = field(default_factory=lambda: defaultdict(list))
    """By family and cell, the panel's rows in each grid of firms."""
    lags: dict[str, int] = field(default_factory=dict)
    _sets: dict[tuple[str, str, tuple[str, ...], int], RowSet] = field(default_factory=dict)
    _distinct: dict[tuple[int, int], list[RowSet]] = field(default_factory=lambda: defaultdict(list))
    _found: dict[tuple[str, Use], list[Sample]] = field(default_factory=dict)

    def gather(self) -> None:
        for grid in self.lives.grids():
            self.rows["firms", EVERYONE].append(grid.rows[grid.rows >= 0])
            for family in Families(grid):
                members = np.broadcast_to(family.members, grid.rows.shape) & (grid.rows >= 0)
                rows, self.lags[family.name] = grid.rows[members], family.lag
                for cell, own in positions_by(np.broadcast_to(family.cell, members.shape)[members]).items():
                    self.rows[family.name, family.cells[cell]].append(rows[own])

    def _only_one(self, rows: IntArray) -> RowSet:
        """Many families have the same rows, as where every firm has a size. One set for them is measured only once."""
        alike = self._distinct[len(rows), int(rows.sum())]
        if found := next((one for one in alike if np.array_equal(one.among, rows)), None):
            return found
        alike.append(RowSet(self.index, rows, None))
        return alike[-1]

    def _union(self, family: str, cells: tuple[str, ...]) -> IntArray:
        parts = [part for cell in cells for part in self.rows.get((family, cell), ())]
        rows = np.concatenate([np.zeros(0, np.int32), *parts])
        if len(cells) > 1:
            return np.sort(rows)
        whole = self._only_one(rows).among
        self.rows[family, cells[0]] = [whole]  # so that the rows are not in memory twice
        return whole

    def _set(self, group: str, family: str, cells: tuple[str, ...], lag: int = 0) -> RowSet:
        """With a lag, the same firms' rows so many years earlier."""
        if (key := (group, family, cells, lag)) not in self._sets:
            rows = self._union(family, cells)
            if group != EVERYONE:
                rows = rows[
                    self.lives.groups.codes[self.index.firm[rows]] == self.lives.groups.categories.get_loc(group)
                ]
            if lag:
                rows = self.index.row_at(self.index.firm[rows], self.index.year[rows] - lag)
                rows = rows[rows >= 0]
            self._sets[key] = self._only_one(rows)
        return self._sets[key]

    def _samples(self, group: str, use: Use) -> Iterator[Sample]:
        cells = use.cells[0] if len(use.cells) == 1 else f"{len(use.cells)} cells together"
        name, rows = f"{STUDY}, {group}, {use.family}, {cells}", self._set(group, use.family, use.cells)
        measure, lag = self.lives.measure, self.lags.get(use.family, 0)
        if use.sum == "count":
            if use.family == "firms" or ("." not in use.family and len(use.cells) == 1):
                yield Sample(name, rows, sums=FIRM_COUNTS)
            # One year's firms can also be subtracted from counts over several years.
            yield Sample(name, rows, [_FIRM_YEARS], None if use.family == "firms" else LEVELS)
        elif use.sum == "size":
            yield Sample(name, rows, [measure], LEVELS)
        elif use.sum == "change":
            # A sum of changes is one sum of sizes less another, and a few firms may dominate the changes themselves.
            yield Sample(f"{name}, {lag} years before", self._set(group, use.family, use.cells, lag), [measure], LEVELS)
            yield Sample(name, rows, [measure], LEVELS)
            yield Sample(name, rows, [_CHANGE.format(lag)])
        elif use.sum == "growth":
            yield Sample(name, rows, [_GROWTH], "sums of growth rates")
        else:
            yield Sample(name, rows, [measure], LOGS, in_logs=True)

    def of(self, group: str, use: Use) -> list[Sample]:
        if (group, use) not in self._found:
            self._found[group, use] = list(self._samples(group, use))
        return self._found[group, use]

    def whole(self, group: str) -> list[Sample]:
        return self.of(group, Use("firms", (EVERYONE,), "count"))


def _uses(sums: Sums) -> Iterator[tuple[tuple[str, str], Sequence[Use]]]:
    """Yield each statistic's model and term, with the sums that it rests on.

    Survival to an age rests on the exits at every earlier age too. If it stayed where one of those is suppressed,
    dividing by the others would give that one.
    """
    curves: dict[tuple[str, str], list[Use]] = {}
    for one in _statistics(sums):
        own = list(one.uses)
        if one.name == "survival":
            curve = one.model, one.place.rpartition(".")[0]
            own = curves[curve] = [*own, *curves.get(curve, ())]
        yield (one.model, _term(one)), own


def _samples(run: Run) -> _Samples:
    index, by_group = (
        run.register,
        sums_by_group(run.read("sums").astype({"group": "str", "family": "str", "cell": "str", "sum": "str"})),
    )
    whole, settings = Blocks.whole(index.frame), run.settings.of_step("sample", run.seed)
    settings["measure"] = by_group[EVERYONE].measure
    lives = Lives(whole.read(0), outline_for(whole, settings["measure"]), **settings)
    uses = {(group, *key): own for group, sums in by_group.items() for key, own in _uses(sums)}
    found = _Samples(index, lives, uses)
    found.gather()
    sizes = np.nan_to_num(lives.sizes)
    index.derived[_FIRM_YEARS] = np.broadcast_to(1.0, len(sizes))
    before = index.row_at(index.firm, index.year - 1)
    index.derived[_GROWTH] = np.where(before >= 0, growth(sizes[before], sizes), 0)
    for lag in set(found.lags.values()) - {0}:
        earlier = index.row_at(index.firm, index.year - lag)
        index.derived[_CHANGE.format(lag)] = sizes - np.where(earlier >= 0, sizes[earlier], 0)
    return found


def _estimate(found: _Samples, row: Row) -> Basis:
    uses = found.uses[row["group"], row["model"], row["term"]]
    part = [sample for use in reversed(dict.fromkeys(uses)) for sample in found.of(row["group"], use)]
    return Basis(
        found.whole(row["group"]),
        part,
        rank=Rank.CHECK if row["model"] in ("summary", "by_year", "by_age") else Rank.FIGURE,
    )


RELEASE = Release(
    samples=_samples,
    tables={
        "estimates": Aggregate(basis=_estimate, count_terms=_NUMBERS_OF_FIRMS, single_terms=QUANTILES),
        "dropped": Aggregate(basis=lambda found, row: Basis(found.whole(EVERYONE))),
    },
    reference="the definitions of the US Business Dynamics Statistics, and of Eurostat and the OECD (2007)",
)
