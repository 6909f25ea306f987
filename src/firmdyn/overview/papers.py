"""One row for each paper: its finding, whether the data meet its assumptions, and why it differs from the headline."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from firmdyn.core.registry import HEADLINE, contracts
from firmdyn.core.resources import published
from firmdyn.core.status import Status, faults_in
from firmdyn.core.storage import SHORT_KINDS
from firmdyn.overview.answers import Finding
from firmdyn.report._ranges import p_in_words, with_interval
from firmdyn.report.comparison import _tally
from firmdyn.report.headline import Headline, Process
from firmdyn.report.shown import sentence
from firmdyn.report.table import Row, Table

LEVEL = 0.05
_OWN_MEASURES = {"lentz_mortensen": "value added, wage bill and employment"}
"""A study whose finding rests on other sizes than its shares do."""
HARMLESS = (Status.ON_A_BOUND,)


@dataclass(frozen=True)
class PaperRow:
    study: str
    paper: str
    finding: str
    verdict: str
    """Whether the firms meet its assumptions, in a word or two."""
    grounds: str
    difference: str
    conclusion: str = ""
    """What the paper concludes from its own firms."""


def _faults(finding: Finding | None) -> list[str]:
    cells = finding.main.headline.values() if finding else ()
    labels = (label for cell in cells for label, _ in faults_in(cell.status))
    return [label for label in dict.fromkeys(labels) if label not in HARMLESS]


def _process_finding(study: str, headline: Headline | None) -> str:
    """What the paper's size process gives when it is fitted with the headline's likelihood."""
    if headline is None or (process := headline.processes.get(study)) is None or math.isnan(process.share.value):
        return ""
    when = f"at age {headline.age} is fixed at birth" if headline.from_birth else f"is set {headline.age} years earlier"
    return f"Under its size process, {with_interval(process.share)} of the variance of log {headline.size} {when}."


def _own_finding(finding: Finding) -> str:
    size = _OWN_MEASURES.get(finding.study) or finding.main.measure.replace("_", " ")
    measure = f"In {size}" if size else ""
    scope = ", ".join(filter(None, [measure, f"for {finding.scope}" if finding.scope else ""]))
    if faults := _faults(finding):
        said = f"No number to quote: {', '.join(faults)}."
    else:
        said = finding.main.gist or finding.main.sentence
    return f"{scope[0].upper()}{scope[1:]}. {said}" if scope else said


def _finding(study: str, finding: Finding | None, headline: Headline | None, failure: str) -> str:
    said = [_own_finding(finding) if finding else failure, _process_finding(study, headline)]
    if any(said):
        return " ".join(filter(None, said))
    lack = contracts()[study].lacks(())
    return f"Not run. It has no size process to fit, and its own method needs {lack}." if lack else "Not run."


def _own_process(headline: Headline | None) -> str:
    """The same test for firmdyn's own size process, so that the papers' are not held to a stricter standard."""
    if headline is None or math.isnan(headline.p_value) or not headline.processes:
        return ""
    tested = f"By the same test, in log {headline.size}, these data"
    if headline.p_value >= LEVEL:
        return f"{tested} do not reject firmdyn's own size process ({p_in_words(headline.p_value)})."
    return (
        f"{tested} reject firmdyn's own size process too ({p_in_words(headline.p_value)}). A large panel rejects any "
        "process. The share's interval is widened for the misfit, and what can be foreseen needs no process."
    )


def _is_apart(process: Process, headline: Headline) -> bool:
    return process.share.value < headline.share.ci_low or process.share.value > headline.share.ci_high


def _assumptions(study: str, finding: Finding | None, headline: Headline | None) -> tuple[str, str]:
    process = headline.processes.get(study) if headline else None
    fits_badly = Status.FITS_BADLY in _faults(finding)
    if headline is None or process is None or math.isnan(process.p_value):
        return ("No.", "Its own fit is bad.") if fits_badly else ("Not tested.", contracts()[study].assumes)
    p_value = p_in_words(process.p_value)
    if process.p_value >= LEVEL:
        if fits_badly:
            return "No.", f"Its own fit is bad, though the data allow its size process ({p_value})."
        return "Not rejected.", f"The data allow its size process ({p_value}): {process.assumes}."
    verdict = "No, nor ours." if headline.p_value < LEVEL else "No."
    return verdict, f"The data reject its size process ({p_value}): {process.assumes}."


def _difference(study: str, headline: Headline | None) -> str:
    said = contracts()[study].differs
    if headline and headline.has_share and (process := headline.processes.get(study)):
        if _is_apart(process, headline):
            side = "lower" if process.share.value < headline.share.value else "raise"
            return f"{said} Imposing its process would {side} the share beyond its interval."
        return f"{said} Imposing its process would leave the share within its interval."
    return said


def _conclusions_table(datasets: Mapping[str, Sequence[Finding]], comparisons: Mapping[str, pd.DataFrame]) -> Table:
    """Each paper's own conclusion beside what this run finds with its method. A simulation is no finding."""
    rows: list[Row] = []
    for study, declared in contracts().items():
        if conclusion := published(study).get("conclusion"):
            ours = [
                f"{title} ({SHORT_KINDS[finding.origin.kind]}): {finding.main.sentence}"
                + (f" This is for {finding.scope}." if finding.scope else "")
                for title, findings in datasets.items()
                for finding in findings
                if finding.study == study and finding.origin.kind != "simulation"
            ]
            rows.append(
                {
                    "Paper": declared.paper,
                    "Its conclusion": conclusion,
                    "Ours": " ".join(ours) or "This run has no finding on real firms by its method.",
                    "Its printed numbers": _tally(comparisons[study]) if study in comparisons else "not compared",
                }
            )
    note = (
        "The conclusions are in our words. None of the papers' own firms are in this run unless you supplied them, and "
        "a different finding on other firms does not refute a paper."
    )
    return Table("Each paper's conclusion beside ours", rows, [note])


def paper_rows(findings: Sequence[Finding], headline: Headline | None, absent: Mapping[str, str]) -> list[PaperRow]:
    """Build a row for each paper. `absent` gives the reason for each study that is known to have no finding."""
    found = {finding.study: finding for finding in findings}
    return [
        PaperRow(
            study,
            sentence(declared.paper).removesuffix("."),
            _finding(study, found.get(study), headline, absent.get(study, "")),
            *_assumptions(study, found.get(study), headline),
            _difference(study, headline),
            published(study).get("conclusion", ""),
        )
        for study, declared in contracts().items()
        if study != HEADLINE and not declared.is_descriptive
    ]
