"""How many firms stand behind a number, and how far two of them dominate it. Disclosure control reads both."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

BASIS = ["n_firms", "top_two_share"]


def top_two_share(sizes: ArrayLike) -> float:
    """The share of the two largest in the total. `sizes` are in levels, one for each firm; signs are ignored."""
    values = np.abs(np.asarray(sizes, dtype=float))
    values = values[np.isfinite(values)]
    if not values.sum() > 0:
        return 0.0
    return float(np.partition(values, max(len(values) - 2, 0))[-2:].sum() / values.sum())


def basis(rows: pd.DataFrame, cell: Sequence[str], sizes: Sequence[str]) -> pd.DataFrame:
    """For each cell, `n_firms` and the highest `top_two_share` of the columns `sizes`, summed over a firm's rows."""
    cell = list(cell)
    totals = rows[list(sizes)].abs().groupby([rows[key] for key in [*cell, "firm"]], observed=True, sort=False).sum()
    cells = totals.groupby(cell, observed=True)
    shares = cells.agg(top_two_share).max(axis=1)
    return pd.DataFrame({"n_firms": cells.size(), "top_two_share": shares}).reset_index()


def top_two_shares(sizes: pd.Series, cell: pd.Series) -> pd.Series:
    """`top_two_share` for each cell, where no firm has two rows in one. Sizes are positive."""
    codes, cells = pd.factorize(cell, sort=True)
    codes += 1  # rows without a cell go to 0
    values, largest, second = sizes.to_numpy(), np.zeros(len(cells) + 1), np.zeros(len(cells) + 1)
    np.fmax.at(largest, codes, values)
    is_largest = values == largest[codes]
    np.fmax.at(second, codes, np.where(is_largest, 0, values))
    second = np.where(np.bincount(codes[is_largest], minlength=len(largest)) > 1, largest, second)
    return pd.Series((largest + second)[1:] / np.bincount(codes, values, len(largest))[1:], index=cells)
