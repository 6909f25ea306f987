"""For each group and measure of a panel, the moments of the main sample and of those for the checks."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.arrays import IntArray
from firmdyn.core.errors import EstimationError, isolated
from firmdyn.core.status import Status
from firmdyn.disclosure.dominance import top_two_share
from firmdyn.panel._checks.noticing import has_lower_cap
from firmdyn.panel.births.entry import judge_entry
from firmdyn.panel.births.estimates import distortions, status_of
from firmdyn.panel.births.verdict import Entry
from firmdyn.panel.groups import EVERYONE
from firmdyn.panel.trim import LEDGER, require_firms
from firmdyn.studies.fixed_at_birth.method import detect
from firmdyn.studies.fixed_at_birth.method._firms import Firms, model_name
from firmdyn.studies.fixed_at_birth.method._following import IN_WORKERS, WITH_ZEROS, By
from firmdyn.studies.fixed_at_birth.method._measuring import measured, with_predictions
from firmdyn.studies.fixed_at_birth.method._samples import Choice as Choice
from firmdyn.studies.fixed_at_birth.method._samples import Rules, Sample
from firmdyn.studies.fixed_at_birth.method._treatment import group_facts, samples_of, treatment_of
from firmdyn.studies.fixed_at_birth.method.lives import _Paths
from firmdyn.studies.fixed_at_birth.method.moments import (
    FEWEST_AGES,
    MAIN,
    Facts,
    Moments,
    _common_age,
    as_frame,
)
from firmdyn.studies.fixed_at_birth.settings import STUDY

THRESHOLD = Status.WITHHELD.because(
    "firms under some size seem to be missing from the file, so entry is no birth and exit no closure, and "
    "the share would be too low. If the smallest firms are all there, set `threshold: false`"
)


def _ages_reached(sample: Sample) -> int:
    return len(sample.scatter().seen_ages()) if len(sample.plain.ends) else 0


def _ledger(lives: _Paths, firms: IntArray, moments: Moments) -> pd.DataFrame:
    left = {rule: rows[firms] for rule, rows in lives.rows_left.items()}
    covered = lives.covered_ages
    running = np.c_[np.zeros(len(covered), dtype=int), covered.cumsum(axis=1)].astype(np.int16)

    def rows_before(ends: IntArray, ages: int) -> IntArray:
        return running[lives.cohort[firms], np.clip(ends, 0, ages)]

    ends = lives.ends[firms] - int(moments.facts.part_years)
    if moments.facts.part_years:
        left["Last years, which may be part years"] = rows_before(ends, covered.shape[1])
    if MAIN in moments.samples:
        left["Ages that too few firms reach"] = rows_before(ends, moments.samples[MAIN].ages)
    totals = pd.DataFrame({"rule": left.keys(), "firms_left": map(np.count_nonzero, left.values())})
    totals["rows_left"] = [rows.sum() for rows in left.values()]
    dropped = {f"{unit}_dropped": -totals[f"{unit}_left"].diff().fillna(0).astype(int) for unit in ("firms", "rows")}
    return totals.assign(**dropped, group=moments.group, measure=moments.measure)[["group", "measure", *LEDGER]]


def _lives_to_follow(firms: Firms, measure: str, born: _Paths) -> tuple[_Paths, Sample, bool]:
    """The firms' lives, the sample of all firms, and whether the lives count from birth.

    They count from when the firms are first seen if too few are seen from birth.
    """

    def followed(*, from_birth: bool) -> tuple[_Paths, Sample, bool]:
        lives = born if from_birth else firms.lives(measure, from_birth=False)
        return lives, firms.sample(lives, EVERYONE, firms.design(lives)), from_birth

    from_birth = followed(from_birth=True)
    if (reached := _ages_reached(from_birth[1])) < FEWEST_AGES:
        first_seen = followed(from_birth=False)
        if reached < 2 or _ages_reached(first_seen[1]) >= FEWEST_AGES:
            return first_seen
    return from_birth


def _one_measure(firms: Firms, measure: str, born: _Paths) -> Iterator[tuple[Moments, pd.DataFrame]]:
    rules, (lives, everyone, from_birth) = firms.rules, _lives_to_follow(firms, measure, born)
    zeros_by_firm = firms.zero_years(measure) * from_birth
    has_zeros = measure == IN_WORKERS and zeros_by_firm.any()
    lives_with_zeros = firms.lives(WITH_ZEROS, from_birth=True) if has_zeros else None

    def sample_of(group: str, these: _Paths = lives) -> Sample:
        return everyone if group == EVERYONE and these is lives else firms.sample(these, group, everyone.design)

    @cache
    def treatment() -> Facts:
        return treatment_of(sample_of(EVERYONE), lives, measure, firms.first_year, from_birth=from_birth)

    parts = []
    for group, own in firms.groups.items():
        sample = sample_of(group)
        first_sizes = np.exp(sample.plain.sizes[:, 0])
        moments = Moments(
            group, model_name(measure), len(first_sizes), Facts(from_birth), top_two_share=top_two_share(first_sizes)
        )
        try:
            if not moments.firms:
                why = "is seen from birth with" if from_birth else "has"
                raise EstimationError(Status.TOO_FEW_FIRMS.because(f"none {why} {measure} above zero"))
            with isolated():
                is_band = bool(rules.cohort_bands) and group != EVERYONE
                facts = group_facts(treatment(), sample, measure, firms.first_year, is_band=is_band)
                moments = replace(moments, facts=replace(facts, zero_years=zeros_by_firm[own].sum() or np.nan))
                with_zeros = (
                    sample_of(group, lives_with_zeros) if lives_with_zeros and moments.facts.zero_years > 0 else None
                )
                moments = measured(sample, with_zeros, moments, firms.first_year)
        except EstimationError as error:
            moments = replace(moments, reason=str(error))
        parts.append(moments)
    age = _common_age(parts, min(rules.age, rules.max_age))
    for part in parts:
        predicted = with_predictions(part, sample_of(part.group), age) if age else part
        yield predicted, _ledger(lives, firms.groups[part.group], part)


def firms_of(
    panel: pd.DataFrame, measure: str, facts: Mapping[str, Facts], by: By, rules: Rules
) -> Iterator[tuple[str, Sample, dict[str, Sample]]]:
    """For disclosure control, given each group's facts: its firms' whole histories, and its samples.

    The panel is yearly. The `places` of a sample are among those firms.
    """
    firms = Firms.of(panel, measures=[measure], by=by, **vars(rules))
    lives_from = cache(partial(firms.lives, measure))
    for group, found in facts.items():
        whole = firms.sample(lives_from(from_birth=bool(found.from_birth)), group)
        numbered = replace(whole, places=np.arange(len(whole.places)))
        yield group, whole, dict(samples_of(numbered, found, firms.first_year)) if len(whole.places) else {}


def _file_has_threshold(born: _Paths, measure: str) -> bool:
    """Judged on all births together, which a small group would not show."""
    young = born.histories(np.flatnonzero(born.ends), max_age=3)
    return detect.size_floor(young, in_workers=measure == IN_WORKERS).found


def _under_threshold(parts: list[Moments], *, in_whole_file: bool, withhold: bool) -> Iterator[Moments]:
    """A threshold in one size takes the same firms out of every other.

    Whether to withhold the share is decided on the whole panel. A group that alone seems to have a threshold keeps its
    share, with a status that says so.
    """
    affected = {part.group for part in parts if part.facts.threshold}
    is_everywhere = in_whole_file or EVERYONE in affected
    for part in parts:
        if is_everywhere or part.group in affected:
            part = replace(part, facts=replace(part.facts, threshold=1))
        is_withheld = withhold and is_everywhere and part.facts.from_birth
        yield replace(part, samples={}, reason=THRESHOLD) if is_withheld else part


def _under_verdict(part: Moments, entry: Entry) -> Moments:
    """The moments carry the verdict on entry, so that it still holds for an export of them."""
    if not part.facts.from_birth or entry.basis not in ("first appearance", "confirmed"):
        return part
    part = replace(part, facts=replace(part.facts, entry_confirmed=entry.basis == "confirmed"))
    return replace(part, samples={}, reason=status_of(entry)) if entry.doubt else part


def _under_findings(part: Moments, entry: Entry, measures: Collection[str]) -> Moments:
    """The moments carry what the checks found in their measure, for the same reason."""
    sizes = next(name for name in measures if model_name(name) == part.measure).split("/")
    statuses = distortions(entry, [size.strip() for size in sizes])
    if statuses and Status.WITHHELD.leads(statuses[0]):
        return replace(part, samples={}, reason=statuses[0])
    return replace(part, distortions=tuple(statuses))


def build_sample(
    panel: pd.DataFrame,
    entry: Entry | None = None,
    *,
    measures: Collection[str] | None = None,
    by: By = None,
    **settings: Any,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The moments, which hold no firm's row, and the ledger of what each rule dropped. `settings` are `Rules`.

    `entry` is the verdict on the panel's births, if it is at hand.
    """
    entry = entry or judge_entry(panel)
    return _moments_of(Firms.of(panel, measures=measures, by=by, **settings), entry)


