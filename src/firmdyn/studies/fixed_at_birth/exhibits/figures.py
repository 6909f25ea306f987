"""The study's figures. Each has a panel for each measure of the largest group."""

import math
from collections.abc import Callable, Mapping, Sequence

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from firmdyn.core.arrays import FloatArray
from firmdyn.core.status import faults_in
from firmdyn.panel.groups import EVERYONE
from firmdyn.report.context import Context, Results
from firmdyn.report.figure import COLOURS, GREY, Chart, empty_chart, new_figure, plain, whole_ticks
from firmdyn.report.table import Cell
from firmdyn.studies.fixed_at_birth.exhibits.lookup import Result, leading, results_in
from firmdyn.studies.fixed_at_birth.method.terms import LASTING, PASSING, VARIANCE

BLUE, RED, BLACK, GREEN, _, ORANGE, _ = COLOURS
MOST_PANELS = 3
SHARE_CAPTION = (
    "Within cohort and industry, if no firm exited. The dot is the answer. The floor is what the first size "
    "explains with no process assumed; under part years, the first full year's."
)


def _columns(cells: Mapping[int, Cell]) -> FloatArray:
    """Rows of ages, values and the ends of their intervals."""
    return np.array([(age, x.value, x.ci_low, x.ci_high) for age, x in cells.items()]).reshape(-1, 4).T


def _mark_extrapolated(axes: Axes, result: Result, last: float) -> None:
    if (oldest := max(result.seen_ages())) < last:
        axes.axvspan(
            oldest, last, facecolor="white", alpha=0.55, hatch="//", edgecolor=GREY, lw=0, label="Extrapolated"
        )
    axes.set_xlim(0, last)


def draw_share(axes: Axes, result: Result) -> None:
    age, share, low, high = _columns(result.by_age(result.terms.share))
    axes.plot(age, share, "-", color=BLUE, linewidth=2, label=result.terms.fixed)
    axes.fill_between(age, low, high, color=BLUE, alpha=0.2, linewidth=0, label="95% interval")
    axes.plot(*_columns(result.by_age(result.terms.survivors))[:2], ":", color=BLACK, label="Among survivors")
    axes.plot(*_columns(result.by_age(result.terms.floor))[:2], "--^", color=RED, markersize=3, label="Floor")
    axes.plot(result.age, result.share.value, "o", color=BLUE, markersize=7, clip_on=False, zorder=5)
    _mark_extrapolated(axes, result, age[-1])
    axes.set(ylim=(0, 1), ylabel="Share of the variance")
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _draw_sources(axes: Axes, result: Result) -> None:
    age, variance, *_ = _columns(result.by_age(VARIANCE))
    stems = {result.terms.fixed: result.terms.share, "Lasting shocks": LASTING, "Passing shocks": PASSING}
    parts = [variance * _columns(result.by_age(stem))[1] for stem in stems.values()]
    axes.stackplot(age, parts, labels=list(stems), colors=[BLUE, ORANGE, "#D9D9D9"], edgecolor="white", linewidth=0.6)
    _mark_extrapolated(axes, result, age[-1])
    axes.set_ylabel("Variance of log size")


def _draw_covariances(axes: Axes, result: Result, curves: pd.DataFrame) -> None:
    own = curves[(curves["group"] == result.group) & (curves["measure"] == result.measure)]
    earlier = sorted(own["earlier_age"].unique())
    shown = [age for place, age in enumerate(earlier) if place in (0, 1) or place % 3 == 0]
    for age, colour in zip(shown, mpl.colormaps["viridis"](np.linspace(0, 0.8, len(shown))), strict=True):
        curve = own[own["earlier_age"] == age]
        axes.plot(curve["age"], curve["fitted"], "-", color=colour)
        axes.plot(curve["age"], curve["unrestricted"], "o", color=colour, markersize=3)
    axes.add_line(Line2D([], [], color=GREY, marker="o", linestyle="", label="Unrestricted"))
    axes.add_line(Line2D([], [], color=GREY, linestyle="-", label="Fitted"))
    axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
    axes.set_ylabel("Covariance of log size")


