"""Quantiles of size, from a tally of the sizes that blocks of firms can add up."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.panel.groups import EVERYONE, positions_by

LEVELS = {"size_p10": 0.1, "median_size": 0.5, "size_p90": 0.9}
MOST_EXACT_ROWS, DIGITS = 1 << 20, 3
"""In a panel with more rows, the tally has each size to so many significant digits, so that it stays small."""


def rounded(sizes: FloatArray) -> FloatArray:
    power = np.floor(np.log10(sizes, out=np.zeros_like(sizes), where=sizes > 0)) - (DIGITS - 1)
    up, down = 10 ** np.maximum(power, 0), 10 ** np.maximum(-power, 0)
    return np.round(sizes * down / up) * up / down


def tally(sizes: FloatArray, weights: FloatArray | None, cell: IntArray) -> pd.DataFrame:
    """For each cell and size: the sum of the weights, as `value`, and the lightest of them."""
    size, distinct = pd.factorize(sizes)
    place, keys = pd.factorize(cell.astype(np.int64) * len(distinct) + size)
    lightest = np.ones(len(keys))
    if weights is not None:
        np.minimum.at(lightest, place, weights)
    cells, size = np.divmod(keys, max(len(distinct), 1))
    totals = np.bincount(place, weights, len(keys)).astype(np.float64)
    return pd.DataFrame({"cell": cells, "size": distinct[size], "value": totals, "lightest": lightest})


def _quantiles(rows: pd.DataFrame) -> FloatArray:
    """Whole weights give the quantiles of firms that are repeated so often."""
    sizes, order = rows["size"].to_numpy(), np.argsort(rows["size"].to_numpy())
    reached = rows["value"].to_numpy()[order].cumsum() / rows["lightest"].min()
    place = (reached[-1] - 1) * np.array(list(LEVELS.values()))
    low, high = (
        sizes[order[np.minimum(np.searchsorted(reached, x, side="right"), len(order) - 1)]]
        for x in (np.floor(place), np.ceil(place))
    )
    return low + (high - low) * (place % 1)


def _parts(rows: pd.DataFrame, column: str) -> Iterator[tuple[str, pd.DataFrame]]:
    return ((str(name), rows.take(own)) for name, own in positions_by(rows[column]).items())


def quantile_rows(tallies: pd.DataFrame, dimensions: Sequence[str]) -> Iterator[tuple[str, str, str, str, float]]:
    """Rows for the table of sums. The `family` of a tally is one of the dimensions."""
    groups = [(group, own) for group, own in _parts(tallies, "group") if group != EVERYONE]
    for group, own in [(EVERYONE, tallies), *groups] if len(tallies) else ():
        for name, rows in _parts(own, "family"):
            cells = [(name, cell, some) for cell, some in _parts(rows, "cell")]
            for family, cell, some in cells + ([("all", EVERYONE, rows)] if name == dimensions[-1] else []):
                yield from (
                    (group, f"{family}.quantiles", cell, *x) for x in zip(LEVELS, _quantiles(some), strict=True)
                )
