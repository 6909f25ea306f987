"""How far two firms dominate a number, which disclosure control reads."""

import numpy as np
from numpy.typing import ArrayLike


def top_two_share(sizes: ArrayLike) -> float:
    """The share of the two largest in the total. `sizes` are in levels, one for each firm; signs are ignored."""
    values = np.abs(np.asarray(sizes, dtype=float))
    values = values[np.isfinite(values)]
    if not values.sum() > 0:
        return 0.0
    return float(np.partition(values, max(len(values) - 2, 0))[-2:].sum() / values.sum())