def _moments_of(firms: Firms, entry: Entry) -> tuple[pd.DataFrame, pd.DataFrame]:
    """As `build_sample`, once the rows have been turned into the firms' histories."""
    if firms.rules.threshold == "detect" and has_lower_cap(entry.findings):
        firms = replace(firms, rules=replace(firms.rules, threshold=False))
    rules, measures = firms.rules, firms.measures
    judged, in_whole_file = firms.standard_sizes if rules.threshold == "detect" else [], False
    parts: list[tuple[Moments, pd.DataFrame]] = []
    for name in dict.fromkeys([*measures, *judged]):
        born = firms.lives(name, from_birth=True)
        in_whole_file = in_whole_file or (name in judged and _file_has_threshold(born, name))
        parts += _one_measure(firms, name, born) if name in measures else []
        del born  # so that two measures are never in memory together
    ledger = pd.concat([ledger for _, ledger in parts], ignore_index=True)
    require_firms(ledger[ledger["rule"].isin(ledger["rule"][:2])], STUDY)
    withhold = entry.basis != "confirmed" or rules.threshold is True
    moments = _under_threshold([moments for moments, _ in parts], in_whole_file=in_whole_file, withhold=withhold)
    frames = [as_frame(_under_findings(_under_verdict(part, entry), entry, measures)) for part in moments]
    return pd.concat(frames, ignore_index=True), ledger
