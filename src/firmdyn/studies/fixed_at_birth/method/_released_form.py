"""The rows of the small moments that leave an office, and the way back from them to what the likelihood needs.

They are one covariance matrix that allows for exit, the rounded number of firms at each age, and one factor for fat
tails. The matrix comes from a chain of regressions, and the survivors' own covariances are not given with it. So it is
no sum over firms, and nothing can be subtracted from it.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray
from firmdyn.studies.fixed_at_birth.method._observed_rows import COVARIANCE as OBSERVED
from firmdyn.studies.fixed_at_birth.method.likelihood import Scatter, information
from firmdyn.studies.fixed_at_birth.method.unrestricted import directions

WITH = "with."
WITHOUT_EXIT, PREDICTED, PATTERN, TAILS = "covariance_without_exit", "covariance_of_controls", "pattern", "tail_factor"
ENDS = ("share_low", "share_high", "foreseen_low", "foreseen_high")
"""The ends of the intervals that the firms themselves gave at the headline's age."""
KINDS = (WITHOUT_EXIT, PREDICTED, PATTERN, TAILS, *ENDS)


class Rebuilt(NamedTuple):
    scatter: Scatter
    score_variance: FloatArray


def by_age(rows: pd.DataFrame, ages: int) -> FloatArray:
    return rows.reindex(columns=[f"{WITH}{age}" for age in range(ages)]).to_numpy(dtype=float)


def rebuilt(rows: pd.DataFrame, max_age: int) -> Rebuilt | None:
    """Moments in which the survivors of every age have the released covariances, up to the first age that is missing.

    They have the same unrestricted covariances as the firms had. What they lack is how selection shaped the survivors,
    and in which directions the tails are fat, so only the intervals are approximate. None if too little is left.
    """
    matrix, patterns = rows[rows["moment"] == WITHOUT_EXIT], rows[rows["moment"] == PATTERN]
    if matrix.empty or patterns.empty or not (tails := rows.loc[rows["moment"] == TAILS, "value"].max()) > 0:
        return None
    ages = min(int(matrix["age"].max()), max_age) + 1
    matrix = matrix.set_index(matrix["age"].astype(int)).reindex(range(ages))
    seen = np.array([~np.isin(np.arange(ages), list(map(int, text.split()))) for text in patterns["unseen"]])
    lower, parts = np.tril(by_age(matrix, ages)), np.nan_to_num(by_age(patterns, ages)) * seen
    for age in np.flatnonzero(~seen.any(axis=0)):  # no firm is seen at this age, so it has no row
        lower[age], lower[:, age], lower[age, age] = 0, 0, 1
    ages = int(np.logical_and.accumulate(np.isfinite(lower).all(axis=1)).sum())
    parts = parts / np.maximum(parts.sum(axis=0), 1e-9)
    firms, freedom = (parts * matrix[name].fillna(0).to_numpy(dtype=float) for name in ("n_firms", "freedom"))
    if (ages := int(np.flatnonzero(freedom[:, :ages].sum(axis=0)).max(initial=-1)) + 1) < 2:
        return None
    covariance = (lower + np.tril(lower, -1).T)[:ages, :ages]
    seen, firms, freedom = seen[:, :ages], firms[:, :ages], freedom[:, :ages]
    known = seen[:, None, :] & np.tri(ages, dtype=bool)
    sums = freedom[:, :, None, None] * (known[..., None] & known[..., None, :]) * covariance
    scatter = Scatter(seen, firms, freedom, sums)
    return Rebuilt(scatter, 2 * tails * information(covariance, directions(covariance), scatter))


def with_long_observed(rows: pd.DataFrame) -> pd.DataFrame:
    """Add a row for each pair of ages in the matrix of what the controls predict, as the stored moments have them."""
    wide = rows[rows["moment"] == PREDICTED]
    long = [
        {"moment": OBSERVED, "control": "", "age": age, "earlier_age": earlier, "value": values[earlier]}
        for age, values in zip(wide["age"], by_age(wide, int(rows["age"].max()) + 1), strict=True)
        for earlier in range(int(age) + 1)
    ]
    return pd.concat([rows, pd.DataFrame(long)], ignore_index=True) if long else rows
