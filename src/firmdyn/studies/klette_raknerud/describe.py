"""The descriptive numbers: Table 1, and the points of Figures 1 to 5."""

import numpy as np
import pandas as pd

from firmdyn.arrays import IntArray
from firmdyn.panel.cohorts import firm_codes
from firmdyn.panel.dominance import top_two_share, top_two_shares
from firmdyn.panel.groups import EVERYONE, split_groups
from firmdyn.studies.klette_raknerud.basis import firms_behind
from firmdyn.studies.klette_raknerud.groups import fits_of, series_for
from firmdyn.studies.klette_raknerud.posterior import components
from firmdyn.studies.klette_raknerud.sample import LAG, measures_in

PROFILE_COLUMNS = ["series", "x", "value", "spread", "n_firms", "top_two_share"]
FEWEST_IN_A_POINT = 5


def describe_groups(sample: pd.DataFrame) -> pd.DataFrame:
    """For each group: its firms, and the first measure and labour productivity over all firm-years, in levels."""
    measure = measures_in(sample)[0]
    return pd.DataFrame(
        {
            "group": group,
            "measures": measures_in(sample),
            "has_capital": LAG in rows,
            "rows_without_lag": int(rows[LAG].isna().sum()) if LAG in rows else 0,
            **dict(zip(("n_firms", "top_two_share"), firms_behind(rows)["all"], strict=True)),
            "born": rows.loc[rows["born"], "firm"].nunique(),
            "firms_last_year": rows.loc[rows["survivor"], "firm"].nunique(),
            "mean": np.exp(rows[measure]).mean(),
            "sd": np.exp(rows[measure]).std(),
            "median": np.exp(rows[measure]).median(),
            "mean_productivity": rows["productivity"].mean(),
            "sd_productivity": rows["productivity"].std(),
            "no_log_productivity": int((rows["productivity"] <= 0).sum()),
        }
        for group, rows in split_groups(sample)
    )


def _points(series: str, values: pd.Series, x: pd.Series, log_size: pd.Series, *, of_mean: bool) -> pd.DataFrame:
    """The mean at each x, with the standard error `of_mean` or else the standard deviation across firms."""
    x = x.where(values.notna())
    cells = values.groupby(x).agg(["mean", "sem" if of_mean else "std", "count"])
    cells["top_two_share"] = top_two_shares(np.exp(log_size), x)
    return cells.reset_index().set_axis(PROFILE_COLUMNS[1:], axis=1).assign(series=series)


def _persistence(series: str, values: pd.Series, firm: IntArray, age: pd.Series, log_size: pd.Series) -> pd.DataFrame:
    """The correlation of a firm's value at each age with its value at age 0."""
    first = values.where(age == 0).groupby(firm).transform("first")
    pairs = pd.DataFrame({"now": values, "first": first, "x": age, "log_size": log_size}, copy=False)
    points = [
        (series, x, cell["now"].corr(cell["first"]), np.nan, len(cell), top_two_share(np.exp(cell["log_size"])))
        for x, cell in pairs.dropna().groupby("x")
        if cell["now"].std() > 0 and cell["first"].std() > 0
    ]
    return pd.DataFrame(points, columns=PROFILE_COLUMNS)


def _clock(rows: pd.DataFrame, sample: pd.DataFrame, by_age: bool) -> pd.Series:
    if by_age:
        return rows["age"].where(rows["born"])
    return rows["year"] - rows["firm"].map(sample.groupby("firm")["year"].min())


def profiles(sample: pd.DataFrame, smoothed: pd.DataFrame) -> pd.DataFrame:
    """The figures' points, pooled over groups. Without births, `x` is years since first seen and `by_age` is false."""
    by_age = sample.loc[sample["born"], "firm"].nunique() >= FEWEST_IN_A_POINT
    age, size, firm = _clock(sample, sample, by_age), sample[measures_in(sample)[0]], firm_codes(sample)
    logs = {"size": size, "productivity": np.log(sample["productivity"].where(sample["productivity"] > 0))}
    parts = []
    for name, values in logs.items():
        relative = values - values.groupby([sample["group"], sample["year"]]).transform("mean")
        parts += [
            _points(name, relative, age, size, of_mean=False),
            _persistence(f"{name}_correlation", relative, firm, age, size),
        ]
    if len(smoothed):
        age, innovation = _clock(smoothed, sample, by_age), smoothed["innovation_factor"]
        squares = (innovation - innovation.groupby(age).transform("mean")) ** 2 + smoothed["innovation_factor_var"]
        firms = smoothed[smoothed["born"] & (np.diff(firm_codes(smoothed), append=-1) != 0)]
        intrinsic, cohort = firms["intrinsic_factor"], firms["year"] - firms["age"]
        parts += [
            _points("innovation_mean", innovation, age, smoothed["log_size"], of_mean=True),
            _points("innovation_variance", squares, age, smoothed["log_size"], of_mean=True),
            _points("intrinsic_by_cohort", intrinsic, cohort, firms["log_size"], of_mean=True),
            _points("intrinsic_by_life", intrinsic, firms["age"], firms["log_size"], of_mean=True),
        ]
    points = pd.concat(parts)[PROFILE_COLUMNS].astype(dict.fromkeys(PROFILE_COLUMNS[1:], "float64"))
    points = points[points["n_firms"] >= FEWEST_IN_A_POINT].astype({"n_firms": "int64"})
    return points.assign(group=EVERYONE, by_age=by_age).reset_index(drop=True)


def smoothed_components(sample: pd.DataFrame, fits: pd.DataFrame, model: str = "rank1") -> pd.DataFrame:
    """Each firm's components under one model, for the groups in which it converged."""
    frames = [
        components(rows, series_for(rows, univariate=model == "univariate"), fit.parameters)
        for group, rows in split_groups(sample)
        if (fit := fits_of(fits, group).get(model)) and fit.converged
    ]
    return pd.concat(frames, ignore_index=True) if frames else sample[["group", "firm", "year"]].iloc[:0]


def describe(sample: pd.DataFrame, fits: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Each firm's components, each group's description, and the figures' points."""
    smoothed = smoothed_components(sample, fits)
    return smoothed, describe_groups(sample), profiles(sample, smoothed)
