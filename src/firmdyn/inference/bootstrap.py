"""The bootstrap over whole firms.

A draw is a vector of counts: how often each firm is in the resample. Draw i has its own random stream, so it is the
same whichever shard, core or machine computes it.
"""

import logging
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from firmdyn.core.arrays import IntArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.progress import progress
from firmdyn.inference.estimates import KEY
from firmdyn.inference.seeds import stream

Statistic = Callable[[IntArray], Mapping[tuple[str, str], float]]
"""A function from the number of times that each firm is drawn to a value for each (model, term).

A value that could not be computed is NaN or left out.
"""

DRAW_COLUMNS = {"group": "str", "draw": "int64", "model": "str", "term": "str", "value": "float64"}
FEWEST_DRAWS = 10
logger = logging.getLogger(__name__)


def firm_counts(n_firms: int, *, seed: int, study: str, group: str, draw: int) -> IntArray:
    """How often each firm appears in one resample."""
    chosen = stream(seed, study, "bootstrap", group, draw).integers(n_firms, size=n_firms)
    return np.bincount(chosen, minlength=n_firms)


def draws_frame(rows: list[tuple[str, int, str, str, float]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(DRAW_COLUMNS)).astype(DRAW_COLUMNS)


def bootstrap(
    statistic: Statistic, n_firms: int, *, draws: range, seed: int, study: str, group: str = "all"
) -> pd.DataFrame:
    """The statistic in each of the draws. A draw that fails leaves one empty row, so that it is counted."""
    rows = []
    for draw in progress(draws, f"bootstrap draws for {group}"):
        try:
            values = statistic(firm_counts(n_firms, seed=seed, study=study, group=group, draw=draw))
        except (EstimationError, np.linalg.LinAlgError) as error:
            logger.info("group %s, draw %d failed: %s", group, draw, error)
            values = {}
        rows += [(group, draw, *key, value) for key, value in (values or {("", ""): np.nan}).items()]
    return draws_frame(rows)


def summarise_draws(draws: pd.DataFrame) -> pd.DataFrame:
    """For each group, model and term: the standard error, the 95% percentile interval, and the draws that failed."""
    draws = draws.sort_values("draw").assign(value=lambda frame: frame["value"].where(np.isfinite(frame["value"])))
    attempted = draws.groupby("group")["draw"].nunique()
    values = draws[draws["term"] != ""].groupby(KEY)["value"]
    # The (B + 1) p-th order statistic: with few draws the default rule gives intervals that are too short.
    summary = pd.DataFrame(
        {
            "bootstrap_std_error": values.std(),
            "bootstrap_ci_low": values.agg(_quantile, 0.025),
            "bootstrap_ci_high": values.agg(_quantile, 0.975),
        }
    ).where(values.count() >= FEWEST_DRAWS)
    summary["bootstrap_draws"] = attempted.reindex(summary.index.get_level_values("group")).to_numpy()
    summary["bootstrap_failed"] = summary["bootstrap_draws"] - values.count()
    return summary.reset_index()


def _quantile(values: pd.Series, level: float) -> float:
    return float(np.quantile(values.dropna(), level, method="weibull")) if values.count() else np.nan


def with_bootstrap(estimates: pd.DataFrame, draws: pd.DataFrame, finished: pd.DataFrame | None = None) -> pd.DataFrame:
    """Add the `bootstrap_*` columns to the estimates.

    An estimate without a standard error takes the bootstrap's. The `finished` rows already have those columns, and are
    appended as they are.
    """
    summary = summarise_draws(draws if len(draws) else draws_frame([]))
    merged = estimates.merge(summary.astype(dict.fromkeys(KEY, "str")), on=KEY, how="left")
    spread = ["std_error", "ci_low", "ci_high"]
    has_number, open_ = merged["estimate"].notna(), merged["std_error"].isna() & merged["ci_low"].isna()
    for column in spread:
        merged[f"bootstrap_{column}"] = merged[f"bootstrap_{column}"].astype("float64").where(has_number)
        merged[column] = merged[column].mask(open_, merged[f"bootstrap_{column}"])
    # A group whose draws all failed has no term in the summary.
    lost = draws.groupby("group")["term"].agg(lambda terms: len(terms) * (terms == "").all()) if len(draws) else {}
    for column in ("bootstrap_draws", "bootstrap_failed"):
        merged[column] = merged[column].fillna(merged["group"].map(lost).astype("float64"))
        merged[column] = merged[column].where(has_number).astype("float64").fillna(0).astype("int64")
    return merged if finished is None else pd.concat([merged, finished], ignore_index=True)
