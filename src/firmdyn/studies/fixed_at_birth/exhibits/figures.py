"""The study's figures. Each has a panel for each measure of all firms."""

import math
from collections.abc import Callable, Mapping, Sequence

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter

from firmdyn.core.arrays import FloatArray
from firmdyn.panel.groups import EVERYONE
from firmdyn.report._ranges import in_brief, is_wide, point
from firmdyn.report.context import Context, Results
from firmdyn.report.figure import COLOURS, GREY, Chart, empty_chart, new_figure, plain, whole_ticks
from firmdyn.report.table import Cell
from firmdyn.studies.fixed_at_birth.exhibits._forecasts import calibration_chart
from firmdyn.studies.fixed_at_birth.exhibits._group_figures import cohorts_chart, groups_chart
from firmdyn.studies.fixed_at_birth.exhibits._variants import variants_chart
from firmdyn.studies.fixed_at_birth.exhibits.lookup import Result, leading, results_in
from firmdyn.studies.fixed_at_birth.method._curve import CRITICAL
from firmdyn.studies.fixed_at_birth.method.moments import PREDICTIONS
from firmdyn.studies.fixed_at_birth.method.terms import _OBSERVED, _WITH_CONTROLS, LASTING, PASSING, VARIANCE

BLUE, RED, BLACK, GREEN, _, ORANGE, _ = COLOURS
MOST_PANELS = 3
SHARE_CAPTION = (
    "If no firm exited. The band is the 95% interval. A line is drawn only at the ages where the interval is at most "
    "20 points wide."
)
_FORESEEN_CAPTION = (
    "The R-squared of later log size on all log sizes up to each age, if no firm exited, with its 95% interval. It "
    "assumes no size process. The crosses check it: each cohort's survivors are predicted from the other cohorts'."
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


def _as_shares(axes: Axes) -> None:
    axes.set(ylim=(0, 1), ylabel="Share of the variance")
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def draw_share(axes: Axes, result: Result) -> None:
    shares = result.by_age(result.terms.share)
    age, _, low, high = _columns(shares)
    axes.fill_between(age, low, high, color=BLUE, alpha=0.2, linewidth=0, label="95% interval")
    if points := {at: cell for at, cell in shares.items() if not is_wide(cell)}:
        axes.plot(age, list(map(point, shares.values())), "-", color=BLUE, linewidth=2, label=result.terms.fixed)
        survivors = result.by_age(result.terms.survivors)
        among = [survivors[at].value if at in points and at in survivors else math.nan for at in shares]
        if survivors:
            axes.plot(age, among, ":", color=BLACK, label="Among survivors")
    if observed := result.by_age(_OBSERVED):
        axes.plot(*_columns(observed)[:2], "--", color=GREEN, label="Observed characteristics")
    axes.vlines(result.age, result.share.ci_low, result.share.ci_high, color=BLUE, linewidth=3, clip_on=False, zorder=5)
    axes.plot(result.age, point(result.share), "o", color=BLUE, markersize=7, clip_on=False, zorder=5)
    _mark_extrapolated(axes, result, age[-1])
    _as_shares(axes)


def _draw_foreseen(axes: Axes, result: Result, *, with_check: bool = True) -> None:
    known, share, low, high = _columns(result.by_age(result.terms.foreseen))
    axes.fill_between(known, low, high, color=RED, alpha=0.2, linewidth=0)
    axes.plot(known, share, "-o", color=RED, linewidth=2, markersize=3, label="Foreseen")
    axes.plot(result.first_full_age, result.foreseen.value, "o", color=RED, markersize=7, clip_on=False, zorder=5)
    if both := result.by_age(_WITH_CONTROLS):
        axes.plot(*_columns(both)[:2], "--", color=GREEN, label="With the characteristics")
    styles = {"Among survivors": ":", "Among survivors, out of sample": "x"}
    for kind, (label, style) in zip(PREDICTIONS, styles.items(), strict=True):
        if with_check and (cells := result.by_age(f"{kind}.")):
            axes.plot(*_columns(cells)[:2], style, color=BLACK, label=label)
    _as_shares(axes)
    axes.set(xlabel="Last age whose size is known", ylabel=f"Share of the variance at age {result.age}")


def _draw_curve(axes: Axes, result: Result, curves: pd.DataFrame) -> None:
    own = curves[(curves["group"] == result.group) & (curves["measure"] == result.measure)].sort_values("share")
    axes.axvspan(result.share.ci_low, result.share.ci_high, color=BLUE, alpha=0.15, linewidth=0, label="95% interval")
    axes.plot(own["share"], own["general"], "--", color=ORANGE, label="General process")
    axes.plot(own["share"], own["all_processes"], ":", color=BLACK, label="All processes, priced")
    axes.plot(own["share"], own["deviance"], "-", color=BLUE, linewidth=2, alpha=0.8, label="The curve")
    axes.axhline(CRITICAL, color=GREY, linewidth=0.8)
    margin = max(2 * (result.share.ci_high - result.share.ci_low), 0.01)
    limits = max(result.share.ci_low - margin, 0), min(result.share.ci_high + margin, 1)
    axes.set(xlim=limits, ylim=(0, 14), ylabel="Scaled deviance", xlabel=f"{result.terms.fixed}, at age {result.age}")
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(PercentFormatter(1))


def _draw_sources(axes: Axes, result: Result) -> None:
    age, variance, *_ = _columns(result.by_age(VARIANCE))
    shares = result.by_age(result.terms.share)
    if any(map(is_wide, shares.values())):
        *_, low, high = _columns(shares)
        labels = [result.terms.fixed, "Either: the 95% interval", "Later shocks"]
        parts, colours = [low, high - low, 1 - high], [BLUE, "#B3D5E8", RED]
    else:
        labels, colours = [result.terms.fixed, "Lasting shocks", "Passing shocks"], [BLUE, ORANGE, "#D9D9D9"]
        parts = [_columns(result.by_age(stem))[1] for stem in (result.terms.share, LASTING, PASSING)]
    if observed := result.by_age(_OBSERVED):
        known = np.minimum(np.interp(age, *_columns(observed)[:2]), parts[0])
        labels[:1], parts[:1] = ["Observed characteristics", "Fixed, but not observed"], [known, parts[0] - known]
        colours = [GREEN, *colours]
    axes.stackplot(age, variance * np.array(parts), labels=labels, colors=colours, edgecolor="white", linewidth=0.6)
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
        group = "" if result.group == EVERYONE else f", group {result.group}"
        title = f"Log {result.size} of {result.fitted_firms:,} {result.units}{group}"
        axes.set(title=plain(title), xlabel=result.terms.age)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        draw(axes, result)
        keys |= {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend(keys.values(), list(keys), loc="outside upper center", ncols=5 if len(keys) < 5 else 3, fontsize=8)
    return figure


def _annotate(axes: Axes, text: str, age: float, height: float, colour: str) -> None:
    is_at_the_end = age > 0.75 * axes.get_xlim()[1]
    axes.annotate(
        text,
        (age, height),
        xytext=(-8 if is_at_the_end else 8, -16 if height > 0.85 else 6),
        textcoords="offset points",
        ha="right" if is_at_the_end else "left",
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 1.5},
        color=colour,
        fontsize=14,
        fontweight="bold",
    )


def headline_chart(estimates: pd.DataFrame) -> Chart:
    """Both parts of the headline, in type that can be read on a phone."""
    result = leading(results_in(estimates))
    title = f"What can be foreseen of log {result.size}, and what was {result.terms.fixed.lower()}"
    has_foreseen, has_share = (not math.isnan(cell.value) for cell in (result.foreseen, result.share))
    if not has_foreseen and not has_share:
        return empty_chart(title, f"There is no fit ({result.share.status}).")
    figure, grid = new_figure(has_foreseen + has_share, height=1.2 + 2.5 * (has_foreseen + has_share), squeeze=False)
    first, last = grid[0, 0], grid[-1, 0]
    if has_foreseen:
        _draw_foreseen(first, result, with_check=False)
        _annotate(first, f"{result.foreseen.value:.0%}", result.first_full_age, result.foreseen.ci_low - 0.2, RED)
        if result.observed:
            first.legend(loc="lower right", fontsize=10)
        first.set_title(plain(f"How much of log {result.size} at age {result.age} can be foreseen"), fontsize=12)
    if has_share:
        draw_share(last, result)
        _annotate(last, in_brief(result.share), result.age, result.share.ci_high, BLUE)
        last.set_title(plain(f"How much of log {result.size} was {result.terms.fixed.lower()}"), fontsize=12)
        last.set_xlabel(result.terms.age)
        last.legend(loc="upper right" if result.share.ci_low < 0.2 else "lower left", ncols=2, fontsize=10)
    for axes in grid.flat:
        axes.set_xlabel(axes.get_xlabel(), fontsize=11)
        axes.set_ylabel("Share of the variance", fontsize=11)
        axes.tick_params(labelsize=11)
        whole_ticks(axes)
    return Chart(title, f"Within {result.cells_in_words}. {SHARE_CAPTION}", figure)


def figures(results: Results, context: Context) -> dict[str, Chart]:
    found = results_in(results["estimates"])
    lead = leading(found)
    own = [result for result in found if result.group == lead.group]
    fitted = [result for result in own if not math.isnan(result.share.value)]
    fixed = "fixed at birth" if all(result.from_birth for result in fitted) else "set at birth or when first seen"
    fixed = fixed if any(result.from_birth for result in fitted) or not fitted else "set when first seen"
    within, curves = f"Within {lead.cells_in_words}.", results.get("share_curves", pd.DataFrame())

    def chart(title: str, caption: str, draw: Callable[[Axes, Result], None], shown: list[Result] = fitted) -> Chart:
        if not shown:
            return empty_chart(title, f"There is no fit ({lead.share.status})." if not fitted else "It was not stored.")
        return Chart(title, caption, panels(shown[:MOST_PANELS], draw))

    return {
        "groups": groups_chart(found),
        "cohorts": cohorts_chart(found),
        "variants": variants_chart(results["estimates"]),
        "calibration": calibration_chart(found, results.get("forecast_checks", pd.DataFrame())),
        "foreseen": chart(
            "How early a firm's size is known",
            f"{within} {_FORESEEN_CAPTION}",
            _draw_foreseen,
            [result for result in own if not math.isnan(result.foreseen.value)],
        ),
        "share": chart(
            f"The share of the variance of log size that was {fixed}", f"{within} {SHARE_CAPTION}", draw_share
        ),
        "likelihood": chart(
            "The likelihood curve of the share",
            "Lower is more likely. The interval runs over the shares at which the curve is under the line at 3.84. The "
            "curve is the lower of the other two. Under part years it is also no higher than the curve with last "
            "years imputed.",
            lambda axes, result: _draw_curve(axes, result, curves),
            fitted if len(curves) else [],
        ),
        "variance": chart(
            "The variance of log size by its source",
            f"{within} If no firm exited. The split is as uncertain as the share's interval shows.",
            _draw_sources,
        ),
        "autocovariances": chart(
            "Fitted and unrestricted autocovariances",
            "Each curve starts at an age with its variance, and follows that age's covariance with later ones. Both "
            "kinds are corrected for exit. The oldest ages rest on the fewest firms."
            + (" They are those of log size less what the characteristics predict." if lead.observed else ""),
            lambda axes, result: _draw_covariances(axes, result, results["curves"]),
        ),
    }
