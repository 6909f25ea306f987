"""The answer: what can be foreseen and what was fixed at birth, for the first measure, with its cautions."""

import math
from collections.abc import Collection, Iterator, Sequence

import pandas as pd

from firmdyn.core.status import Status, faults_in
from firmdyn.panel.births import estimates as births
from firmdyn.panel.groups import EVERYONE
from firmdyn.report._ranges import in_brief, with_interval
from firmdyn.report.headline import Caution, Headline, Process
from firmdyn.report.shown import sentence
from firmdyn.studies.fixed_at_birth.exhibits._controls import control_sentences
from firmdyn.studies.fixed_at_birth.exhibits._group_words import comparison_sentences
from firmdyn.studies.fixed_at_birth.exhibits.lookup import Result, _are_apart, leading, results_in
from firmdyn.studies.fixed_at_birth.method.terms import CHECKS, PROCESSES
from firmdyn.studies.fixed_at_birth.settings import STUDY

SHARES, CHECKED, TESTS, TREATMENT, SAMPLE = (
    f"{STUDY}/{table}" for table in ("shares", "checks", "tests", "treatment", "sample")
)
FAULTS: dict[str, tuple[str, str, str]] = {
    Status.FITS_BADLY: (
        "The size process fits these data badly.",
        "Quote what can be foreseen, which needs no process.",
        TESTS,
    ),
    Status.WEAKLY_IDENTIFIED: (
        "The share's range is very wide.",
        "Quote what can be foreseen. More years or larger groups narrow the range.",
        SHARES,
    ),
    Status.NOT_CONVERGED: ("The search did not converge.", "Raise the setting `starts`, or use --effort paper.", TESTS),
    Status.EXTRAPOLATED: ("Too few firms reach this age.", "Lower the setting `age`.", SHARES),
    Status.WITHHELD: ("Small firms seem to be missing from the file.", "", TREATMENT),
    Status.ENTRY_MAY_NOT_BE_BIRTH: ("The entrants do not look newborn.", "", "data_check/findings"),
    Status.APPROXIMATE: ("The intervals are approximate.", "Quote those of the release itself.", SHARES),
    Status.TOO_SHORT: ("The panel is too short.", "Add years, or quote what can be foreseen.", SHARES),
    Status.TOO_FEW_FIRMS: ("There are too few firms.", "Use larger groups, or lower the setting `min_firms`.", SAMPLE),
}
"""For a status's label: the caution, what to do beyond what the status says, and the table that shows it."""
LAST_YEARS = {
    "with_last_years": "if the {units}' last years are kept",
    "without_last_years": "if the {units}' last years are left out",
    "with_zero_years": "if {units} are kept through years without employees",
}
"""Checks whose short names say too little outside their table."""


def _of_status(result: Result) -> Iterator[Caution]:
    for label, reason in faults_in(result.share.status):
        text, remedy, table = FAULTS.get(label, (sentence(label), "", SHARES))
        if label == Status.DISTORTED or (label == Status.WITHHELD and "threshold" not in reason):
            yield Caution(sentence(reason), "Do not quote a share until that is mended.", "data_check/findings")
            continue
        yield Caution(text, f"{sentence(reason or label)} {remedy}".strip(), table)


def _why_it_moves(result: Result, moved: Collection[str]) -> Iterator[str]:
    if "with_last_years" in moved:
        yield "Last years are left out because, like first years, they seem to be part years."
    if "with_zero_years" in moved:
        count = result.value("zero_years")
        years = "Some years" if math.isnan(count) else f"{count:,.0f} years"
        yield f"{years} of young {result.units} have no employees. The answer ends a history there."
    if {"without_last_two_years", "without_last_three_years"} & set(moved):
        yield f"{result.units.capitalize()} may shrink for some years before they close, which lowers the answer."


