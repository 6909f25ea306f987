"""All that the study needs to know of one group and measure, and its form as a table of aggregates."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray
from firmdyn.core.status import Status
from firmdyn.panel.groups import EVERYONE
from firmdyn.studies.fixed_at_birth.method._observed import Observed
from firmdyn.studies.fixed_at_birth.method._observed_rows import (
    CONTROL_COUNTS,
    OBSERVED_KINDS,
    observed_from,
    observed_rows,
)
from firmdyn.studies.fixed_at_birth.method._released_form import ENDS, TAILS, rebuilt, with_long_observed
from firmdyn.studies.fixed_at_birth.method._released_form import WITH as WITH
from firmdyn.studies.fixed_at_birth.method.likelihood import Scatter

MAIN, IMPUTED = "main", "imputed_last_years"
COVARIANCE, FOURTH, NONE = "covariance", "fourth", "none"
_DISTORTION = "distortion"
PREDICTIONS = ("survivors_foreseen", "out_of_sample_foreseen")
TEXT = ["group", "measure", "sample", "moment", "unseen", "reason"]
NUMBERS = ["age", "earlier_age", "n_firms", "freedom", "value"]
FEWEST_AGES = 5
"""Fewer ages give fewer covariances than the process has parameters."""


@dataclass(frozen=True)
class Facts:
    """What the sample found and did. A flag is 0 or 1."""

    from_birth: float = 1
    """If not, age counts from the year in which a firm is first seen."""
    entry_confirmed: float = math.nan
    """Where first appearance stands for birth, whether the user has said that it does."""
    late_start: float = 0
    """Most firms have their first size in the year after their birth, so age counts from the first size."""
    part_years: float = 0
    birth_noise: float = math.nan
    threshold: float = 0
    lower_tail: float = math.nan
    industry_effects: float = 0
    pooled_share: float = 0
    bridged_years: float = 0
    first_cohort: float = math.nan
    first_late_cohort: float = math.nan
    last_year: float = math.nan
    first_growth_skew: float = math.nan
    last_year_fall: float = math.nan
    is_stock: float = math.nan
    shock_slope: float = math.nan
    """The change in the variance of shocks with one standard deviation of log size, as a fraction."""
    survival_weights: float = math.nan
    """Whether the variance of shocks was corrected for that."""
    zero_years: float = math.nan
    is_weighted: float = math.nan
    mean_size: float = math.nan
    """Over the main sample's firm-years, as is the next."""
    sd_log_size: float = math.nan
    mean_first_size: float = math.nan
    band_year: float = math.nan
    """In a band of cohorts, the mean year of birth of the firms that could reach the headline's age."""


@dataclass(frozen=True)
class Moments:
    group: str
    measure: str
    firms: int
    facts: Facts = Facts()
    samples: Mapping[str, Scatter] = field(default_factory=dict)
    """`MAIN`, and those of the checks."""
    score_variance: FloatArray = field(default_factory=lambda: np.zeros((0, 0)))
    """Of the main sample."""
    dominance: Mapping[str, FloatArray] = field(default_factory=dict)
    """For each sample, the share of the two largest firms by pattern and age."""
    top_two_share: float = 0.0
    reason: str = ""
    """Why there is no main sample."""
    out_of_sample: Mapping[tuple[str, int, int], float] = field(default_factory=dict)
    """Each R-squared among survivors, by its kind in `PREDICTIONS`, the age predicted and the last age known."""
    observed: Observed | None = None
    """The part that the controls predict. The samples' moments are then those of the rest."""
    control_counts: Mapping[tuple[str, str], float] = field(default_factory=dict)
    """By the kind of count and the control."""
    distortions: tuple[str, ...] = ()
    """The statuses that the checks of the panel give to the answer."""
    released: Mapping[tuple[str, int, int], float] | None = None
    """Where the moments were rebuilt from a release: the `ENDS` that it states, by kind and ages."""


def _covariance_rows(scatter: Scatter, dominance: FloatArray) -> Iterator[dict[str, Any]]:
    for pattern, age in zip(*np.nonzero(scatter.freedom), strict=True):
        seen, freedom = np.flatnonzero(scatter.seen[pattern, : age + 1]), scatter.freedom[pattern, age]
        step = {"unseen": " ".join(map(str, np.flatnonzero(~scatter.seen[pattern]))), "age": age, "freedom": freedom}
        step |= {"n_firms": scatter.firms[pattern, age], "top_two_share": dominance[pattern, age]}
        for earlier in seen:
            sums = scatter.sums[pattern, age, earlier]
            values = {f"{WITH}{other}": sums[other] / freedom for other in seen[seen <= earlier]}
            yield {"moment": COVARIANCE, **step, "earlier_age": earlier, **values}


