"""One group's sums, which remember the cells that a statistic has read. Disclosure control needs to know them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from firmdyn.inference.estimates import OK
from firmdyn.panel.groups import EVERYONE


class Use(NamedTuple):
    """A sum over some cells of a family."""

    family: str
    cells: tuple[str, ...]
    sum: str


@dataclass(frozen=True)
class Statistic:
    model: str
    name: str
    place: str
    """The year, age or class. The term is `name`.`place`."""
    value: float
    status: str
    uses: Sequence[Use]
    std_error: float = math.nan


@dataclass
class Sums:
    values: dict[tuple[str, str, str], float]
    cells: dict[str, list[str]]
    """Each family's cells, in order."""
    measure: str
    covered: dict[str, bool]
    measured: dict[str, bool]
    _uses: list[Use] = field(default_factory=list)

    def __call__(self, family: str, cells: str | Sequence[str] | None, name: str = "count") -> float:
        """The sum over one cell, over several, or with None over all."""
        own = (cells,) if isinstance(cells, str) else tuple(self.cells[family] if cells is None else cells)
        self._uses.append(Use(family, own, name))
        return sum(self.values.get((family, cell, name), 0.0) for cell in own)

    def has(self, family: str, cell: str) -> bool:
        return bool(self.values.get((family, cell, "count")))

    def statistic(
        self, model: str, name: str, place: str, value: float, status: str = OK, std_error: float = math.nan
    ) -> Statistic:
        """`value` must have been computed since the last statistic was made."""
        uses, self._uses = self._uses, []
        return Statistic(model, name, place, value, status, uses, std_error)


def sums_by_group(table: pd.DataFrame) -> dict[str, Sums]:
    everyone = table[table["group"] == EVERYONE]
    cells = everyone[everyone["sum"] == "count"].groupby("family", sort=False)["cell"].agg(list).to_dict()
    years = everyone[everyone["family"] == "years"].pivot(index="cell", columns="sum", values="value") > 0
    years = years.loc[cells["stock"]]
    measure = everyone.loc[everyone["family"] == "settings", "cell"].iloc[0]
    found = {}
    for group, own in table.groupby("group", sort=False):
        keys = zip(*(own[name].tolist() for name in ("family", "cell", "sum")), strict=True)
        values = dict(zip(keys, own["value"].tolist(), strict=True))
        found[str(group)] = Sums(values, cells, measure, years["covered"].to_dict(), years["measured"].to_dict())
    return found
