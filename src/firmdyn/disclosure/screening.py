"""Screening all the studies of one data set together, since one's numbers can be subtracted from another's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.options.disclosure import Disclosure
from firmdyn.disclosure.admission import Admission
from firmdyn.disclosure.declaration import FIRM_COUNTS, LEDGER, Aggregate, Basis, Rank, Release, Row, Run, Sample
from firmdyn.disclosure.dominance import Dominance
from firmdyn.disclosure.evidence import DUMMY, FREEDOM, Evidence
from firmdyn.disclosure.panel_index import RowSet
from firmdyn.disclosure.rounding import _CENSUS_LEAST, with_rounded_counts, with_rounded_estimates
from firmdyn.disclosure.suppression import (
    _ERRORS,
    FEW,
    FEWEST_FOR_A_NAME,
    IMPLICIT,
    Screen,
    Verdict,
    terms_of,
    values_of,
)
from firmdyn.panel.births import estimates as births

UNDECLARED = "its firms are not declared"


@dataclass(frozen=True)
class Claim:
    """A number that is a candidate for release, with the samples behind it."""

    verdict: Verdict
    basis: Basis
    has_number: bool
    counts: Sequence[float]
    """The numbers of firms that its row states."""


@dataclass
class ScreenedStudy:
    """One study's aggregates, with the verdicts that screening has reached on them."""

    name: str
    release: Release
    frames: dict[str, pd.DataFrame]
    screen: Screen
    is_supplied: bool = False
    """Whether the user supplied the study's moments, so that the firms behind them are not known."""
    claims: list[Claim] = field(default_factory=list)
    """The candidates for release. The list is empty if the firms behind the numbers are not known."""


def _judge_by_counts(study: ScreenedStudy, rules: Disclosure) -> None:
    """Screen by the counts that the rows state. This is for supplied moments, and studies that declare no samples."""
    for name, declared in study.release.tables.items():
        if study.is_supplied and declared.stated and len(frame := study.frames[name]):
            study.frames[name] = frame.copy().assign(n_behind=declared.stated(study.frames, frame))
    study.screen.judge(study.frames, study.release.tables)
    for verdict in study.screen.seen:
        verdict.fail(FREEDOM if verdict.freedom < rules.min_freedom else "")
        if study.is_supplied:
            verdict.top_two_share = np.nan
            verdict.is_unscreened = not _stated_firms(study.frames[verdict.file], verdict.row) > 0
    for _ in range(2):  # a group that goes leaves new remainders
        study.screen.judge_remainders(study.frames)
        study.screen.judge_groups()


def _stated_firms(frame: pd.DataFrame, row: int) -> float:
    return float(frame["n_firms"][row]) if "n_firms" in frame and pd.notna(frame["n_firms"][row]) else 0.0


def _counts_shown(row: Row, declared: Aggregate, basis: Basis) -> list[float]:
    """Return the counts of firms that a row would reveal. A figure does not show the count behind each point."""
    counts = [row[column] for column in declared.counts]
    if basis.rank != Rank.FIGURE:
        counts.append(row.get("n_firms", 0))
    if row.get("statistic", row.get("term", row.get("moment"))) in declared.count_terms:
        counts.append(row.get("estimate", row.get("value")))
    return [count for count in counts if pd.notna(count) and count]


def _claims(study: ScreenedStudy, samples: Any) -> Iterator[Claim]:
    rows: dict[str, list[Row]] = {
        name: frame.loc[:, ~frame.columns.str.contains(".", regex=False)].to_dict("records")
        for name, frame in study.frames.items()
    }
    for verdict in study.screen.seen:
        declared, row = study.release.tables[verdict.file], rows[verdict.file][verdict.row]
        if (verdict.column and verdict.column not in declared.columns) or row.get("model") == births.MODEL:
            continue
        if not (find := declared.columns[verdict.column] if verdict.column else declared.basis):
            verdict.fail("" if declared.is_modelled else UNDECLARED)
        elif basis := find(samples, row):
            counts = [] if verdict.column else _counts_shown(row, declared, basis)
            yield Claim(verdict, basis, pd.notna(row.get(verdict.column or "estimate", 0)), counts)
        else:  # as where a group has lost all its firms
            verdict.fail(UNDECLARED if verdict.n_firms >= study.screen.min_firms else FEW, is_gone=True)
            verdict.is_nameless = not verdict.n_firms >= FEWEST_FOR_A_NAME


