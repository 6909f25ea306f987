"""Figures 1 to 6."""

import pandas as pd
from matplotlib.axes import Axes

from firmdyn.inference.estimates import NORMAL_975
from firmdyn.report.comparison import NOT_THE_PAPERS_FIGURE
from firmdyn.report.context import Context, Results
from firmdyn.report.figure import GREY, Chart, empty_chart, new_figure, plain, series, whole_ticks
from firmdyn.report.table import rows_text
from firmdyn.studies.klette_raknerud.settings import FEWEST_IN_A_POINT

NO_BIRTHS = "Not identified: this needs firms that are seen from birth, and a converged one-factor model."
ZERO = "Zero by construction: each mean is over all the firms of a year, and is removed."
ONE_COHORT = "Zero by construction: all firms are born in one year."
NO_EXIT = "Zero by construction: all firms are last seen at one age."


class _Profiles:
    def __init__(self, profiles: pd.DataFrame, within_industries: bool) -> None:
        whose = "industry" if within_industries else "group"
        self.relative = f"Values are relative to the firm's {whose} in the same year."
        self.points = profiles
        self.by_age = bool(profiles["by_age"].all())
        self.clock = "age" if self.by_age else "years since first seen"
        self.note = f"Points with fewer than {FEWEST_IN_A_POINT} firms are left out. " + (
            "Only firms born in the sample are shown."
            if self.by_age
            else f"No births are seen, so the horizontal axis is not age and {NOT_THE_PAPERS_FIGURE}."
        )

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.points[self.points["series"] == name]


def _label(axes: Axes, x: str, y: str) -> None:
    axes.set(xlabel=x.capitalize(), ylabel=y)
    whole_ticks(axes, 12)


def _with_band(axes: Axes, points: pd.DataFrame, reference: float, x: str, y: str) -> None:
    axes.axhline(reference, color=GREY, linewidth=0.8)
    axes.plot(points["x"], points["value"], **series(0))
    for sign in (-1, 1):
        axes.plot(points["x"], points["value"] + sign * NORMAL_975 * points["spread"], ":", color=series(0)["color"])
    _label(axes, x, y)


def _say_if_zero(axes: Axes, points: pd.DataFrame, reason: str) -> str:
    """If the plotted means are zero by construction, write `reason` on the axes and return it for the caption."""
    if points.empty or not (points["value"].abs() < 0.01 * points["spread"]).all():
        return ""
    box = {"facecolor": "white", "edgecolor": GREY, "linewidth": 0.5}
    axes.text(0.5, 0.62, reason, ha="center", fontsize=8, transform=axes.transAxes, bbox=box)
    return f" {reason}"


def _dispersion(number: int, profiles: _Profiles, name: str, what: str, lacking: str, extra: str = "") -> Chart:
    title, points = f"Figure {number}. Differences in log {what} by {profiles.clock}", profiles[name]
    if points.empty:
        return empty_chart(title, lacking)
    figure, axes = new_figure()
    axes.errorbar(points["x"], points["value"], points["spread"], capsize=2, elinewidth=0.8, **series(0))
    _label(axes, profiles.clock, f"Log {what}, relative")
    caption = f"Means. {profiles.relative} Whiskers: one standard deviation across firms."
    caption += _say_if_zero(axes, points.assign(spread=points["spread"] / points["n_firms"] ** 0.5), ZERO)
    return Chart(title, f"{caption} {profiles.note}{extra}", figure)


def _persistence(profiles: _Profiles, measure: str) -> Chart:
    title = "Figure 2. Correlation of a firm's first year with its later years"
    if profiles["size_correlation"].empty:
        return empty_chart(title, "Too few firms are seen in their first year.")
    figure, axes = new_figure()
    for index, (name, label) in enumerate({"size": measure, "productivity": "labour productivity"}.items()):
        if len(points := profiles[f"{name}_correlation"]):
            axes.plot(points["x"], points["value"], label=f"Log {label}", **series(index))
    _label(axes, profiles.clock, "Correlation with the first year")
    axes.legend()
    return Chart(title, f"{profiles.relative} {profiles.note}", figure)


def _innovations(profiles: _Profiles) -> Chart:
    title = f"Figure 4. Mean and variance of innovations by {profiles.clock}"
    if profiles["innovation_mean"].empty:
        return empty_chart(title, "Not identified: this needs a converged one-factor model with innovations.")
    figure, (upper, lower) = new_figure(2, sharex=True)
    _with_band(upper, profiles["innovation_mean"], 0, "", "Mean innovation")
    _with_band(lower, profiles["innovation_variance"], 1, profiles.clock, "Variance of innovations")
    caption = (
        "Smoothed innovations of the one-factor model, in units of their group's standard deviation. The model "
        "implies a mean of 0 and a variance of 1 throughout. Dotted: 95% intervals that take the parameters as known."
    )
    caption += _say_if_zero(upper, profiles["innovation_mean"], ZERO)
    return Chart(title, f"{caption} {profiles.note}", figure)


