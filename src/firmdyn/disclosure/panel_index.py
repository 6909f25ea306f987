"""Number a panel's rows, so that the samples of all studies can be compared row for row."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.panel.life import living
from firmdyn.panel.yearly import as_yearly


@dataclass(frozen=True, eq=False)
class PanelIndex:
    """A panel with its rows and firms numbered.

    `frame` is sorted by firm and period, and its firms are numbered as `firm_codes` does.
    """

    frame: pd.DataFrame
    panel: pd.DataFrame
    """The panel as it is stored, before months are summed to years and rows outside a firm's life are dropped."""
    derived: dict[str, FloatArray] = field(default_factory=dict)
    """Further values for each row, such as productivity."""
    _sets: dict[tuple, "RowSet"] = field(default_factory=dict)

    @classmethod
    def yearly(cls, panel: pd.DataFrame) -> "PanelIndex":
        return cls(as_yearly(panel), panel)

    @cached_property
    def by_period(self) -> "PanelIndex":
        """The index with one row a month if the panel is monthly, and otherwise this index."""
        return PanelIndex(living(self.panel), self.panel) if "month" in self.panel else self

    @cached_property
    def _firms(self) -> tuple[IntArray, pd.Index]:
        codes, names = pd.factorize(self.frame["firm"])
        return codes.astype(np.int32), pd.Index(np.asarray(names, dtype=object))

    @property
    def firm(self) -> IntArray:
        return self._firms[0]

    @cached_property
    def identity(self) -> IntArray:
        """Each firm's number in the stored panel, which may have more firms than `frame`."""
        return pd.Index(np.asarray(self.panel["firm"].unique(), dtype=object)).get_indexer(self._firms[1])

    @cached_property
    def year(self) -> IntArray:
        return self.frame["year"].to_numpy(dtype=np.int16)

    def values(self, name: str) -> FloatArray:
        return self.derived[name] if name in self.derived else self.frame[name].to_numpy(dtype=np.float64)

    def _growth(self, measure: str) -> str:
        """Derive each row's size over that in the firm's previous row, and return the name of these values."""
        if (name := f"{measure} over its previous value") not in self.derived:
            sizes, ratios = self.values(measure), np.full(len(self.frame), np.nan)
            np.divide(sizes[1:], sizes[:-1], out=ratios[1:], where=(np.diff(self.firm) == 0) & (sizes[:-1] > 0))
            self.derived[name] = ratios
        return name

    def numbers_of(self, firms: pd.Series) -> IntArray:
        """Return the numbers of the firms that have these identifiers."""
        codes, names = pd.factorize(firms)
        return self._firms[1].get_indexer(np.asarray(names, dtype=object)).astype(np.int32)[codes]

    @cached_property
    def _grid(self) -> tuple[IntArray, int]:
        first = int(self.year.min())
        grid = np.full((len(self._firms[1]), self.year.max() - first + 2), -1, dtype=np.int32)
        grid[self.firm, self.year - first] = np.arange(len(self.frame), dtype=np.int32)
        return grid, first

    def row_at(self, firms: IntArray, years: IntArray | int) -> IntArray:
        """Return the position of each firm's row for a year, or -1 where the firm has no row in that year."""
        grid, first = self._grid
        return grid[firms, np.clip(years - first, -1, grid.shape[1] - 1)]

    def ends(self, among: BoolArray) -> tuple[IntArray, IntArray]:
        """Return each firm's first and last row among the marked ones, or -1 where it has none."""
        rows = np.flatnonzero(among)
        starts = np.diff(self.firm[rows], prepend=-1) != 0
        first, last = np.full((2, len(self._firms[1])), -1, dtype=np.int32)
        first[self.firm[rows[starts]]], last[self.firm[rows[starts]]] = rows[starts], rows[np.roll(starts, -1)]
        return first, last

    def rows(self, positions: IntArray, chosen: BoolArray | None = None) -> "RowSet":
        """Return the set of the rows at `positions` that `chosen` marks.

        The rows of each firm must be next to each other. The same choice from the same array gives the same object,
        which is then measured only once.
        """
        bits = None if chosen is None else np.packbits(chosen)
        key = positions.ctypes.data, positions.shape, positions.strides, None if bits is None else bits.tobytes()
        return self._sets.setdefault(key, RowSet(self, positions, bits))


@dataclass(frozen=True, eq=False)
class RowSet:
    """A set of a panel's rows.

    `register` is the index of that panel. To save memory, hundreds of sets can share one array of positions, `among`,
    and each marks its own rows in `bits`.
    """

    register: PanelIndex
    among: IntArray
    bits: np.ndarray | None

    def positions(self) -> IntArray:
        if self.bits is None:
            return self.among
        return self.among[np.unpackbits(self.bits, count=len(self.among)).view(bool)]

    def firms(self) -> IntArray:
        """Return the set's firms, numbered as in the stored panel."""
        firm = self.register.firm[self.positions()]
        return self.register.identity[firm[np.diff(firm, prepend=-1) != 0]]

    @cached_property
    def n_firms(self) -> int:
        firm = self.register.firm.take(self.positions())
        return int(np.count_nonzero(firm[1:] != firm[:-1])) + (len(firm) > 0)
