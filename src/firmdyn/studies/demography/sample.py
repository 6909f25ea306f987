"""The pass over a panel: weighted sums over each family of firm-years, which hold no firm's row."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.core.errors import InputError
from firmdyn.panel.groups import EVERYONE, positions_by
from firmdyn.panel.sizes import log_sizes
from firmdyn.panel.trim import LEDGER, START
from firmdyn.panel.yearly import as_yearly
from firmdyn.studies.demography.method._families import Families
from firmdyn.studies.demography.method._lives import Lives
from firmdyn.studies.demography.settings import STUDY, _chosen_measure, lacks

_QUANTILES = {"size_p10": 0.1, "median_size": 0.5, "size_p90": 0.9}


def _quantiles(sizes: FloatArray, weights: FloatArray | None) -> FloatArray:
    """Whole weights give the quantiles of firms that are repeated so often."""
    levels = np.array(list(_QUANTILES.values()))
    if weights is None:
        return np.quantile(sizes, levels)
    order = np.argsort(sizes)
    reached = weights[order].cumsum() / min(weights.min(), 1)
    place = (reached[-1] - 1) * levels
    low, high = (
        sizes[order[np.minimum(np.searchsorted(reached, x, side="right"), len(order) - 1)]]
        for x in (np.floor(place), np.ceil(place))
    )
    return low + (high - low) * (place % 1)


class _Totals:
    """Adds up the blocks of firms."""

    def __init__(self, lives: Lives) -> None:
        self.lives, self.groups = lives, list(lives.groups.categories)
        self.sums: dict[tuple[str, str], FloatArray] = {}
        self.cells: dict[str, Sequence[str]] = {}
        self.sized: dict[str, list[np.ndarray]] = defaultdict(list)
        """For the quantiles: the size, group, weight and classes of each firm-year that has a size."""

    def add(self, families: Families) -> None:
        block, shape = families.block, families.size.shape
        for family in families:
            members = np.flatnonzero(np.broadcast_to(family.members, shape))
            firm = members // shape[1] if self.lives.by or self.lives.weights else None

            def picked(values: np.ndarray, members: IntArray = members) -> np.ndarray:
                return np.broadcast_to(values, shape).ravel()[members]

            cell, weight = picked(family.cell), block.weight[firm, 0] if self.lives.weights else None
            cell = (
                cell + block.group[firm, 0].astype(np.intp) * len(family.cells)
                if self.lives.by
                else cell.astype(np.intp)
            )
            terms = {
                name: picked(values) if weight is None else weight * picked(values)
                for name, values in family.values.items()
            }
            for name, values in {"count": weight, **terms}.items():
                total = np.bincount(cell, values, len(self.groups) * len(family.cells)).reshape(len(self.groups), -1)
                self.sums[family.name, name] = self.sums.get((family.name, name), 0.0) + total.astype(np.float64)
            self.cells[family.name] = family.cells
        columns = {name: cell.astype(np.int16) for name, (cell, _) in families.classes().items()} | {
            "size": families.size
        }
        columns |= ({"group": block.group} if self.lives.by else {}) | (
            {"weight": block.weight} if self.lives.weights else {}
        )
        for name, values in columns.items():
            self.sized[name].append(np.broadcast_to(values, shape)[families.known])

    def _quantile_rows(self) -> Iterator[tuple[str, str, str, str, float]]:
        columns = {name: np.concatenate(self.sized.pop(name)) for name in list(self.sized)}
        sizes, weights, groups = columns.pop("size"), columns.pop("weight", None), columns.pop("group", None)
        own: dict[str, IntArray | slice] = {EVERYONE: slice(None)}
        own |= {} if groups is None else {self.groups[code]: rows for code, rows in positions_by(groups).items()}
        for group, rows in own.items():
            size, weight = sizes[rows], None if weights is None else weights[rows]
            for name, cell in {"all": np.zeros(len(sizes), np.int8), **columns}.items():
                for code in np.flatnonzero(np.bincount(cell[rows])).tolist():
                    chosen = cell[rows] == code
                    values = _quantiles(size[chosen], None if weight is None else weight[chosen])
                    label = EVERYONE if name == "all" else self.cells[f"{name}.sizes"][code]
                    yield from (
                        (group, f"{name}.quantiles", label, *pair) for pair in zip(_QUANTILES, values, strict=True)
                    )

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

    def as_frame(self) -> pd.DataFrame:
        rows = list(self._fact_rows())
        for (family, name), totals in self.sums.items():
            for group, own in {EVERYONE: totals.sum(axis=0), **dict(zip(self.groups, totals, strict=True))}.items():
                # The group of all firms keeps its empty cells, so that it lists every cell in order.
                is_kept = (own != 0) | (group == EVERYONE and name == "count")
                rows += [
                    (group, family, self.cells[family][cell], name, own[cell])
                    for cell in np.flatnonzero(is_kept).tolist()
                ]
        return pd.DataFrame([*rows, *self._quantile_rows()], columns=["group", "family", "cell", "sum", "value"])


def _ledger(panel: pd.DataFrame, lives: Lives) -> pd.DataFrame:
    rows, counts = np.diff(lives.starts), lives.firm_weights > 0
    left = {START: (panel["firm"].nunique(), len(panel))}
    left["Periods summed to years" if "month" in panel else "No activity in any size"] = len(rows), rows.sum()
    left |= {"A weight of zero": (counts.sum(), rows[counts].sum())} if lives.weights else {}
    totals = pd.DataFrame(left.values(), columns=["firms_left", "rows_left"]).assign(rule=list(left), group=EVERYONE)
    dropped = {f"{unit}_dropped": -totals[f"{unit}_left"].diff().fillna(0).astype(int) for unit in ("firms", "rows")}
    return totals.assign(**dropped)[["group", *LEDGER]]


def build_sample(
    panel: pd.DataFrame,
    *,
    measure: str | None = None,
    by: str | Sequence[str] | None = None,
    weights: str | None = None,
    max_age: int = 15,
    size_classes: Sequence[float] | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The sums by group, family and cell, and the ledger of what was dropped."""
    if not (measure := _chosen_measure(panel.columns, measure)):
        raise InputError(f"{STUDY} needs {lacks(panel.columns)}. Name one with --column employment=THEIRS.")
    log_sizes(panel.head(0), [measure])  # refuses a measure that the panel lacks
    lives = Lives(as_yearly(panel), measure, by, weights, max_age, size_classes)
    if lives.panel.empty:
        raise InputError(f"The sample for {STUDY} is empty: no firm has a whole year.")
    totals = _Totals(lives)
    for block in lives.blocks():
        totals.add(Families(block))
    return totals.as_frame(), _ledger(panel, lives)