def _fourth_rows(moments: Moments) -> Iterator[dict[str, Any]]:
    scatter = moments.samples[MAIN]
    pairs = list(zip(*np.tril_indices(scatter.ages), strict=True))
    names = [f"{WITH}{age}.{earlier}" for age, earlier in pairs]
    for place, (age, earlier) in enumerate(pairs):
        firms, share = scatter.firms[:, age].sum(), moments.dominance[MAIN][scatter.firms[:, age].argmax(), age]
        behind = {"n_firms": firms, "top_two_share": share} if firms else {}
        values = dict(zip(names, moments.score_variance[place, : place + 1], strict=False))
        yield {"moment": FOURTH, "age": age, "earlier_age": earlier, **behind, **values}


def as_frame(moments: Moments) -> pd.DataFrame:
    """docs/studies/fixed_at_birth.md describes the columns."""
    rows: list[dict[str, Any]] = [
        {"moment": name, "value": float(value)} for name, value in asdict(moments.facts).items()
    ]
    if moments.reason:
        rows.append({"moment": NONE, "reason": moments.reason})
    rows += [{"moment": _DISTORTION, "reason": status} for status in moments.distortions]
    for name, scatter in moments.samples.items():
        rows += [{"sample": name, **row} for row in _covariance_rows(scatter, moments.dominance[name])]
    if MAIN in moments.samples:
        rows += _fourth_rows(moments)
        survivors = moments.samples[MAIN].firms.sum(axis=0)
        rows += [{"moment": kind, "control": name, "value": x} for (kind, name), x in moments.control_counts.items()]
        if moments.observed:
            rows += observed_rows(moments.observed.up_to(len(survivors)), survivors)
        rows += [
            {"moment": kind, "age": age, "earlier_age": earlier, "value": value, "n_firms": survivors[age]}
            for (kind, age, earlier), value in moments.out_of_sample.items()
        ]
    return _frame_of(moments, rows)


