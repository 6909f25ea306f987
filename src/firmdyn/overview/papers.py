"""One row for each paper: its finding, whether the data meet its assumptions, and why it differs from the headline."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from firmdyn.core.registry import HEADLINE, contracts
from firmdyn.core.status import Status, faults_in
from firmdyn.overview.answers import Finding
from firmdyn.report.headline import Headline, Process
from firmdyn.report.shown import sentence

LEVEL = 0.05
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


def _faults(finding: Finding | None) -> list[str]:
    cells = finding.main.headline.values() if finding else ()
    labels = (label for cell in cells for label, _ in faults_in(cell.status))
    return [label for label in dict.fromkeys(labels) if label not in HARMLESS]


def _finding(finding: Finding | None, absent: str) -> str:
    if finding is None:
        return absent
    if faults := _faults(finding):
        return f"No number to quote: {', '.join(faults)}."
    return (f"For {finding.scope}: " if finding.scope else "") + (finding.main.gist or finding.main.sentence)


def _is_apart(process: Process, headline: Headline) -> bool:
    return process.share.value < headline.share.ci_low or process.share.value > headline.share.ci_high


def _assumptions(study: str, finding: Finding | None, headline: Headline | None) -> tuple[str, str]:
    process = headline.processes.get(study) if headline else None
    fits_badly = Status.FITS_BADLY in _faults(finding)
    if headline is None or process is None or math.isnan(process.p_value):
        return ("No.", "Its own fit is bad.") if fits_badly else ("Not tested.", contracts()[study].assumes)
    p_value = "p < 0.001" if process.p_value < 0.001 else f"p = {process.p_value:.3f}"
    if process.p_value >= LEVEL:
        if fits_badly:
            return "No.", f"Its own fit is bad, though the data allow its size process ({p_value})."
        return "Not rejected.", f"The data allow its size process ({p_value}): {process.assumes}."
    return "No.", f"The data reject its size process ({p_value}): {process.assumes}."


def _difference(study: str, headline: Headline | None) -> str:
    said = contracts()[study].differs
    if headline and headline.has_share and (process := headline.processes.get(study)):
        if _is_apart(process, headline):
            side = "lower" if process.share.value < headline.share.value else "raise"
            return f"{said} Imposing its process would {side} the share beyond its interval."
        return f"{said} Imposing its process would leave the share within its interval."
    return said


def paper_rows(findings: Sequence[Finding], headline: Headline | None, absent: Mapping[str, str]) -> list[PaperRow]:
    """Build a row for each paper. `absent` gives the reason for each study that is known to have no finding."""
    found = {finding.study: finding for finding in findings}
    return [
        PaperRow(
            study,
            sentence(declared.paper).removesuffix("."),
            _finding(found.get(study), absent.get(study, "Not run on these data.")),
            *_assumptions(study, found.get(study), headline),
            _difference(study, headline),
        )
        for study, declared in contracts().items()
        if study != HEADLINE
    ]
