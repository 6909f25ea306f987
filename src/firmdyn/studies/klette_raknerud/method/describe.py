"""The descriptive numbers: Table 1, and the points of Figures 1 to 5."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.disclosure.dominance import top_two_share
from firmdyn.panel.firms import firm_codes, over_firms
from firmdyn.panel.groups import EVERYONE, positions_by, split_groups
from firmdyn.panel.sizes import log_sizes
from firmdyn.studies.klette_raknerud.groups import fits_of, series_for
from firmdyn.studies.klette_raknerud.method.components import components
from firmdyn.studies.klette_raknerud.method.firms_behind import firms_behind
from firmdyn.studies.klette_raknerud.method.industries import net_of_industries
from firmdyn.studies.klette_raknerud.method.patterns import Series
from firmdyn.studies.klette_raknerud.model import Parameters
from firmdyn.studies.klette_raknerud.sample import LAG, measures_in
from firmdyn.studies.klette_raknerud.settings import FEWEST_IN_A_POINT

POINT = {"series": "str", "x": float, "value": float, "spread": float, "n_firms": "int64", "top_two_share": float}
Point = tuple[str, float, float, float, int, float]
Clock = Mapping[float, IntArray]
"""The rows at each value of a figure's horizontal axis."""


def _describe_group(group: str, rows: pd.DataFrame) -> dict[str, Any]:
    behind, levels = firms_behind(rows), np.exp(rows[measures_in(rows)[0]])
    return {
        "group": group,
        "measures": measures_in(rows),
        "has_capital": LAG in rows,
        "rows_without_lag": int(rows[LAG].isna().sum()) if LAG in rows else 0,
        "n_firms": behind["all"][0],
        "top_two_share": behind["all"][1],
        "born": behind["born"][0],
        "firms_last_year": rows["firm"].array[rows["survivor"].to_numpy()].unique().size,
        "mean": levels.mean(),
        "sd": levels.std(),
        "median": levels.median(),
        "mean_productivity": rows["productivity"].mean(),
        "sd_productivity": rows["productivity"].std(),
        "no_log_productivity": int((rows["productivity"] <= 0).sum()),
    }


def describe_groups(sample: pd.DataFrame) -> pd.DataFrame:
    """For each group: its firms, and the first measure and labour productivity over all firm-years, in levels."""
    return pd.DataFrame(_describe_group(group, rows) for group, rows in split_groups(sample))


def _cells(clock: Clock, values: FloatArray) -> Iterator[tuple[float, IntArray]]:
    """At each x, the rows that have a value, if there are enough for a point."""
    for x, rows in clock.items():
        if len(rows := rows[~np.isnan(values[rows])]) >= FEWEST_IN_A_POINT:
            yield x, rows


def _points(series: str, values: FloatArray, clock: Clock, log_size: FloatArray, *, of_mean: bool) -> Iterator[Point]:
    """The mean at each x, with the standard error `of_mean` or else the standard deviation across firms."""
    for x, rows in _cells(clock, values):
        spread = values[rows].std(ddof=1) / (np.sqrt(len(rows)) if of_mean else 1)
        yield series, x, values[rows].mean(), spread, len(rows), top_two_share(np.exp(log_size[rows]))


def _persistence(
    series: str, values: FloatArray, clock: Clock, log_size: FloatArray, firm: IntArray
) -> Iterator[Point]:
    """The correlation of a firm's value at each x with its value at 0."""
    first, at_zero = np.full(firm.max() + 1, np.nan), clock.get(0, np.arange(0))
    first[firm[at_zero]] = values[at_zero]
    for x, rows in _cells(clock, values + first[firm]):
        now, then = values[rows], first[firm[rows]]
        if now.std() > 0 and then.std() > 0:
            yield series, x, np.corrcoef(now, then)[0, 1], np.nan, len(rows), top_two_share(np.exp(log_size[rows]))