def panels(found: Sequence[Result], draw: Callable[[Axes, Result], None]) -> Figure:
    figure, grid = new_figure(1, len(found), height=3.4, squeeze=False)
    keys: dict[str, Artist] = {}
    for axes, result in zip(grid.flat, found, strict=True):
        draw(axes, result)
        group = "" if result.group == EVERYONE else f", group {result.group}"
        axes.set(title=plain(f"Log {result.size} of {result.firms:,} {result.units}{group}"), xlabel=result.terms.age)
        whole_ticks(axes)
        keys |= {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend(keys.values(), list(keys), loc="outside upper center", ncols=5, fontsize=8)
    return figure


def headline_chart(estimates: pd.DataFrame) -> Chart:
    """The share of the headline alone, in type that can be read on a phone."""
    result = leading(results_in(estimates))
    title = f"The share of the variance of log {result.size} that was {result.terms.fixed.lower()}, by age"
    if math.isnan(result.share.value):
        return empty_chart(title, f"There is no fit ({result.share.status}).")
    figure, axes = new_figure(height=4.8)
    draw_share(axes, result)
    axes.set_xlabel(result.terms.age, fontsize=12)
    axes.set_ylabel(plain(f"Share of the variance of log {result.size}"), fontsize=12)
    axes.tick_params(labelsize=12)
    whole_ticks(axes)
    is_high = result.share.value > 0.9
    axes.annotate(
        f"{result.share.value:.0%}",
        (result.age, result.share.value),
        xytext=(-6, -18 if is_high else 8),
        textcoords="offset points",
        ha="right" if result.age == axes.get_xlim()[1] else "left",
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 1.5},
        **{"color": BLUE, "fontsize": 14, "fontweight": "bold"},
    )
    figure.legend(loc="outside upper center", ncols=3, fontsize=11)
    return Chart(title, SHARE_CAPTION, figure)


def _by_group(found: Sequence[Result]) -> Chart:
    """One measure, so that the groups can be compared."""
    lead = leading(found)
    shown = [result for result in found if result.measure == lead.measure]
    title = f"The share of the variance of log {lead.size} that was {lead.terms.fixed.lower()}, by group"
    if math.isnan(lead.share.value):
        return empty_chart(title, f"There is no fit ({lead.share.status}).")
    shown.sort(key=lambda result: np.nan_to_num(-result.share.value, nan=1))
    figure, axes = new_figure(height=1.3 + 0.2 * len(shown))
    for row, result in enumerate(shown):
        share, labels = result.share, ", ".join(label for label, _ in faults_in(result.share.status))
        if result.from_birth != lead.from_birth or math.isnan(share.value):
            why = labels if math.isnan(share.value) else f"only the share {result.terms.fixed.lower()}"
            axes.text(0.01, row, f"None: {why}", color=GREY, fontsize=8, va="center")
            continue
        axes.plot([share.ci_low, share.ci_high], [row, row], "-", color=BLUE)
        is_plain = not labels and result.age == lead.age
        axes.plot(share.value, row, "o", color=BLUE, markerfacecolor=BLUE if is_plain else "white", clip_on=False)
    names = [
        f"{x.group if len(x.group) <= 30 else x.group[:27] + '...'} ({x.firms:,}{_other_age(x, lead)})" for x in shown
    ]
    axes.set_yticks(range(len(shown)), [plain(name) for name in names])
    axes.set(xlim=(0, 1), ylim=(len(shown) - 0.4, -0.6), xlabel=f"{lead.terms.fixed}, after {lead.age} years")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    caption = (
        f"With 95% intervals, and the number of {lead.units} in brackets. An open dot has a warning in the table of "
        "shares, or is for another age."
    )
    return Chart(title, caption, figure)


def _other_age(result: Result, lead: Result) -> str:
    return "" if result.age == lead.age or math.isnan(result.share.value) else f"; age {result.age}"


def figures(results: Results, context: Context) -> dict[str, Chart]:
    found = results_in(results["estimates"])
    fitted = [result for result in found if not math.isnan(result.share.value)]
    largest = leading(found)
    shown = [result for result in fitted if result.group == largest.group][:MOST_PANELS]
    fixed = "fixed at birth" if all(result.from_birth for result in shown) else "set at birth or when first seen"
    fixed = fixed if any(result.from_birth for result in shown) or not shown else "set when first seen"

    def chart(title: str, caption: str, draw: Callable[[Axes, Result], None]) -> Chart:
        if not shown:
            return empty_chart(title, f"There is no fit ({largest.share.status}).")
        return Chart(title, caption, panels(shown, draw))

    return {
        "groups": _by_group(found),
        "share": chart(
            f"The share of the variance of log size that was {fixed}",
            SHARE_CAPTION,
            draw_share,
        ),
        "variance": chart(
            "The variance of log size by its source",
            "Within cohort and industry, if no firm exited. The split is as uncertain as the share's interval shows.",
            _draw_sources,
        ),
        "autocovariances": chart(
            "Fitted and unrestricted autocovariances",
            "Each curve starts at an age with its variance, and follows that age's covariance with later ones. Both "
            "kinds are corrected for exit. The oldest ages rest on the fewest firms.",
            lambda axes, result: _draw_covariances(axes, result, results["curves"]),
        ),
    }
