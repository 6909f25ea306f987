"""The figures that compare groups and cohorts, each for the measure of the headline."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from firmdyn.core.status import faults_in
from firmdyn.panel.groups import EVERYONE
from firmdyn.report._ranges import point
from firmdyn.report.figure import COLOURS, GREY, Chart, empty_chart, new_figure, plain, series, whole_ticks
from firmdyn.report.table import Cell
from firmdyn.studies.fixed_at_birth.exhibits._group_words import comparison_sentences
from firmdyn.studies.fixed_at_birth.exhibits.lookup import Result, leading
from firmdyn.studies.fixed_at_birth.method._grouping import stratum_of

RANGES = "Bars are 95% intervals. A share whose interval is wider than 20 points has no dot."


def _parts(lead: Result) -> dict[str, Callable[[Result], Cell]]:
    return {"Foreseen": lambda result: result.foreseen, lead.terms.fixed: lambda result: result.share}


def _dot(cell: Cell, heading: str) -> float:
    return cell.value if heading == "Foreseen" else point(cell)


def _label(result: Result, lead: Result) -> str:
    name = result.group if len(result.group) <= 30 else f"{result.group[:27]}..."
    age = "" if result.age == lead.age or math.isnan(result.share.value) else f"; age {result.age}"
    return plain(f"{name} ({result.fitted_firms:,}{age})")


def _draw_groups(axes: Axes, shown: Sequence[Result], cells: Sequence[Cell], heading: str, lead: Result) -> None:
    for row, (result, cell) in enumerate(zip(shown, cells, strict=True)):
        faults = ", ".join(label for label, _ in faults_in(cell.status))
        if math.isnan(cell.value) or result.from_birth != lead.from_birth:
            axes.text(0.01, row, f"None: {faults or 'not seen from birth'}", color=GREY, fontsize=7, va="center")
            continue
        colour = COLOURS[2] if result.group == EVERYONE else COLOURS[0]
        axes.plot([cell.ci_low, cell.ci_high], [row, row], "-", color=colour, linewidth=2.2, alpha=0.6)
        axes.plot(_dot(cell, heading), row, "o", color=colour, markerfacecolor="white" if faults else colour)
    axes.set(xlim=(0, 1), title=heading, xlabel=f"Share of the variance after {lead.age} years")
    axes.set_xticks([0, 0.25, 0.5, 0.75, 1])
    axes.xaxis.set_major_formatter(PercentFormatter(1))


def groups_chart(found: Sequence[Result]) -> Chart:
    lead = leading(found)
    title = f"Both parts of the answer for log {lead.size}, by group"
    shown = [result for result in found if result.measure == lead.measure]
    if all(math.isnan(result.share.value) and math.isnan(result.foreseen.value) for result in shown):
        return empty_chart(title, f"There is no fit ({lead.share.status}).")
    if not any(result.has("band_year") for result in shown):
        shown.sort(key=lambda result: (result.group != EVERYONE, np.nan_to_num(-result.foreseen.value, nan=1)))
    figure, pair = new_figure(1, 2, height=1.5 + 0.22 * len(shown), sharey=True)
    for axes, (heading, cell_of) in zip(pair, _parts(lead).items(), strict=True):
        _draw_groups(axes, shown, list(map(cell_of, shown)), heading, lead)
    pair[0].set_yticks(range(len(shown)), [_label(result, lead) for result in shown])
    pair[0].set_ylim(len(shown) - 0.4, -0.6)
    caption = f"{RANGES} An open dot has a warning. In brackets is the number of {lead.units}."
    return Chart(title, " ".join([caption, *comparison_sentences(lead)[:2]]), figure)


def cohorts_chart(found: Sequence[Result]) -> Chart:
    lead = leading(found)
    title = f"Both parts of the answer for log {lead.size} at age {lead.age}, by cohort"
    bands = [x for x in found if x.measure == lead.measure and x.has("band_year") and not math.isnan(x.share.value)]
    if not bands:
        return empty_chart(title, "This figure needs the setting `cohort_bands`, and bands with enough firms.")
    figure, pair = new_figure(1, 2, height=3.3, sharey=True)
    strata = list(dict.fromkeys(stratum_of(band.group) for band in bands))
    for axes, (heading, cell_of) in zip(pair, _parts(lead).items(), strict=True):
        for number, stratum in enumerate(strata):
            own = [band for band in bands if stratum_of(band.group) == stratum]
            years = np.array([band.value("band_year") for band in own]) + 0.15 * (number - (len(strata) - 1) / 2)
            cells, style = list(map(cell_of, own)), series(number) | {"linestyle": ""}
            lows, highs = [cell.ci_low for cell in cells], [cell.ci_high for cell in cells]
            axes.vlines(years, lows, highs, color=style["color"], linewidth=2.2, alpha=0.6)
            axes.plot(years, [_dot(cell, heading) for cell in cells], label=plain(stratum.rstrip(", ")), **style)
        axes.set(ylim=(0, 1), title=heading, xlabel="Mean year of birth")
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        whole_ticks(axes)
    pair[0].set_ylabel(f"Share of the variance at age {lead.age}")
    if len(strata) > 1:
        figure.legend(*pair[0].get_legend_handles_labels(), loc="outside upper center", ncols=4, fontsize=8)
    return Chart(title, " ".join([RANGES, *comparison_sentences(lead)[2:]]), figure)
