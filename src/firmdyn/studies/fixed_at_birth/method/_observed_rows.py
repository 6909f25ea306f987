"""The moments of the characteristics at birth, as rows of the table of moments."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray
from firmdyn.studies.fixed_at_birth.method._observed import Observed

CONTROL_COUNTS = ("control_categories", "control_missing", "control_pooled", "control_varies")
COVARIANCE, NOISE, INFLATION, SPREAD, PART, PART_ERROR = OBSERVED_KINDS = (
    *("observed_covariance", "observed_noise", "observed_inflation", "observed_spread"),
    *("observed_part", "observed_part_error"),
)


def observed_rows(observed: Observed, survivors: FloatArray) -> Iterator[dict[str, Any]]:
    for age in range(len(observed.noise)):
        at_age = {"age": age, "earlier_age": age, **({"n_firms": survivors[age]} if survivors[age] else {})}
        for earlier in range(age + 1):
            yield {**at_age, "moment": COVARIANCE, "earlier_age": earlier, "value": observed.covariance[age, earlier]}
        yield {**at_age, "moment": NOISE, "value": observed.noise[age]}
        yield {**at_age, "moment": INFLATION, "value": observed.inflation[age]}
        for name, part in observed.parts.items():
            yield {**at_age, "moment": PART, "control": name, "value": part[age, 0]}
            yield {**at_age, "moment": PART_ERROR, "control": name, "value": part[age, 1]}
    yield {"moment": SPREAD, "age": 0, "earlier_age": 0, "value": observed.spread_of_x}


def observed_from(rows: pd.DataFrame) -> Observed | None:
    """Up to the first age that lacks a row, as after disclosure control. None if that leaves under two ages."""
    rows = rows[rows["moment"].isin(OBSERVED_KINDS)].dropna(subset="value")
    ages = int(rows["age"].max()) + 1 if len(rows) else 0

    def values(kind: str, control: str = "") -> FloatArray:
        own, found = rows[(rows["moment"] == kind) & (rows["control"] == control)], np.full((ages, ages), np.nan)
        later, earlier = own[["age", "earlier_age"]].to_numpy(dtype=int).T
        found[later, earlier] = found[earlier, later] = own["value"]
        return found

    covariance, (noise, inflation, spread) = (
        values(COVARIANCE),
        (np.diag(values(x)) for x in (NOISE, INFLATION, SPREAD)),
    )
    is_whole = ~np.isnan(np.tril(covariance).sum(axis=1) + noise + inflation + spread[:1].sum())
    if (whole := int(np.logical_and.accumulate(is_whole).sum())) < 2:
        return None
    names = rows.loc[rows["moment"] == PART, "control"].unique()
    parts = {name: np.c_[np.diag(values(PART, name)), np.diag(values(PART_ERROR, name))] for name in names}
    return Observed(covariance, noise, inflation, float(spread[0]), parts).up_to(whole)
