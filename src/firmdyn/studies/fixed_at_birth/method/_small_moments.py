"""From the stored moments, which are many sums over nearly the same firms, to the few that may leave an office."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import EstimationError
from firmdyn.studies.fixed_at_birth.method import _observed_rows as observed
from firmdyn.studies.fixed_at_birth.method._released_form import ENDS, PATTERN, PREDICTED, TAILS, WITH, WITHOUT_EXIT
from firmdyn.studies.fixed_at_birth.method.moments import _DISTORTION, MAIN, NONE, Moments, _frame_of, split_moments
from firmdyn.studies.fixed_at_birth.method.terms import AT_BIRTH, FIRST_SEEN
from firmdyn.studies.fixed_at_birth.method.unrestricted import Unrestricted, unrestricted_covariance

OLDEST_RELEASED = 15
"""The matrix ends here, or at the headline's age if that is later."""
STEPS_IN_A_PATTERN = 20
"""A pattern's part of the firms is given in twentieths, so that it counts no small cohort."""
NOT_NEEDED = (
    *("mean_size", "sd_log_size", "mean_first_size", "zero_years"),
    *("birth_noise", "lower_tail", "first_growth_skew", "last_year_fall", "shock_slope"),
)
"""The facts that only describe the sample. The estimates have them."""
Row = dict[str, Any]


def _wide(values: FloatArray) -> Row:
    return {f"{WITH}{age}": value for age, value in enumerate(values)}


def _matrix_rows(part: Moments, headline_age: int) -> Iterator[Row]:
    whole = part.samples[MAIN]
    free = Unrestricted(whole, unrestricted_covariance(whole), part.score_variance)
    yield {"moment": TAILS, "value": float(f"{free.mean_tail_scale:.2g}")}
    scatter = whole.up_to(max(OLDEST_RELEASED, headline_age) + 1)
    firms, freedom = scatter.firms.sum(axis=0), scatter.freedom.sum(axis=0)
    parts = np.round(STEPS_IN_A_PATTERN * scatter.freedom / np.maximum(freedom, 1e-9)) / STEPS_IN_A_PATTERN
    for seen, own in zip(scatter.seen, parts, strict=True):
        if own.any():
            yield {"moment": PATTERN, "unseen": " ".join(map(str, np.flatnonzero(~seen))), **_wide(own)}
    for age in scatter.seen_ages():
        at_age = {"age": age, "n_firms": firms[age]}
        yield {"moment": WITHOUT_EXIT, **at_age, "freedom": freedom[age], **_wide(free.covariance[age, : age + 1])}
    if part.observed:
        for row in observed.observed_rows(part.observed.up_to(scatter.ages), firms):
            if row["moment"] == observed.COVARIANCE:
                if (age := row["age"]) == row["earlier_age"]:
                    yield {"moment": PREDICTED, "age": age, **_wide(part.observed.covariance[age, : age + 1])}
            elif "control" not in row or row["age"] == headline_age:
                yield row


def _interval_rows(part: Moments, estimates: pd.DataFrame, age: int) -> Iterator[Row]:
    terms = AT_BIRTH if part.facts.from_birth else FIRST_SEEN
    known = int(estimates["estimate"].get("first_full_age", 0))
    for term, earlier, kinds in ((f"{terms.share}{age}", 0, ENDS[:2]), (f"{terms.foreseen}{known}", known, ENDS[2:])):
        for kind, column in zip(kinds, ("ci_low", "ci_high"), strict=True):
            if np.isfinite(value := estimates[column].get(term, np.nan)):
                yield {"moment": kind, "age": age, "earlier_age": earlier, "value": value}


def _rows(part: Moments, estimates: pd.DataFrame) -> list[Row]:
    """`estimates` are those of the group and measure, by their terms."""
    facts = {name: value for name, value in asdict(part.facts).items() if name not in NOT_NEEDED}
    rows: list[Row] = [{"moment": name, "value": float(value)} for name, value in facts.items() if np.isfinite(value)]
    rows += [{"moment": _DISTORTION, "reason": status} for status in part.distortions]
    if part.reason:
        return [*rows, {"moment": NONE, "reason": part.reason}]
    rows += [{"moment": kind, "control": name, "value": x} for (kind, name), x in part.control_counts.items()]
    age = int(estimates["estimate"].get("headline_age", 0))
    try:
        return [*rows, *_matrix_rows(part, age), *_interval_rows(part, estimates, age)]
    except EstimationError as error:
        return [*rows, {"moment": NONE, "reason": str(error)}]


def small_moments(moments: pd.DataFrame, estimates: pd.DataFrame) -> pd.DataFrame:
    """The moments of each group and measure in their released form, before screening and rounding."""
    frames = []
    for part in split_moments(moments, int(np.nan_to_num(moments["age"].max()))):
        own = estimates[(estimates["group"] == part.group) & (estimates["model"] == part.measure)]
        frames.append(_frame_of(part, _rows(part, own.set_index("term"))))
    return pd.concat(frames, ignore_index=True) if frames else moments