def _judge_errors(study: ScreenedStudy, claim: Claim, evidence: Evidence) -> None:
    """Suppress the standard errors of a number that passes, if a few firms dominate them."""
    own = claim.verdict
    for sample in () if own.suppressed_because else claim.basis.errors:
        if rule := evidence.failed_rule(sample):
            if study.frames[own.file].iloc[own.row].filter(like=_ERRORS).notna().any():
                cell, shares = f"{own.cell}, standard errors and intervals", evidence.dominance(sample)._asdict()
                verdict = replace(own, cell=cell, column=_ERRORS, sample=sample.name, **shares)
                verdict.fail(rule, sample.name)
                study.screen.seen.append(verdict)
            return


def _judge_by_samples(study: ScreenedStudy, run: Run, evidence: Evidence) -> None:
    """Apply the rules to each number's own samples, without regard to the other numbers.

    The samples give exact dominance shares, which take the place of those that the rows state.
    """
    assert study.release.samples
    kept = [name for name, table in study.release.tables.items() if table.is_smoothed or table.states_shares]
    stated = {
        name: frame if name in kept else frame.drop(columns="top_two_share", errors="ignore")
        for name, frame in study.frames.items()
    }
    study.screen.judge(stated, study.release.tables)
    study.claims, rules = list(_claims(study, study.release.samples(run))), evidence.rules
    for claim in study.claims:
        verdict, basis = claim.verdict, claim.basis
        samples = [*basis.whole, *basis.part]
        for sample in basis.whole:
            verdict.fail(evidence.failed_rule(sample) if sample.rows.n_firms else FEW, sample.name, is_gone=True)
        for sample in basis.part:
            verdict.fail(evidence.failed_rule(sample), sample.name)
        verdict.freedom = np.fmin(verdict.freedom, basis.freedom)
        verdict.smallest_dummy = basis.smallest_dummy
        if claim.has_number:
            verdict.fail(FREEDOM if verdict.freedom < rules.min_freedom else "")
            verdict.fail(DUMMY if rules.check_dummies and basis.smallest_dummy < rules.min_firms else "")
        if basis.is_supplied:
            verdict.is_unscreened = not verdict.n_firms > 0
            continue
        worst = reduce(Dominance.worst, map(evidence.dominance, samples))
        fewest = min(samples, key=lambda sample: evidence.firms(sample) or np.inf)
        verdict.n_firms, verdict.sample = np.fmin(verdict.n_firms, evidence.firms(fewest)), fewest.name
        verdict.top_two_share = np.fmax(verdict.top_two_share, worst.top_two_share)
        verdict.largest_share, verdict.rest_over_largest = worst.largest_share, worst.rest_over_largest
        verdict.is_nameless = samples[0].rows.n_firms < FEWEST_FOR_A_NAME
        _judge_errors(study, claim, evidence)


def _judge_together(studies: Sequence[ScreenedStudy], rules: Disclosure) -> None:
    """Suppress the numbers that would create an implicit sample that fails a rule.

    Whole groups are admitted first and single numbers second, each in order of priority.
    """
    claims = [(order, claim) for order, study in enumerate(studies) for claim in study.claims]
    claims = [(order, claim) for order, claim in claims if not claim.verdict.is_gone]
    admission = Admission.of((x for _, claim in claims for x in (*claim.basis.whole, *claim.basis.part)), rules)

    def size(samples: Sequence[Sample]) -> int:
        return samples[-1].rows.n_firms if samples else 0

    def admit(verdict: Verdict, samples: Sequence[Sample], *, is_gone: bool) -> None:
        if refusal := next(filter(None, map(admission.refusal, samples)), ""):
            verdict.fail(IMPLICIT, refusal, is_gone=is_gone)

    for _, claim in sorted(claims, key=lambda pair: (pair[0], -size(pair[1].basis.whole))):
        admit(claim.verdict, claim.basis.whole, is_gone=True)
    for _, claim in sorted(claims, key=lambda pair: (pair[1].basis.rank, pair[0], -size(pair[1].basis.part))):
        if claim.has_number and not claim.verdict.suppressed_because:
            admit(claim.verdict, claim.basis.part, is_gone=False)


def _with_their_rows(study: ScreenedStudy) -> None:
    """Extend a row's verdict to its cells: if the row's group is removed or its name hidden, so is each cell's."""
    rows = {(one.file, one.row): one for one in study.screen.seen if one.column is None}
    for verdict in study.screen.seen:
        row = rows[verdict.file, verdict.row]
        verdict.is_nameless |= row.is_nameless
        if row.is_gone:
            verdict.fail(row.suppressed_because, row.detail, is_gone=True)