def _of_the_fit(result: Result, others: Sequence[Result]) -> Iterator[Caution]:
    if moved := result.moved_by():
        name, cell = max(moved.items(), key=lambda check: abs(check[1].value - result.share.value))
        name, cell = ("with_zero_years", moved["with_zero_years"]) if "with_zero_years" in moved else (name, cell)
        further = " and ".join(f"{in_brief(x)} {CHECKS[other]}" for other, x in moved.items() if other != name)
        remedy = f"It is {further}. Report each beside the answer." if further else "Report that beside the answer."
        check = LAST_YEARS.get(name, CHECKS[name]).format(units=result.units)
        yield Caution(
            f"The share is {in_brief(cell)} {check}.", " ".join([remedy, *_why_it_moves(result, moved)]), CHECKED
        )
    for other in others:
        is_alike = (other.group, other.from_birth) == (result.group, result.from_birth)
        if is_alike and _are_apart(result.share, other.share):
            found = f"For {other.fitted_firms:,} {other.units}, log {other.size} gives {with_interval(other.share)}"
            yield Caution(
                f"For {other.size} the share is {in_brief(other.share)}.",
                f"{found} at age {other.age}. Name the measure of size when you quote a share.",
                SHARES,
            )


def _of_the_sample(result: Result, *, entry_is_unsettled: bool) -> Iterator[Caution]:
    if entry_is_unsettled:
        remedy = "If entrants are newborn, say so with --entry birth. If they need not be, use --entry unknown."
        yield Caution("A first appearance is taken as a birth.", remedy, "data_check/years")
    if result.flag("threshold"):
        remedy = "That lowers the share. If the smallest are all there, set `threshold: false`."
        yield Caution(f"Small {result.units} seem to be missing from the file.", remedy, TREATMENT)
    if result.flag("part_years"):
        remedy = (
            "Last years are therefore left out, and the share tends to be a little low. If every size covers a "
            "whole year, set `part_years: false`, or name the measure under `stocks`."
        )
        yield Caution("First years look like part years.", remedy, TREATMENT)


def _cautions(result: Result, others: Sequence[Result], *, entry_is_unsettled: bool) -> list[Caution]:
    said = list(_of_status(result))
    if math.isnan(result.share.value):
        return said
    if not result.from_birth:
        remedy = f"Too few {result.units} are seen from birth. That takes young {result.units} and their birth years."
        said.insert(0, Caution("This is not the share fixed at birth.", remedy, TREATMENT))
    return [*said, *_of_the_fit(result, others), *_of_the_sample(result, entry_is_unsettled=entry_is_unsettled)]


def _claim(result: Result) -> str:
    variance = f"of the variance of log {result.size}"
    if math.isnan(result.share.value):
        return f"These data do not give the share {variance} that was fixed at birth."
    if result.from_birth:
        if Status.DISTORTED.leads(result.share.status):
            return f"{variance} at age {result.age} seems fixed at birth, but the panel is distorted."
        return f"{variance} at age {result.age} was fixed at birth, allowing for exit."
    return f"{variance} was set {result.age} years earlier, when the {result.units} were first seen."


def _foreseen_claim(result: Result) -> str:
    when = f"at age {result.age}" if result.from_birth else f"{result.age} years later"
    return f"of the variance of log {result.size} {when} can be foreseen from {result.known_by}."


def _basis(result: Result, groups: int) -> str:
    said = f"{result.fitted_firms:,} {result.units}"
    if result.group != EVERYONE:
        said += f" of group {result.group}" + (f", the largest of {groups}" if groups > 1 else "")
    if result.has("first_cohort"):
        said += f", followed from {result.value('first_cohort'):.0f} to {result.value('last_year'):.0f}"
    if not math.isnan(survivors := result.value("firms_at_age")):
        when = f"reach age {result.age}" if result.from_birth else f"are still seen {result.age} years later"
        said += f"; {survivors:,.0f} of them {when}"
    return f"{said}." + (" The estimates use sampling weights." if result.flag("is_weighted") else "")


def headline(estimates: pd.DataFrame) -> Headline:
    found = results_in(estimates)
    result = leading(found)
    processes = {
        name: Process(assumes, result.cell(result.share_term, name), result.value("fit_test.p_value", name))
        for name, (_, assumes) in PROCESSES.items()
        if result.has("fit_test.p_value", name)
    }
    unsettled = result.from_birth and result.cells.value(result.group, births.MODEL, births.TERM) == 0
    return Headline(
        result.share,
        _claim(result),
        _basis(result, len({one.group for one in found})),
        _cautions(result, [one for one in found if one is not result], entry_is_unsettled=unsettled),
        group=result.group,
        measure=result.measure,
        age=result.age,
        from_birth=result.from_birth,
        processes=processes,
        foreseen=result.foreseen,
        foreseen_claim=_foreseen_claim(result),
        further=[*control_sentences(result), *comparison_sentences(result)],
        size=result.size,
        p_value=result.value("fit_test.p_value"),
    )
