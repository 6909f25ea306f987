"""Section 3.1: whether firms are larger in larger markets, which anonymous competition rules out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import EstimationError, InputError, isolated
from firmdyn.core.status import Status
from firmdyn.disclosure.dominance import top_two_share
from firmdyn.panel.groups import group_labels
from firmdyn.panel.yearly import as_yearly
from firmdyn.studies.abbring_campbell.method.estimate_rows import Reported, Reporter

MODEL = "market_size"
CONTROL = "control."
FEWEST_DEGREES = 10
"""The markets that the test needs beyond its coefficients."""
NO_MARKET_SIZE = Status.NOT_TESTED.because(
    "it needs the size of each firm's market, such as its population, in the column that `market_size` names. The "
    "market's own firms or sales cannot stand in for that, as average size is their ratio"
)
NO_REGION = Status.NOT_TESTED.because("it needs the column region, which names each firm's market")


def market_firms(
    panel: pd.DataFrame,
    *,
    measure: str = "sales",
    by: str | Sequence[str] | None = None,
    market_size: str | None = None,
    market_controls: Sequence[str] = (),
    market_year: int | None = None,
) -> pd.DataFrame:
    """One year's firms, young and old, with their size, their market, and its size and controls.

    The table has no column `market_size` if that setting is not given, and no `market` if the panel has no region.
    """
    empty = pd.DataFrame({"group": pd.Series(dtype="str")})
    if market_size is None:
        return empty
    for name in (name for name in (market_size, *market_controls) if name not in panel):
        raise InputError(f"The test on market size names the column {name!r}, which the panel lacks. Correct the name.")
    if "region" not in panel:
        return empty.assign(market_size=np.nan)
    years = as_yearly(panel.assign(_group=group_labels(panel, by).astype("str")))
    numbers = {"size": measure, "market_size": market_size, **{CONTROL + name: name for name in market_controls}}
    try:
        values = pd.DataFrame({name: years[column].astype("float64") for name, column in numbers.items()})
    except ValueError:
        raise InputError("`market_size` and `market_controls` must name columns of numbers.") from None
    usable = np.isfinite(values).all(axis=1) & (values[["size", "market_size"]] > 0).all(axis=1)
    usable &= years["region"].notna()
    if market_year is None and usable.any():
        market_year = int(years.loc[usable, "year"].mode().iloc[-1])
    usable &= years["year"] == market_year
    names = {"_group": "group", "firm": "firm", "year": "year", "region": "market"}
    firms = years.loc[usable, list(names)].rename(columns=names).join(values)
    return firms.astype(dict.fromkeys(["group", "firm", "market"], "str")).reset_index(drop=True)


def market_regression(outcome: FloatArray, regressors: FloatArray) -> tuple[float, float, int]:
    """The first regressor's slope by least squares with a constant, its HC3 error, and the degrees of freedom."""
    degrees = len(outcome) - regressors.shape[1] - 1
    if degrees < FEWEST_DEGREES:
        needed = FEWEST_DEGREES + regressors.shape[1] + 1
        raise EstimationError(Status.NOT_TESTED.because(f"it needs {needed} markets with firms in the year"))
    scale = regressors.std(axis=0)
    varies = scale > 1e-10 * np.abs(regressors).max(axis=0)
    design = np.column_stack([(regressors - regressors.mean(axis=0)) / np.where(varies, scale, 1), outcome**0])
    if not (varies.all() and np.linalg.cond(design) < 1e8):
        raise EstimationError(Status.NOT_IDENTIFIED.because("the markets' size or a control is constant or collinear"))
    weights = np.linalg.pinv(design)
    left = 1 - np.einsum("ij,ji->i", design, weights)
    if left.min() < 1e-8:
        raise EstimationError(Status.NOT_IDENTIFIED.because("one market alone decides a coefficient"))
    residuals = outcome - design @ (weights @ outcome)
    error = np.linalg.norm(weights[0] * residuals / left)
    return float(weights[0] @ outcome / scale[0]), float(error / scale[0]), degrees


def _tested(firms: pd.DataFrame, reporter: Reporter) -> list[Reported]:
    described = ["market_size", *(name for name in firms if name.startswith(CONTROL))]
    by_market = firms.groupby("market")
    markets = by_market[["size", *described]].mean()
    if (by_market["market_size"].max() > 1.05 * by_market["market_size"].min()).any():
        raise EstimationError(Status.NOT_TESTED.because("the firms of one region state different sizes of its market"))
    regressors = markets[described].assign(market_size=np.log(markets["market_size"])).to_numpy()
    slope, error, degrees = market_regression(np.log(markets["size"].to_numpy()), regressors)
    reach = float(stdtrit(degrees, 0.975)) * error
    p_value = float(2 * stdtr(degrees, -abs(slope) / error)) if error > 1e-12 else float(abs(slope) < 1e-9)
    return [
        replace(reporter.of("elasticity", slope, error), ci_low=slope - reach, ci_high=slope + reach),
        reporter.of("elasticity.p_value", p_value),
        reporter.of("markets", len(markets)),
        reporter.of("year", firms["year"].iloc[0]),
    ]


def market_rows(markets: pd.DataFrame | None, group: str, basis: tuple[int, float]) -> list[Reported]:
    """The elasticity of a market's average firm size to its own size, or one row that says why there is none.

    That row rests on no firm, and carries the `basis` of the group's cohort.
    """
    try:
        if markets is None or "market_size" not in markets:
            raise EstimationError(NO_MARKET_SIZE)
        if "market" not in markets:
            raise EstimationError(NO_REGION)
        firms = markets[markets["group"] == group]
        with isolated():
            return _tested(firms, Reporter(group, MODEL, (len(firms), top_two_share(firms["size"].to_numpy()))))
    except EstimationError as error:
        return [Reporter(group, MODEL, basis, str(error)).of("elasticity")]
