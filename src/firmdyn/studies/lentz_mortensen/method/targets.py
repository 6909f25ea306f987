"""What the model is fitted to: one group's moments, with their sampling covariance."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray, FloatArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status
from firmdyn.inference.estimates import OK
from firmdyn.panel.groups import EVERYONE, split_groups
from firmdyn.studies.lentz_mortensen.method.moments import MOMENTS, STATISTICS

Weight = Literal["model", "full", "diagonal"]
FACTS = ("firms", "years", "wage")
"""Rows of the table of moments that describe the panel."""
COVARIANCES = [f"cov.{name}" for name in MOMENTS]


@dataclass(frozen=True)
class Target:
    group: str
    firms: int
    years: int
    wage: float
    values: FloatArray
    """The statistics, in the order of STATISTICS. One that is not given is NaN."""
    std_errors: FloatArray
    covariance: FloatArray | None = None
    """The sampling covariance of the MOMENTS, if it is known."""
    status: str = OK
    """A status other than OK says why the model cannot be fitted to this group."""
    model_covariance: FloatArray | None = None
    """The covariance of the MOMENTS over panels simulated at a first fit. `with_model_covariance` sets it."""

    @property
    def used(self) -> BoolArray:
        """Which of the MOMENTS have a value."""
        return np.isfinite(self.values[: len(MOMENTS)])

    def value(self, name: str) -> float:
        return float(self.values[STATISTICS.index(name)])

    def sampling_covariance(self) -> FloatArray:
        """The covariance of the moments in the fit. It is diagonal if only their standard errors are known."""
        if self.covariance is None:
            return np.diag(self.std_errors[: len(MOMENTS)][self.used] ** 2)
        return self.covariance[np.ix_(self.used, self.used)]

    def modelled_covariance(self) -> FloatArray:
        """The model's covariance of the moments in the fit.

        If the data give only standard errors, it combines those standard errors with the model's correlations.
        """
        if self.model_covariance is None:
            raise EstimationError(Status.NO_WEIGHT.because("the model's covariance needs a first fit"))
        covariance = self.model_covariance[np.ix_(self.used, self.used)]
        if self.covariance is not None:
            return covariance
        ratio = np.sqrt(np.diag(self.sampling_covariance()) / np.diag(covariance))
        return covariance * np.outer(ratio, ratio)

    def whitener(self, weight: Weight) -> FloatArray:
        """A matrix R such that R'R is the weighting matrix of equation 27."""
        covariance = self.modelled_covariance() if weight == "model" else self.sampling_covariance()
        scale = np.sqrt(np.diag(covariance))
        if not (scale > 0).all():
            name = np.array(MOMENTS)[self.used][np.argmin(scale > 0)]
            raise EstimationError(Status.NO_WEIGHT.because(f"{name} has no standard error above zero"))
        if weight == "diagonal":
            return np.diag(1 / scale)
        spread, directions = np.linalg.eigh(covariance / np.outer(scale, scale))
        if spread[0] < 1e-8:
            raise EstimationError(
                Status.NO_WEIGHT.because("the moments' covariance is singular. Set `weight: diagonal`")
            )
        return (directions / np.sqrt(spread)) @ directions.T / scale

    def frame(self) -> pd.DataFrame:
        """The target as a table, with one row for each of FACTS and STATISTICS."""
        names = [*FACTS, *STATISTICS]
        columns = {
            "group": self.group,
            "moment": names,
            "value": np.r_[self.firms, self.years, self.wage, self.values],
            "std_error": np.r_[np.full(len(FACTS), np.nan), self.std_errors],
            "status": self.status,
        }
        rows = range(len(FACTS), len(FACTS) + len(MOMENTS))
        return pd.DataFrame(columns).join(pd.DataFrame(self.covariance, rows, COVARIANCES, dtype=float))


def split_targets(moments: pd.DataFrame) -> dict[str, Target]:
    """The inverse of `Target.frame`, for all groups."""
    targets = {}
    for group, rows in split_groups(moments):
        rows = rows.set_index("moment")
        firms, years, wage = rows["value"][list(FACTS)]
        values, errors = rows.reindex(STATISTICS)[["value", "std_error"]].to_numpy(dtype=float).T
        matrix = rows.reindex(index=MOMENTS, columns=COVARIANCES).to_numpy(dtype=float)
        covariance = matrix if np.isfinite(matrix).any() else None
        targets[group] = Target(group, int(firms), int(years), wage, values, errors, covariance, rows["status"].iloc[0])
    return targets


def with_basis(frame: pd.DataFrame, moments: pd.DataFrame) -> pd.DataFrame:
    """Add the columns that disclosure control reads. A number from the model rests on all the firms of its group."""
    whole = moments[moments["moment"] == "firms"].set_index("group")
    return frame.assign(**{name: frame["group"].map(whole[name]) for name in ("n_firms", "top_two_share")})


def lead_target(targets: dict[str, Target]) -> Target:
    """The lead group, on which the global search runs: all firms together, or else the largest group."""
    return targets.get(EVERYONE) or max(targets.values(), key=lambda target: (target.status == OK, target.firms))
