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

from firmdyn.arrays import FloatArray
from firmdyn.panel.groups import EVERYONE
from firmdyn.report.context import Context, Results
from firmdyn.report.figure import COLOURS, GREY, Chart, empty_chart, new_figure, plain, whole_ticks
from firmdyn.report.table import Cell
from firmdyn.studies.fixed_at_birth.lookup import Result, results_in
from firmdyn.studies.fixed_at_birth.terms import LASTING, PASSING, VARIANCE

BLUE, RED, BLACK, GREEN, _, ORANGE, _ = COLOURS
MOST_PANELS = 3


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


def figures(results: Results, context: Context) -> dict[str, Chart]:
    found = results_in(results["estimates"])
    fitted = [result for result in found if not math.isnan(result.share.value)]
    largest = max(fitted or found, key=lambda result: result.firms)
    shown = [result for result in fitted if result.group == largest.group][:MOST_PANELS]
    fixed = "fixed at birth" if all(result.from_birth for result in shown) else "set at birth or when first seen"
    fixed = fixed if any(result.from_birth for result in shown) or not shown else "set when first seen"

    def chart(title: str, caption: str, draw: Callable[[Axes, Result], None]) -> Chart:
        if not shown:
            return empty_chart(title, f"There is no fit ({largest.share.status}).")
        return Chart(title, caption, panels(shown, draw))

    return {
        "share": chart(
            f"The share of the variance of log size that was {fixed}",
            "Within cohort and industry, if no firm exited. The dot is the answer. The floor is what the first size "
            "explains with no process assumed; under part years, the first full year's.",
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