def _relative(values: pd.Series, sample: pd.DataFrame) -> FloatArray:
    """Less any effect of the industry, and the mean of the same group and year."""
    relative, groups = values.to_numpy(copy=True), sample["group"].array
    if "industry" in sample:
        for _, part in split_groups(sample[["group", "firm", "year", "born", "industry"]].assign(value=values)):
            relative[part.index] = net_of_industries(part, ["value"])["value"]
    for rows in positions_by(sample["year"]).values():
        relative[rows] -= pd.Series(relative[rows]).groupby(groups[rows]).transform("mean").to_numpy()
    return relative


def _size_points(sample: pd.DataFrame, clock: Clock, size: FloatArray) -> Iterator[Point]:
    for name, column in {"size": measures_in(sample)[0], "productivity": "productivity"}.items():
        relative = _relative(sample[column] if name == "size" else log_sizes(sample, [column])[0][column], sample)
        yield from _points(name, relative, clock, size, of_mean=False)
        yield from _persistence(f"{name}_correlation", relative, clock, size, firm_codes(sample))


@dataclass(frozen=True)
class _Fitted:
    """A sample and one model's fits. Its rows are arranged once, when they are first needed."""

    sample: pd.DataFrame
    fits: pd.DataFrame
    model: str = "rank1"

    @cached_property
    def groups(self) -> list[tuple[pd.DataFrame, Series, Parameters]]:
        """Those in which the model converged."""
        converged = self.fits[(self.fits["model"] == self.model) & self.fits["converged"].astype(bool)]
        return [
            (rows, series_for(rows, univariate=self.model == "univariate"), fit.parameters)
            for group, rows in split_groups(self.sample)
            if (fit := fits_of(converged, group).get(self.model))
        ]

    def components(self, *, only_factors: bool = False) -> Iterator[pd.DataFrame]:
        if not self.groups:
            yield self.sample[["group", "firm", "year"]].iloc[:0]
        for group in self.groups:
            yield from components(*group, only_factors=only_factors)


def _factor_points(fitted: _Fitted, clock: Clock, size: FloatArray) -> Iterator[Point]:
    innovation, squares = np.full((2, len(size)), np.nan)
    last_rows = []
    for part in fitted.components(only_factors=True):
        if len(part):
            innovation[part.index], squares[part.index] = part["innovation_factor"], part["innovation_factor_var"]
            is_last = np.diff(firm_codes(part), append=-1) != 0
            last_rows.append(part.loc[part["born"] & is_last, ["year", "age", "log_size", "intrinsic_factor"]])
    if not last_rows:
        return
    for _, rows in _cells(clock, innovation):
        squares[rows] += (innovation[rows] - innovation[rows].mean()) ** 2
    yield from _points("innovation_mean", innovation, clock, size, of_mean=True)
    yield from _points("innovation_variance", squares, clock, size, of_mean=True)

    year, age, size, intrinsic = pd.concat(last_rows).to_numpy().T
    yield from _points("intrinsic_by_cohort", intrinsic, positions_by(year - age), size, of_mean=True)
    yield from _points("intrinsic_by_life", intrinsic, positions_by(age), size, of_mean=True)


def _clock(sample: pd.DataFrame, by_age: bool) -> Clock:
    if by_age:
        return positions_by(sample["age"].where(sample["born"]))
    firm = firm_codes(sample)
    return positions_by(sample["year"] - over_firms(np.fmin, sample["year"], firm)[firm])


def _profiles(fitted: _Fitted) -> pd.DataFrame:
    """The figures' points, pooled over groups. Without births, `x` is years since first seen and `by_age` is false."""
    sample = fitted.sample
    by_age = sample["firm"].array[sample["born"].to_numpy()].unique().size >= FEWEST_IN_A_POINT
    clock, size = _clock(sample, by_age), sample[measures_in(sample)[0]].to_numpy()
    points = [*_size_points(sample, clock, size), *_factor_points(fitted, clock, size)]
    return pd.DataFrame(points, columns=list(POINT)).astype(POINT).assign(group=EVERYONE, by_age=by_age)


def describe(sample: pd.DataFrame, fits: pd.DataFrame) -> tuple[Iterator[pd.DataFrame], pd.DataFrame, pd.DataFrame]:
    """The firms' components in parts, each group's description, and the figures' points."""
    fitted = _Fitted(sample.reset_index(drop=True), fits)
    return fitted.components(), describe_groups(sample), _profiles(fitted)
