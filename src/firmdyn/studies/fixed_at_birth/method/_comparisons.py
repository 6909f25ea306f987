"""The rows of estimates that compare the groups of one measure."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from firmdyn.core.status import Status
from firmdyn.inference.estimates import Estimate
from firmdyn.studies.fixed_at_birth.method._curve import Curve
from firmdyn.studies.fixed_at_birth.method._equality import difference_interval, equality_test, level_sets, trend
from firmdyn.studies.fixed_at_birth.method._grouping import stratum_of

MOST_IN_PAIRS = 30
"""With more groups than this, only the largest are compared in pairs. The tests of equality use them all."""


@dataclass(frozen=True)
class Part:
    """The names under which one part of the answer is compared. A difference's name ends in the other group's."""

    equal: str
    difference: str
    trend: str


SHARE_PART = Part("equal_shares", "share_difference.", "cohort_trend")
FORESEEN_PART = Part("equal_foreseen", "foreseen_difference.", "foreseen_cohort_trend")


@dataclass(frozen=True)
class GroupAnswer:
    """One part of one group's answer."""

    row: Estimate
    curve: Curve
    birth_year: float = math.nan
    """The mean year of birth, for a band of cohorts."""


def _differences(answers: Sequence[GroupAnswer], part: Part) -> Iterator[Estimate]:
    largest = sorted(answers, key=lambda answer: -answer.row.n_firms)[:MOST_IN_PAIRS]
    levels = {answer.row.group: level_sets(answer.curve) for answer in largest}
    for first, second in combinations([answer.row for answer in answers if answer.row.group in levels], 2):
        low, high = difference_interval(levels[first.group], levels[second.group])
        gap = first.estimate - second.estimate
        term = f"{part.difference}{second.group}"
        yield Estimate(first.group, first.model, term, gap, math.nan, min(low, gap), max(high, gap), first.n_firms)


def _trend_rows(answers: Sequence[GroupAnswer], part: Part, pooled: Estimate) -> Iterator[Estimate]:
    strata: dict[str, list[GroupAnswer]] = {}
    for answer in answers:
        strata.setdefault(stratum_of(answer.row.group), []).append(answer)
    lines = [
        ([band.curve for band in bands], np.array([band.birth_year for band in bands]))
        for bands in strata.values()
        if len(bands) > 1
    ]
    if lines:
        slope, (low, high), p_value = trend(lines)
        yield replace(pooled, term=part.trend, estimate=slope, ci_low=low, ci_high=high)
        yield replace(pooled, term=f"{part.trend}.p_value", estimate=p_value)


def comparison_rows(answers: Sequence[GroupAnswer], part: Part, pooled: Estimate) -> Iterator[Estimate]:
    """The test of equality, any trend over cohorts, and each pair's difference. `pooled` is a blank row of `all`."""
    if len(answers) < 2:
        reason = Status.NOT_TESTED.because("fewer than two groups have an estimate at the common age")
        yield replace(pooled, term=f"{part.equal}.p_value", status=reason)
        return
    terms = (part.equal, f"{part.equal}.df", f"{part.equal}.p_value")
    for term, value in zip(terms, equality_test([answer.curve for answer in answers]), strict=True):
        yield replace(pooled, term=term, estimate=float(value))
    yield from _trend_rows([answer for answer in answers if not math.isnan(answer.birth_year)], part, pooled)
    yield from _differences(answers, part)
