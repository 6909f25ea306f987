"""The Helmert transform of the sample (equation 27), which is the table that the fit and the bootstrap read.

A firm that is seen n times gets n transformed values of each variable. The first n - 1 are contrasts,
sqrt(s / (s + 1)) * (x_{s+1} - mean(x_1 ... x_s)), from which the firm's intrinsic difference drops out. The last is
the firm's mean times sqrt(n). The transform is orthonormal, so white noise stays white and the likelihood is unchanged.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray
from firmdyn.panel.firms import firm_codes
from firmdyn.panel.groups import split_groups
from firmdyn.panel.helmert import helmert_matrix
from firmdyn.studies.klette_raknerud.method.industries import net_of_industries
from firmdyn.studies.klette_raknerud.method.patterns import Series, arrange
from firmdyn.studies.klette_raknerud.sample import LAG, measures_in

UNIVARIATE = "univariate"
"""The column with the first measure as the univariate model takes it: in all years, with or without lagged capital."""
_KEYS = ["group", "firm", "year", "age", "born", "survivor", "industry"]
_FIRMS_AT_A_TIME = 50_000


def _transformed(rows: pd.DataFrame, columns: Sequence[str]) -> dict[str, FloatArray]:
    """Transform each firm's series over the years in which it has all these columns. Other years get NaN."""
    is_complete = np.all([np.isfinite(rows[name].to_numpy()) for name in columns], axis=0)
    complete, lengths = np.flatnonzero(is_complete), np.bincount(firm_codes(rows)[is_complete])
    starts, transformed = lengths.cumsum() - lengths, {}
    for name in columns:
        values = rows[name].to_numpy()
        # Lagged capital is centred, or its coefficient would be nearly collinear with the year effects.
        centre = values[complete].mean() if name == LAG and len(complete) else 0.0
        transformed[name] = np.full(len(rows), np.nan)
        for length in np.unique(lengths[lengths > 0]):
            matrix, firsts = helmert_matrix(length, orthonormal=True), starts[lengths == length]
            for some in np.array_split(firsts, len(firsts) // _FIRMS_AT_A_TIME + 1):
                places = complete[some[:, None] + np.arange(length)]
                transformed[name][places] = (values[places] - centre) @ matrix.T
    return transformed


def helmert_groups(sample: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """For each group, the sample's rows with transformed values, net of any industry-by-year effects.

    A firm's row for its s-th usable year holds the s-th transformed value. The measures and lagged capital are
    transformed over the years that have them all, and the column `univariate` over all the firm's years.
    """
    measures = measures_in(sample)
    variables = [*measures, LAG] if LAG in sample else measures
    for _, rows in split_groups(sample):
        net = net_of_industries(rows, variables)
        columns = {UNIVARIATE: _transformed(net, measures[:1])[measures[0]], **_transformed(net, variables)}
        yield pd.DataFrame({**{key: rows[key].array for key in _KEYS if key in rows}, **columns}, copy=False)


def helmert_table(sample: pd.DataFrame) -> pd.DataFrame:
    """All the groups of `helmert_groups` in one table."""
    return pd.concat(helmert_groups(sample), ignore_index=True)


def transformed_series(rows: pd.DataFrame, *, univariate: bool) -> Series:
    """One group's rows of the transformed table, arranged for the univariate model or for the others."""
    measures = measures_in(rows)
    if univariate:
        return arrange(rows.assign(**{measures[0]: rows[UNIVARIATE]}), measures[:1], capital=False, is_transformed=True)
    return arrange(rows, measures, capital=LAG in rows, is_transformed=True)
