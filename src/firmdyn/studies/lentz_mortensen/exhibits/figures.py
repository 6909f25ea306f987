"""Figures 1 to 5, for all firms. Without a panel, the first four show the simulated model alone."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.storage import Origin
from firmdyn.report.context import Context, Results
from firmdyn.report.figure import GREY, Chart, empty_chart, new_figure, series
from firmdyn.studies.lentz_mortensen.exhibits.lookup import Lookup
from firmdyn.studies.lentz_mortensen.method.terms import FITTED

PRODUCTIVITY = "Value added per quality-adjusted worker, Y/N*"
BOUNDS = "Bands are pointwise: 90% confidence for data, and 90% of simulated panels for the model."
TITLES = {
    "figure_1": "Figure 1. The distribution of productivity",
    "figure_2": "Figure 2. Size against productivity",
    "figure_3": "Figure 3. The fit of the distribution of productivity",
    "figure_4": "Figure 4. Growth against size",
    "figure_5": "Figure 5. The criterion against the elasticity of substitution",
    "figure_4_variants": "Growth against size, among survivors and by employment",
}
_SOURCES = {"data": "Data", FITTED: "Model, simulated"}


def _draw(axes: Any, curves: pd.DataFrame, model: str, name: str, style: int, text: str, band: bool = True) -> None:
    """Draw one curve. A point that disclosure control has removed leaves a gap."""
    rows = curves[(curves["model"] == model) & (curves["series"] == name)].set_index("x")
    if len(rows):
        rows = rows.reindex(np.unique(curves.loc[curves["series"] == name, "x"]))
        look = series(style, marker=False)
        axes.plot(rows.index, rows["value"], label=text, **look)
        if band:
            axes.fill_between(rows.index, rows["low"], rows["high"], color=look["color"], alpha=0.18, linewidth=0)


def _against_model(axes: Any, curves: pd.DataFrame, name: str, across: str, up: str, band: bool = True) -> None:
    for style, (model, text) in enumerate(_SOURCES.items()):
        _draw(axes, curves, model, name, style, text, band)
    axes.set(xlabel=across, ylabel=up)


def _densities(curves: pd.DataFrame, has_data: bool) -> Chart:
    figure, axes = new_figure()
    _draw(axes, curves, "data", "density", 0, "Y/N*, per quality-adjusted worker", band=False)
    _draw(axes, curves, "data", "raw_density", 2, "Y/N, per worker", band=False)
    if not has_data:
        _draw(axes, curves, FITTED, "density", 1, "Model, simulated, in which N is N*", band=False)
    axes.set(xlabel="Value added per worker", ylabel="Density", ylim=(0, None))
    axes.legend()
    caption = "Kernel densities in the first year, up to about the 98th percentile."
    both = curves[curves["model"] == "data"].pivot_table("value", "x", "series").filter(like="density").dropna()
    if both.shape[1] == 2 and len(both) and np.ptp(both.to_numpy(), axis=1).max() < 0.01 * both.max(axis=None):
        caption += " The two curves coincide, because all firms pay the same wage per worker, so that N* is N."
    return Chart(TITLES["figure_1"], caption, figure)


def _sizes(curves: pd.DataFrame) -> Chart:
    figure, (left, right) = new_figure(1, 2)
    _against_model(left, curves, "value_added", "Productivity, Y/N*", "Value added, Y")
    _against_model(right, curves, "employment", "Productivity, Y/N*", "Quality-adjusted employment, N*")
    left.legend()
    return Chart(TITLES["figure_2"], f"Kernel regressions in the first year. {BOUNDS}", figure)


def _fit(curves: pd.DataFrame) -> Chart:
    figure, axes = new_figure()
    _against_model(axes, curves, "density", PRODUCTIVITY, "Density")
    axes.set_ylim(0, None)
    axes.legend()
    return Chart(TITLES["figure_3"], f"Kernel densities in the first year. {BOUNDS}", figure)


def _growth(curves: pd.DataFrame) -> Chart:
    figure, axes = new_figure()
    axes.axhline(0, color=GREY, linewidth=0.6)
    _against_model(axes, curves, "growth", "Value added in the first year, Y", "Growth of value added, ΔY/Y")
    axes.legend()
    caption = f"Kernel regression of growth over the first year, which is -1 for a firm that leaves. {BOUNDS}"
    return Chart(TITLES["figure_4"], caption, figure)


def _growth_variants(curves: pd.DataFrame) -> Chart:
    figure, (left, right) = new_figure(1, 2)
    _against_model(left, curves, "survivor_growth", "Value added in the first year, Y", "Survivors' growth, ΔY/Y")
    _against_model(right, curves, "employment_growth", "Employment in the first year, N*", "Growth, ΔN*/N*")
    for axes in (left, right):
        axes.axhline(0, color=GREY, linewidth=0.6)
    left.legend()
    caption = (
        "Figure 4 in two other ways. On the left, firms that leave are left out (section 5.7). On the right, size is "
        f"quality-adjusted employment, and growth is -1 for a firm that leaves (footnote 17). {BOUNDS}"
    )
    return Chart(TITLES["figure_4_variants"], caption, figure)


def _criterion(searches: pd.DataFrame, is_printed: bool, by_model: bool) -> Chart:
    figure, axes = new_figure()
    searches = searches[searches["kind"] != "repeat"]  # each has a weight and panels of its own
    kind = searches["kind"]
    lowest = searches[kind.isin(["profile", "finish"])].sort_values("substitution")
    if len(lowest) > 1:
        axes.plot(lowest["substitution"], lowest["criterion"], label="Lowest found at each elasticity", **series(0))
    others, best = searches[~kind.isin(["profile", "finish"])], searches[kind == "finish"]
    axes.plot(others["substitution"], others["criterion"], "x", color=GREY, label="Ends of searches on few panels")
    axes.plot(best["substitution"], best["criterion"], "*", color=series(1)["color"], markersize=11, label="Estimate")
    axes.set(xlabel="Elasticity of substitution", ylabel="Criterion")
    if searches["criterion"].max() > 5 * searches["criterion"].min() > 0:
        axes.set_yscale("log")
    axes.legend()
    weight = "the model's correlations" if by_model else "no correlations"
    source = (
        f" This is our search on the printed moments. Its weight has their printed standard errors and {weight}, so "
        "the criterion is not on the scale of the paper's, which is lowest at 1.08."
        if is_printed
        else ""
    )
    return Chart(TITLES["figure_5"], f"Every point is evaluated on the same simulated panels.{source}", figure)


def figures(results: Results, context: Context) -> dict[str, Chart]:
    found, curves, searches = Lookup(results["estimates"]), results["curves"], results["searches"]
    curves = curves[curves["group"] == found.lead]
    searches = searches[(searches["group"] == found.lead) & searches["criterion"].notna()]
    reason = f"No figure ({found.plain(found.lead, found.estimated, 'growth').status})."
    drawn = {name: empty_chart(title, reason) for name, title in TITLES.items()}
    if len(curves):
        has_data = bool((curves["model"] == "data").any())
        source = "the paper's printed estimates" if found.is_printed else f"its fit to {context.origin.description}"
        simulated = None if has_data else Origin("simulation", f"the model of Lentz and Mortensen at {source}")
        four = [_densities(curves, has_data), _sizes(curves), _fit(curves), _growth(curves)]
        drawn |= {name: replace(chart, origin=simulated) for name, chart in zip(TITLES, four, strict=False)}
        if (curves["series"] == "survivor_growth").any():
            drawn["figure_4_variants"] = replace(_growth_variants(curves), origin=simulated)
    if len(searches):
        drawn["figure_5"] = _criterion(searches, found.is_printed, found.has_model_weight(found.lead))
    return drawn
