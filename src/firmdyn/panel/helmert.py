"""The Helmert transform, equation 27 of Klette and Raknerud (2001).

Of a series x_1 ... x_n it gives n - 1 contrasts, sqrt(s / (s + 1)) * (x_{s+1} - mean(x_1 ... x_s)), and then the mean.
A constant of the firm's drops out of the contrasts, and white noise stays white.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray


def helmert_matrix(length: int, *, orthonormal: bool = False) -> FloatArray:
    """The transform as a matrix. With `orthonormal` the last row gives the mean times sqrt(length)."""
    matrix = np.zeros((length, length))
    for earlier in range(1, length):
        matrix[earlier - 1, :earlier] = -1 / np.sqrt(earlier * (earlier + 1))
        matrix[earlier - 1, earlier] = np.sqrt(earlier / (earlier + 1))
    matrix[-1] = 1 / np.sqrt(length) if orthonormal else 1 / length
    return matrix


def helmert(panel: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """Each firm's complete rows, transformed: `step` counts from 1, and the firm's last step holds its mean."""
    rows = panel.dropna(subset=list(columns)).sort_values(["firm", "year"]).reset_index(drop=True)
    firms = rows.groupby("firm", sort=False)
    step = firms.cumcount() + 1
    is_mean = step == firms["year"].transform("size")
    running_mean = firms[list(columns)].cumsum().div(step, axis=0)
    contrasts = (firms[list(columns)].shift(-1) - running_mean).mul(np.sqrt(step / (step + 1)), axis=0)
    values = contrasts.mask(is_mean, running_mean, axis=0)
    return pd.concat([rows[["firm"]].assign(step=step, is_mean=is_mean), values], axis=1)
