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


def _quantiles(sizes: FloatArray, weights: FloatArray, lightest: FloatArray) -> FloatArray:
    """Whole weights give the quantiles of firms that are repeated so often."""
    order = np.argsort(sizes)
    reached = weights[order].cumsum() / lightest.min()
    place = (reached[-1] - 1) * np.array(list(LEVELS.values()))
    low, high = (
        sizes[order[np.minimum(np.searchsorted(reached, x, side="right"), len(order) - 1)]]
        for x in (np.floor(place), np.ceil(place))
    )
    return low + (high - low) * (place % 1)


def quantile_rows(tallies: pd.DataFrame, dimensions: Sequence[str]) -> Iterator[tuple[str, str, str, str, float]]:
    """Rows for the table of sums. The `family` of a tally is one of the dimensions."""
    coded = {column: pd.factorize(tallies[column], sort=True) for column in ("group", "family", "cell")}
    numbers = [tallies[column].to_numpy() for column in ("size", "value", "lightest")]

    def parts(rows: IntArray, column: str) -> list[tuple[str, IntArray]]:
        codes, names = coded[column]
        return [(str(names[code]), rows[own]) for code, own in positions_by(codes[rows]).items()]

    everyone = np.arange(len(tallies))
    groups = [(group, own) for group, own in parts(everyone, "group") if group != EVERYONE]
    for group, own in [(EVERYONE, everyone), *groups] if len(tallies) else ():
        for name, rows in parts(own, "family"):
            cells = [(name, cell, some) for cell, some in parts(rows, "cell")]
            for family, cell, some in cells + ([("all", EVERYONE, rows)] if name == dimensions[-1] else []):
                found = _quantiles(*(values[some] for values in numbers))
                yield from ((group, f"{family}.quantiles", cell, *x) for x in zip(LEVELS, found, strict=True))
