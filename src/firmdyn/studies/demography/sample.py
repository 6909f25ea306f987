"""The pass over a panel: weighted sums over each family of firm-years, which hold no firm's row.

Each block of firms gives a table of sums, and the tables are added in the blocks' order.
"""

import functools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.panel._blocks import Block, Blocks
from firmdyn.panel._outline import ROWS, Outline
from firmdyn.panel.groups import EVERYONE
from firmdyn.panel.trim import LEDGER, START
from firmdyn.studies.demography.method._families import DIMENSIONS, Families
from firmdyn.studies.demography.method._lives import Lives, chosen_measure, outline_for
from firmdyn.studies.demography.method._quantiles import MOST_EXACT_ROWS, quantile_rows, rounded, tally

_KEYS = ["group", "family", "cell", "sum"]
_TALLY, _LEFT = "tally", "ledger"
"""The sum that a tally of sizes has, and the family that counts what each rule leaves."""
_OF_THE_PANEL = ("years", "settings")
"""The families that describe the whole panel. Every block repeats them, so they are not added."""


def _text(codes: IntArray, names: Sequence[str]) -> pd.Categorical:
    return pd.Categorical(names).take(codes)


class _Totals:
    """Adds up the grids of one block."""

    def __init__(self, lives: Lives) -> None:
        self.lives, self.groups = lives, list(lives.groups.categories)
        self.sums: dict[tuple[str, str], FloatArray] = {}
        self.cells: dict[str, Sequence[str]] = {}
        self.sized: dict[str, list[np.ndarray]] = defaultdict(list)
        """For the quantiles: the size, group, weight and classes of each firm-year that has a size."""

    def add(self, families: Families) -> None:
        grid, shape = families.grid, families.size.shape
        for family in families:
            members = np.flatnonzero(np.broadcast_to(family.members, shape))
            firm = members // shape[1] if self.lives.by or self.lives.weights else None

            def picked(values: np.ndarray, members: IntArray = members) -> np.ndarray:
                return np.broadcast_to(values, shape).ravel()[members]

            cell, weight = picked(family.cell).astype(np.intp), grid.weight[firm, 0] if self.lives.weights else None
            if self.lives.by:
                cell += grid.group[firm, 0].astype(np.intp) * len(family.cells)
            terms = {
                name: picked(values) if weight is None else weight * picked(values)
                for name, values in family.values.items()
            }
            for name, values in {"count": weight, **terms}.items():
                total = np.bincount(cell, values, len(self.groups) * len(family.cells)).reshape(len(self.groups), -1)
                self.sums[family.name, name] = self.sums.get((family.name, name), 0.0) + total.astype(np.float64)
            self.cells[family.name] = family.cells
        columns = {name: cell.astype(np.int16) for name, (cell, _) in families.classes().items()}
        for name, values in (columns | {"size": families.size, "group": grid.group, "weight": grid.weight}).items():
            self.sized[name].append(np.broadcast_to(values, shape)[families.known])

    def _tallies(self) -> Iterator[pd.DataFrame]:
        columns = {name: np.concatenate(self.sized.pop(name)) for name in list(self.sized)}
        is_exact = self.lives.outline.counts(ROWS).sum() <= MOST_EXACT_ROWS
        sizes = columns["size"] if is_exact else rounded(columns["size"])
        for name in DIMENSIONS:
            cells, weights = self.cells[f"{name}.sizes"], columns["weight"] if self.lives.weights else None
            found = tally(sizes, weights, columns["group"].astype(np.int64) * len(cells) + columns[name])
            group, cell = np.divmod(found["cell"].to_numpy(), len(cells))
            yield found.assign(group=_text(group, self.groups), family=name, cell=_text(cell, cells), sum=_TALLY)

    def _fact_rows(self) -> Iterator[tuple[str, str, str, str, float]]:
        lives, axes = self.lives, self.lives.axes
        for name, flags in {"covered": axes.covered, "measured": axes.measured}.items():
            yield from (
                (EVERYONE, "years", year, name, float(flag)) for year, flag in zip(axes.years(), flags, strict=True)
            )
        yield EVERYONE, "settings", axes.measure, "is_weighted", float(bool(lives.weights))
        for name, weights in {"firms": lives.firm_weights > 0, "count": lives.firm_weights}.items():
            by_group = np.bincount(lives.groups.codes, weights, len(self.groups))
            for group, total in {EVERYONE: by_group.sum(), **dict(zip(self.groups, by_group, strict=True))}.items():
                yield group, "firms", EVERYONE, name, total

    def tables(self) -> Iterator[pd.DataFrame]:
        yield pd.DataFrame(self._fact_rows(), columns=[*_KEYS, "value"])
        groups = [EVERYONE, *(self.groups if self.lives.by else ())]
        rows: dict[str, list[np.ndarray]] = defaultdict(list)
        for (family, name), own in self.sums.items():
            totals = np.vstack([own.sum(axis=0), own])[: len(groups)]
            is_kept = totals != 0
            is_kept[0] |= name == "count"  # The group of all firms lists every cell, in order.
            group, cell = np.nonzero(is_kept)
            labels = (
                np.array(groups, dtype=object)[group],
                family,
                np.array(self.cells[family], dtype=object)[cell],
                name,
            )
            for key, values in zip(_KEYS, labels, strict=True):
                rows[key].append(np.broadcast_to(np.asarray(values, dtype=object), len(cell)))
            rows["value"].append(totals[is_kept])
        yield pd.DataFrame({key: np.concatenate(parts) for key, parts in rows.items()})
        yield from self._tallies()


