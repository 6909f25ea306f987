"""Two figures that the paper lacks: power curves, and the size distribution by age group."""

import math

import pandas as pd
from matplotlib.lines import Line2D

from firmdyn.report.context import Context, Results
from firmdyn.report.figure import GREY, Chart, empty_chart, new_figure, series

TEST_TITLES = {
    "wald_variance": "Variance (W1)",
    "wald_third_moment": "Third moment (W2)",
    "wald_skewness": "Skewness, ratio form (W3)",
    "wald_skewness_difference": "Skewness, difference form",
}
PERIOD_NAMES = {"initial": "Initial", "final": "Final (one year of average growth)", "last": "Last observation"}
# The axis ends where every density is below this share of the highest, so that outliers do not stretch it.
VISIBLE = 0.01


def power_curves(rates: pd.DataFrame) -> Chart:
    figure, grid = new_figure(2, 2, sharex=True, sharey=True)
    two_sided = rates[rates["sides"] == "two-sided"]
    for axes, (test, title) in zip(grid.flat, TEST_TITLES.items(), strict=True):
        for index, (_, curve) in enumerate(two_sided[two_sided["test"] == test].groupby("firms")):
            axes.plot(curve["change"], curve["rate"], **series(index, marker=False))
            marker = series(index) | {"linestyle": "none", "fillstyle": "none"}
            axes.plot(curve["change"], curve["published"], **marker)
        axes.axhline(0.05, color=GREY, linewidth=0.6, linestyle="-")
        axes.set_title(title)
    for axes in grid[-1]:
        axes.set_xlabel("Persistence less its value under the null")
    for axes in grid[:, 0]:
        axes.set_ylabel("Rejection rate")
    sizes = sorted(rates["firms"].unique())
    keys = [Line2D([], [], label=f"{firms:,} firms", fillstyle="none", **series(i)) for i, firms in enumerate(sizes)]
    figure.legend(handles=keys, loc="outside upper center", ncols=4, title="Lines: this run. Markers: the paper.")
    caption = (
        f"How often each two-sided test rejects at 5%, in {rates['replications'].max():,} replications. Lines are this "
        "run and markers the published rates. The grey line is the nominal size."
    )
    return Chart("Power of the Wald tests", caption, figure)


def size_distributions(densities: pd.DataFrame) -> Chart:
    title = "Initial and final size distributions"
    shown = densities.dropna()
    if shown.empty:
        return empty_chart(title, "There are too few firms to draw a distribution.")
    groups = list(shown.groupby("group", sort=False))
    columns = min(len(groups), 3)
    rows = math.ceil(len(groups) / columns)
    figure, grid = new_figure(rows, columns, height=max(3.4, 1 + 1.7 * rows), sharey=True, squeeze=False)
    heights = shown[list(PERIOD_NAMES)].max(axis=1)
    extent = shown.loc[heights >= VISIBLE * heights.max(), "log_size"]
    for axes, (group, curve) in zip(grid.flat, groups, strict=False):
        whole = curve.reindex(range(curve.index.min(), curve.index.max() + 1))  # a suppressed point leaves a gap
        for index, (period, name) in enumerate(PERIOD_NAMES.items()):
            axes.plot(whole["log_size"], whole[period], label=name, **series(index, marker=False))
        axes.set(title=f"{group} ({curve['group_firms'].iloc[0]:,} firms)", xlim=(extent.min(), extent.max()))
    for axes in grid.flat[len(groups) :]:
        axes.set_axis_off()
    for axes in grid.flat[len(groups) - columns : len(groups)]:
        axes.set_xlabel("Log employment")
    for axes in grid[:, 0]:
        axes.set_ylabel("Density")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    caption = "Kernel densities of log employment by age group in the whole panel, without controls."
    if left_out := ", ".join(densities.loc[densities["initial"].isna(), "group"].unique()):
        caption += f" Too few firms to draw: {left_out}."
    return Chart(title, caption, figure)


def figures(results: Results, context: Context) -> dict[str, Chart]:
    return {"size_distributions": size_distributions(results["densities"])}