def _frame_of(moments: Moments, rows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    usual: dict[str, Any] = {
        "group": moments.group,
        "measure": moments.measure,
        "sample": MAIN,
        "unseen": "",
        "reason": "",
    }
    usual |= {"n_firms": moments.firms, "top_two_share": moments.top_two_share}
    frame = pd.DataFrame([{**usual, **row} for row in rows])
    frame = frame.assign(control=frame.get("control", pd.Series("", frame.index)).fillna("").astype("str"))
    frame = frame.reindex(columns=[*TEXT, "control", *NUMBERS, "top_two_share", *frame.filter(like=WITH)])
    return frame.astype({"n_firms": "int64", **dict.fromkeys(TEXT, "str")})


def _symmetric(lower: FloatArray) -> FloatArray:
    lower = np.tril(lower)
    return lower + np.tril(lower, -1).mT


def _scatter(rows: pd.DataFrame, ages: int) -> tuple[Scatter, FloatArray]:
    """With its dominance. A pattern ends before the first age that lacks a row, as after disclosure control."""
    parts = []
    for unseen, own in rows[rows["age"] < ages].groupby("unseen", sort=False):
        seen = ~np.isin(np.arange(ages), list(map(int, unseen.split())))
        (firms, freedom, dominance), sums = np.zeros((3, ages)), np.zeros((ages, ages, ages))
        later, earlier = own[["age", "earlier_age"]].to_numpy(dtype=int).T
        squares, behind = np.full_like(sums, np.nan), own[["n_firms", "freedom", "top_two_share"]].to_numpy(dtype=float)
        squares[later, earlier] = own.reindex(columns=[f"{WITH}{age}" for age in range(ages)]).to_numpy(dtype=float)
        for age in np.flatnonzero(seen):
            known = np.flatnonzero(seen[: age + 1])
            values = _symmetric(squares[age][np.ix_(known, known)])
            if np.isnan(values).any():
                break
            firms[age], freedom[age], dominance[age] = behind[later == age][0]
            sums[age][np.ix_(known, known)] = freedom[age] * values
        parts.append((seen, firms, freedom, sums, dominance))
    *arrays, dominance = map(np.array, zip(*parts, strict=True))
    reached = int(np.flatnonzero(arrays[2].sum(axis=0)).max(initial=-1)) + 1
    return Scatter(*arrays).up_to(reached), dominance[:, :reached]


def _score_variance(rows: pd.DataFrame) -> tuple[FloatArray, int]:
    """With the number of ages for which it is complete."""
    pairs = list(zip(*np.tril_indices(int(rows["age"].max()) + 1 if len(rows) else 0), strict=True))
    columns = [f"{WITH}{age}.{earlier}" for age, earlier in pairs]
    indexed = rows.set_index([rows["age"].astype(int), rows["earlier_age"].astype(int)])
    lower = np.tril(indexed.reindex(index=pairs, columns=columns).to_numpy(dtype=float))
    lacking = [age for (age, _), row in zip(pairs, lower, strict=True) if np.isnan(row).any()]
    return _symmetric(lower), int(min(lacking, default=pairs[-1][0] + 1 if pairs else 0))


def _from_rows(group: str, measure: str, rows: pd.DataFrame, max_age: int) -> Moments:
    stated = rows.set_index("moment")["value"]
    facts = Facts(**{fact.name: stated[fact.name] for fact in fields(Facts) if fact.name in stated})
    largest = rows.loc[rows["n_firms"].idxmax()]
    about = {"firms": int(largest["n_firms"]), "top_two_share": largest["top_two_share"], "facts": facts}
    about["distortions"] = tuple(rows.loc[rows["moment"] == _DISTORTION, "reason"])
    variance, ages = _score_variance(rows[rows["moment"] == FOURTH])
    covariances = rows[(rows["moment"] == COVARIANCE) & (rows["age"] <= max_age)]
    read = {
        name: _scatter(own, ages if name == MAIN else max_age + 1)
        for name, own in covariances.groupby("sample", sort=False)
        if ages and (own["age"] == 0).any()
    }
    read = {name: pair for name, pair in read.items() if pair[0].ages}
    if (rows["moment"] == TAILS).any() and (small := rebuilt(rows, max_age)):
        read, variance = {MAIN: (small.scatter, np.zeros(small.scatter.firms.shape))}, small.score_variance
        ends, rows = rows[rows["moment"].isin(ENDS)], with_long_observed(rows)
        about["released"] = {(x.moment, int(x.age), int(x.earlier_age)): x.value for x in ends.itertuples()}
    if MAIN not in read or read[MAIN][0].ages < 2:
        reasons = [
            *rows.loc[rows["moment"] == NONE, "reason"],
            Status.TOO_SHORT.because("the moments do not reach age 1"),
        ]
        return Moments(group, measure, **about, reason=reasons[0])
    counts = rows[rows["moment"].isin(CONTROL_COUNTS)]
    if len(counts) or rows["moment"].isin(OBSERVED_KINDS).any():
        observed = observed_from(rows)
        if observed is None:
            return Moments(
                group, measure, **about, reason=Status.TOO_SHORT.because("the controls' moments are missing")
            )
        read = {name: (scatter.up_to(len(observed.noise)), shares) for name, (scatter, shares) in read.items()}
        about["observed"] = observed.up_to(read[MAIN][0].ages)
        about["control_counts"] = {(x.moment, x.control): x.value for x in counts.itertuples()}
    size = read[MAIN][0].ages * (read[MAIN][0].ages + 1) // 2
    samples = {name: scatter for name, (scatter, _) in read.items()}
    dominance = {name: shares for name, (_, shares) in read.items()}
    predictions = rows[rows["moment"].isin(PREDICTIONS)].dropna(subset="value")
    about["out_of_sample"] = {(x.moment, int(x.age), int(x.earlier_age)): x.value for x in predictions.itertuples()}
    return Moments(group, measure, **about, samples=samples, score_variance=variance[:size, :size], dominance=dominance)


def split_moments(frame: pd.DataFrame, max_age: int) -> Iterator[Moments]:
    for (group, measure), rows in frame.groupby(["group", "measure"], sort=False):
        # A copy holds its hundreds of columns in one array, from which rows are picked ten times as fast.
        yield _from_rows(str(group), str(measure), rows.copy(), max_age)


def _oldest_age(moments: Moments, wanted: int) -> int:
    later = moments.samples[MAIN].seen_ages()[1:]
    return max((age for age in later if age <= wanted), default=later[0])


def _common_age(parts: Sequence[Moments], wanted: int) -> int | None:
    """The one age at which the groups of a measure are compared, or None if there is no answer for all firms.

    It is the oldest age up to `wanted` that the whole panel reaches, and every band of cohorts that can be fitted.
    """
    fitted = [part for part in parts if not part.reason]
    if not fitted or fitted[0].group != EVERYONE:
        return None
    bands = [part for part in fitted if np.isfinite(part.facts.band_year)]
    seen = [set(part.samples[MAIN].seen_ages()[1:]) for part in bands]
    reached = set(fitted[0].samples[MAIN].seen_ages()).intersection(*(x for x in seen if len(x) >= FEWEST_AGES - 1))
    return max((age for age in reached if 0 < age <= wanted), default=_oldest_age(fitted[0], wanted))