def _left_by_rules(block: Block, lives: Lives) -> pd.DataFrame:
    rows, left = np.diff(lives.starts), {START: (block.given["firm"].nunique(), len(block.given))}
    left["Periods summed to years" if "month" in block.given else "No activity in any size"] = len(rows), rows.sum()
    if lives.weights:
        left["A weight of zero"] = (lives.firm_weights > 0).sum(), rows[lives.firm_weights > 0].sum()
    counts = [
        (rule, *pair) for rule, own in left.items() for pair in zip(("firms_left", "rows_left"), own, strict=True)
    ]
    return pd.DataFrame([(EVERYONE, _LEFT, *count) for count in counts], columns=[*_KEYS, "value"])


def _block_sums(
    blocks: Blocks, outline: Outline, *, measure: str | None = None, **settings: Any
) -> Iterator[pd.DataFrame]:
    """A table for each block. `settings` are those of `build_sample`."""
    for block in blocks:
        lives = Lives(block, outline, chosen_measure(block.given, measure), **settings)
        tables = [_left_by_rules(block, lives)]
        if len(block.yearly):
            totals = _Totals(lives)
            for grid in lives.grids():
                totals.add(Families(grid))
            tables += totals.tables()
        columns = {**dict.fromkeys(_KEYS, "str"), **dict.fromkeys(["size", "value", "lightest"], "float64")}
        yield pd.concat([table.reindex(columns=list(columns)).astype(columns) for table in tables], ignore_index=True)


def _added(total: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    is_repeated = table["family"].isin(_OF_THE_PANEL) & total["family"].isin(_OF_THE_PANEL).any()
    alike = pd.concat([total, table[~is_repeated]]).groupby([*_KEYS, "size"], sort=False, dropna=False, as_index=False)
    return alike.agg({"value": "sum", "lightest": "min"})


def _sum_of_blocks(tables: Iterable[pd.DataFrame]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """What `build_sample` gives, from the blocks' tables."""
    total = functools.reduce(_added, tables)
    is_tally, is_ledger = total["sum"] == _TALLY, total["family"] == _LEFT
    quantiles = pd.DataFrame(quantile_rows(total[is_tally], DIMENSIONS), columns=[*_KEYS, "value"])
    sums = pd.concat([total.loc[~is_tally & ~is_ledger, list(quantiles)], quantiles.astype({"value": "float64"})])
    sums = sums.sort_values("group", key=lambda names: names.mask(names == EVERYONE, ""), kind="stable")

    counts = total[is_ledger].set_index(["sum", "cell"])["value"].astype(int)
    left = pd.DataFrame({name: counts[name] for name in ("firms_left", "rows_left")}).rename_axis("rule").reset_index()
    dropped = {f"{unit}_dropped": -left[f"{unit}_left"].diff().fillna(0).astype(int) for unit in ("firms", "rows")}
    return sums.reset_index(drop=True), left.assign(**dropped, group=EVERYONE)[["group", *LEDGER]]


def build_sample(
    panel: pd.DataFrame | Blocks,
    *,
    measure: str | None = None,
    by: str | Sequence[str] | None = None,
    weights: str | None = None,
    max_age: int = 15,
    size_classes: Sequence[float] | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The sums by group, family and cell, and the ledger of what was dropped."""
    blocks = panel if isinstance(panel, Blocks) else Blocks.whole(panel)
    settings = {"by": by, "weights": weights, "max_age": max_age, "size_classes": size_classes}
    return _sum_of_blocks(_block_sums(blocks, outline_for(blocks, measure), measure=measure, **settings))
