"""The rows of `estimates.parquet`, with this study's further columns."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from firmdyn.inference.estimates import (
    OK,
    Estimate,
    estimates_frame,
    normal_interval,
    share_interval,
    two_sided_p_value,
)

FURTHER = ("top_two_share", "score_std_error", "n_behind")


@dataclass(frozen=True)
class Reported(Estimate):
    top_two_share: float = 0.0
    score_std_error: float = math.nan
    """The standard error from the outer product of the scores, as in the paper. `std_error` is the sandwich one."""
    n_behind: float = math.nan
    """For disclosure control: the few firms, such as those that exit at one age, that the number could give away."""


@dataclass(frozen=True)
class Reporter:
    """Makes the rows of one group and model."""

    group: str
    model: str
    basis: tuple[int, float]
    status: str = OK

    def of(
        self, term: str, estimate: float = math.nan, std_error: float = math.nan, score_std_error: float = math.nan
    ) -> Reported:
        """A row of estimates, with a 95% Wald interval if it has a standard error. Shares use the logit scale."""
        low, high = normal_interval(estimate, std_error, positive=term.endswith("_sd"))
        if "_share" in term or term == "exit_hazard":
            low, high = share_interval(estimate, std_error)
        elif term.endswith("_var"):
            low, high = np.clip([low, high], 0, None)
        firms, share = self.basis
        return Reported(
            self.group, self.model, term, estimate, std_error, low, high, firms, self.status, share, score_std_error
        )

    def p_value(self, row: Reported, null: float = 0.0) -> Reported:
        """The two-sided Wald test of the row's estimate."""
        distance = abs(row.estimate - null) / row.std_error if row.std_error > 0 else math.nan
        return replace(self.of(f"{row.term}.p_value", two_sided_p_value(distance)), status=row.status)


def rows_frame(rows: Iterable[Reported]) -> pd.DataFrame:
    rows = list(rows)
    more = {name: np.array([getattr(row, name) for row in rows]) for name in FURTHER}
    return estimates_frame(rows).assign(**more).astype(dict.fromkeys(["group", "model", "term", "status"], "str"))
