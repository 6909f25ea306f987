"""The tidy table of estimates that every study writes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from firmdyn.core.status import Status

OK = Status.OK.value
NORMAL_975 = 1.959963984540054
SHARE = "ex_ante_share."
"""The prefix of the term for the share of the variance of log size that was fixed at birth. The age follows it."""
KEY = ["group", "model", "term"]


@dataclass(frozen=True)
class Estimate:
    """One row of `estimates.parquet`.

    `status` is worded by `firmdyn.core.status`. What is not identified has no number: its estimate is NaN.
    """

    group: str
    model: str
    term: str
    estimate: float = math.nan
    std_error: float = math.nan
    ci_low: float = math.nan
    ci_high: float = math.nan
    n_firms: int = 0
    status: str = OK


def normal_interval(estimate: float, std_error: float, *, positive: bool = False) -> tuple[float, float]:
    """The 95% Wald interval. For a `positive` quantity it is formed on the log scale, and so stays above zero."""
    if positive and estimate > 0 and std_error < estimate:
        factor = math.exp(NORMAL_975 * std_error / estimate)
        return estimate / factor, estimate * factor
    low, high = estimate - NORMAL_975 * std_error, estimate + NORMAL_975 * std_error
    return (0.0 if positive and low < 0 else low), high


def share_interval(share: float, std_error: float) -> tuple[float, float]:
    """The 95% Wald interval for a share, kept between 0 and 1.

    It is formed on the logit scale. Where the standard error is too large for that, the plain interval is cut off at 0
    and 1.
    """
    slope = share * (1 - share)
    if 0 < std_error < slope:
        low, high = (
            1 / (1 + math.exp(-end)) for end in normal_interval(math.log(share / (1 - share)), std_error / slope)
        )
    else:
        low, high = np.clip(normal_interval(share, std_error), 0, 1)
    return float(low), float(high)


def two_sided_p_value(z: float) -> float:
    return math.erfc(abs(z) / math.sqrt(2))


def estimates_frame(rows: Iterable[Estimate]) -> pd.DataFrame:
    frame = pd.DataFrame([vars(row) for row in rows], columns=[field.name for field in fields(Estimate)])
    numbers = dict.fromkeys(["estimate", "std_error", "ci_low", "ci_high"], "float64")
    return frame.astype({**numbers, "n_firms": "int64"})