def _with_their_groups(study: ScreenedStudy) -> None:
    """Keep the row that says whether entry is birth if any other row of its group is kept.

    That row holds no firm's data.
    """
    estimates = study.frames["estimates"] = study.frames["estimates"].copy()
    is_on_entry = (estimates["model"] == births.MODEL).to_numpy()
    own = [one for one in study.screen.seen if one.file == "estimates" and one.column is None]
    for verdict in (one for one in own if is_on_entry[one.row]):
        others = [one for one in own if one.group == verdict.group and not is_on_entry[one.row]]
        verdict.suppressed_because, verdict.is_nameless = "", all(one.is_nameless for one in others)
        if passing := [one.row for one in others if not one.suppressed_because]:
            estimates.loc[verdict.row, "n_firms"] = estimates["n_firms"][passing].max()
        else:
            verdict.fail(others[0].suppressed_because, is_gone=True)


def _close_counts(study: ScreenedStudy, rules: Disclosure) -> bool:
    """Whether two of a study's counts differ by less than `min_firms`.

    Where the firms are not known, any two counts may be of nested sets, and their difference would be a small count.
    """
    counts = []
    for name, frame in study.frames.items():
        is_count = terms_of(frame).isin(study.release.tables[name].count_terms)
        counts += [*frame.get("n_firms", pd.Series()).dropna(), *values_of(frame)[is_count].dropna()]
    return bool((np.diff(np.unique(counts)) < rules.min_firms).any())


def _reason_to_round(studies: Sequence[ScreenedStudy], rules: Disclosure) -> str:
    """Return why exact counts cannot be released, or "" if they can.

    All counts are then rounded. Rounding only one of two would still reveal their difference when it is near a rounding
    boundary.
    """
    for study in studies:
        # The sets behind a ledger's lines are not recorded, nor those of any count where there are no claims.
        unknown = [one for one in study.screen.seen if (one.column or not study.claims) and not one.is_gone]
        if any(one.suppressed_because in (FEW, IMPLICIT) for one in unknown):
            return f"A suppressed count of {study.name} could be had from exact ones."
        if not study.claims and (len(studies) > 1 or _close_counts(study, rules)):
            return f"The firms behind the counts of {study.name} are not known."
        if not study.claims and any(one.is_gone for one in study.screen.seen):
            return f"A suppressed group of {study.name} could be counted from exact counts."
    counted: dict[RowSet, Sample] = {}
    for study in studies:
        for claim in (claim for claim in study.claims if not claim.verdict.suppressed_because):
            samples = [*claim.basis.whole, *claim.basis.part]
            counted |= {sample.rows: sample for sample in samples if sample.sums == FIRM_COUNTS}
            sets: dict[float, RowSet] = {
                rows.n_firms: rows for rows in (*(sample.rows for sample in samples), *claim.basis.counted)
            }
            name = f"{study.name}, {claim.verdict.group}, {claim.verdict.cell}"
            for count in claim.counts:
                if count not in sets:
                    return f"The firms behind the count of [{name}] are not known exactly."
                counted.setdefault(sets[count], Sample(name, sets[count], sums=FIRM_COUNTS))
    admission = Admission.of(counted.values(), rules)
    return next(filter(None, map(admission.refusal, counted.values())), "")


def screen_together(studies: Sequence[ScreenedStudy], runs: Sequence[Run | None], rules: Disclosure) -> str:
    """Replace each study's frames by what may leave. Returns why the counts were rounded, if they were."""
    evidence = Evidence(rules)
    for study, run in zip(studies, runs, strict=True):
        if run and study.release.samples:
            _judge_by_samples(study, run, evidence)
        else:
            _judge_by_counts(study, rules)
    _judge_together(studies, rules)
    for study in studies:
        study.screen.judge_remainders([name for name, table in study.release.tables.items() if table.is_smoothed])
        _with_their_rows(study)
        _with_their_groups(study)
    reason = _reason_to_round(studies, rules) if rules.round_counts == "if_needed" else "The rules ask for it."
    for study in studies:
        study.frames, study.claims = study.screen.left(study.frames, study.release.tables), []
        for name, frame in study.frames.items():
            # A ledger's lines are samples of their own, of which only the last is recorded.
            if reason or name == LEDGER:
                frame = with_rounded_counts(name, frame, study.release.tables[name], rules)
            study.frames[name] = with_rounded_estimates(frame, digits) if (digits := rules.round_estimates) else frame
    return reason


def new_study(
    name: str, release: Release, frames: dict[str, pd.DataFrame], rules: Disclosure, source: str
) -> ScreenedStudy:
    is_supplied = source == "moments"
    highest = float(np.nextafter(rules.safe_top_two_share, 0)) if rules._fails_at_limit else rules.safe_top_two_share
    screen = Screen(
        rules.min_firms,
        highest,
        needs_counts=not (is_supplied or release.samples),
        least_shown=_CENSUS_LEAST if rules.round_counts == "census" else 0,
    )
    return ScreenedStudy(name, release, frames, screen, is_supplied)