def _intrinsic(profiles: _Profiles) -> Chart:
    title = "Figure 5. Intrinsic differences by cohort and by length of life"
    if profiles["intrinsic_by_life"].empty and profiles["intrinsic_by_cohort"].empty:
        return empty_chart(title, NO_BIRTHS)
    figure, (upper, lower) = new_figure(2)
    _with_band(upper, profiles["intrinsic_by_cohort"], 0, "year of birth", "Mean intrinsic factor")
    _with_band(lower, profiles["intrinsic_by_life"], 0, "age when last seen", "Mean intrinsic factor")
    caption = (
        "The smoothed intrinsic factor of the one-factor model, in units of its group's standard deviation. Lives "
        "are cut off at the panel's end. Dotted: 95% intervals that take the parameters as known."
    )
    for axes, name, reason in ((upper, "intrinsic_by_cohort", ONE_COHORT), (lower, "intrinsic_by_life", NO_EXIT)):
        caption += _say_if_zero(axes, profiles[name], reason) if len(profiles[name]) == 1 else ""
    return Chart(title, f"{caption} {profiles.note}", figure)


def _selection(estimates: pd.DataFrame, is_simulated: bool) -> Chart:
    title = "Figure 6. Differences in efficiency among survivors, and as the model predicts them"
    rows = estimates[(estimates["model"] == "rank1") & (estimates["status"] == "ok")]
    names = ["var_efficiency_unselected", "var_efficiency_survivors"]
    points = rows.pivot(index="group", columns="term", values="estimate").reindex(columns=names).dropna()
    if points.empty:
        return empty_chart(title, NO_BIRTHS)
    figure, axes = new_figure(height=4.2)
    top = 1.12 * points.to_numpy().max()
    axes.plot([0, top], [0, top], "--", color=GREY, linewidth=1)
    axes.plot(*points.to_numpy().T, **{**series(0), "linestyle": "none"})
    for group, point in points.iterrows():
        axes.annotate(plain(group), tuple(point), xytext=(4, -9), textcoords="offset points", fontsize=8)
    axes.set(
        xlim=(0, top),
        ylim=(0, top),
        xlabel="Variance that the model predicts without exit",
        ylabel="Variance among survivors",
    )
    caption = (
        "The variance of intrinsic differences plus cumulated innovations in the last year, one point for each "
        "group. Below the dashed line, survivors differ less than a random walk implies. The paper credits that to "
        "exit, but sizes that revert to a mean give such a gap without any exit."
    )
    caption += (
        " The paper has a point for each of six industries and finds survivors' variance well below the prediction. It "
        "prints no coordinates, so its points cannot be drawn here."
    )
    if is_simulated:
        caption += " In this simulation the gap comes from a rule of exit that we assume, so it replicates nothing."
    if absent := sorted(set(estimates.loc[estimates["model"] == "rank1", "group"]) - set(points.index)):
        caption += f" Groups without a point, for want of births or of a sound fit: {len(absent)}."
    counts = rows.pivot(index="group", columns="term", values="estimate").reindex(columns=["n_born", "n_survivors"])
    if stayed := [group for group in points.index if counts.loc[group, "n_born"] == counts.loc[group, "n_survivors"]]:
        caption += f" Exit explains none of it where no newborn firm exits: {', '.join(stayed)}."
    return Chart(title, caption, figure)


def figures(results: Results, context: Context) -> dict[str, Chart]:
    points, description, estimates = results["profiles"], results["description"], results["estimates"]
    profiles = _Profiles(points, bool((estimates["term"] == "industry_effects").any()))
    measure = description["measures"].iloc[0][0].replace("_", " ")
    unlogged = f" Value added is zero or less, and has no log, in {rows_text(description['no_log_productivity'])}."
    needs = "Not available: labour productivity needs labour, and value added or both sales and materials."
    return {
        "figure_1": _dispersion(1, profiles, "size", measure, "Too few firms at every age."),
        "figure_2": _persistence(profiles, measure),
        "figure_3": _dispersion(3, profiles, "productivity", "labour productivity", needs, unlogged),
        "figure_4": _innovations(profiles),
        "figure_5": _intrinsic(profiles),
        "figure_6": _selection(estimates, context.simulation is not None),
    }
