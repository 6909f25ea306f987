"""The study's answer in a sentence or two for each panel."""

import math
from collections.abc import Sequence

import pandas as pd

from firmdyn.inference.estimates import OK
from firmdyn.report.table import Cell, Cells, Table
from firmdyn.studies.pugsley_sedlacek_sterk.moments import PanelMoments
from firmdyn.studies.pugsley_sedlacek_sterk.terms import SHARE


def summary_table(estimates: pd.DataFrame, parts: Sequence[PanelMoments], measure: str) -> Table:
    cells = Cells(estimates)
    rows = [{"Panel": part.label, "Answer": _dispersion(cells, part, measure) + _output(cells, part)} for part in parts]
    return Table("Born different, or become different?", rows)


def _dispersion(cells: Cells, part: PanelMoments, measure: str) -> str:
    oldest = int(part.cells.age.max(initial=0))
    youngest = int(part.cells.earlier_age.min(initial=oldest))
    young, old = (cells.with_interval(part.label, "baseline", f"{SHARE}{age}") for age in (youngest, oldest))
    for share in (young, old):
        if math.isnan(share.value):
            return f"The baseline process gives no ex-ante share ({share.status})."
    return (
        f"Differences fixed before birth make up {_percent(young)} of the variance of log {measure} at age {youngest}, "
        f"and {_percent(old)} at age {oldest}.{_caution(old)}"
    )


def _output(cells: Cells, part: PanelMoments) -> str:
    key = (part.label, "structural", "output_without_selection")
    if key not in cells or math.isnan((change := cells.plain(*key)).value):
        return ""
    return f" In the structural model, output is {-change.value:.0%} lower without selection.{_caution(change)}"


def _percent(share: Cell) -> str:
    interval = "" if math.isnan(share.ci_low) else f" (95% interval {share.ci_low:.0%} to {share.ci_high:.0%})"
    return f"{share.value:.0%}{interval}"


def _caution(cell: Cell) -> str:
    return "" if cell.status == OK else f" Take care ({cell.status})."
