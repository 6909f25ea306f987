"""The study's figures. Each shows all firms, and the curve of survival also shows the largest groups."""

from collections.abc import Sequence

import numpy as np
from matplotlib.ticker import PercentFormatter

from firmdyn.core.arrays import FloatArray
from firmdyn.core.status import Status
from firmdyn.report.figure import COLOURS, Chart, empty_chart, new_figure, plain, series, whole_ticks
from firmdyn.studies.demography.exhibits._lookup import Facts

MOST_GROUPS = 6
NO_AGES = "No firm's age is known. That takes births within the panel, or a column with the year of birth."


def _values(
    facts: Facts, group: str, model: str, statistic: str, places: Sequence[int], prefix: str = ""
) -> FloatArray:
    return np.array([facts.at(group, model, statistic, f"{prefix}{place}").value for place in places])


def _numbers(facts: Facts, model: str, statistic: str) -> list[int]:
    return [int(place) for place in facts.places(facts.groups[0], model, statistic) if place.isdigit()]


def _survival(facts: Facts) -> Chart:
    title, lead, ages = (
        "The share of firms that survive to each age",
        facts.groups[0],
        _numbers(facts, "by_age", "survival"),
    )
    if not ages:
        return empty_chart(title, NO_AGES)
    figure, (left, right) = new_figure(1, 2, height=3.3, sharey=True)
    for number, group in enumerate(sorted(facts.groups, key=lambda name: -facts.firms[name])[:MOST_GROUPS]):
        left.plot(ages, _values(facts, group, "by_age", "survival", ages), label=plain(group[:30]), **series(number))
    places = facts.places(lead, "by_size_class", "survival")
    for number, name in enumerate(dict.fromkeys(place.rpartition(".")[0] for place in places)):
        later = _values(facts, lead, "by_size_class", "survival", ages[1:], f"{name}.")
        right.plot(ages, np.r_[1, later], label=name, **series(number, marker=False))
    left.set(title="By group" if len(facts.groups) > 1 else "All firms", ylabel="Still alive", ylim=(0, 1.02))
    right.set_title(f"By {facts.size} at birth")
    for axes, has_legend in ((left, len(facts.groups) > 1), (right, places)):
        axes.set_xlabel("Age")
        whole_ticks(axes)
        if has_legend:
            axes.legend(fontsize=7)
    left.yaxis.set_major_formatter(PercentFormatter(1))
    return Chart(
        title, "By the estimator of Kaplan and Meier, which allows for firms whose fate is not yet seen.", figure
    )


def _size_by_age(facts: Facts) -> Chart:
    title, ages = f"{facts.size.capitalize()} by age", _numbers(facts, "by_age", "mean_size")
    names = ("mean_size", "median_size", "size_p10", "size_p90", "sd_log_size")
    mean, median, low, high, spread = (_values(facts, facts.groups[0], "by_age", name, ages) for name in names)
    if not (mean > 0).any():
        return empty_chart(title, NO_AGES)
    figure, (left, right) = new_figure(1, 2, height=3.3)
    left.plot(ages, mean, label="Mean", **series(0))
    if (median > 0).any():
        left.plot(ages, median, label="Median", **series(1))
        left.fill_between(
            ages, low, high, where=low > 0, color=COLOURS[1], alpha=0.15, linewidth=0, label="10th to 90th percentile"
        )
        left.set_yscale("log")
    left.set(xlabel="Age", ylabel=facts.size.capitalize())
    right.plot(ages, spread, **series(2))
    right.set(
        xlabel="Age",
        ylabel=f"Standard deviation of log {facts.size}",
        ylim=(0, 1.15 * np.nan_to_num(spread).max() or 1),
    )
    for axes in (left, right):
        whole_ticks(axes)
    figure.legend(loc="outside upper center", ncols=3, fontsize=8)
    return Chart(
        title,
        "Among the firms that are active at each age. Small firms exit more, which raises the size of the rest.",
        figure,
    )


def _flows(facts: Facts) -> Chart:
    title, years = facts.worded("Entry, exit and flows of jobs over time"), _numbers(facts, "by_year", "firms")
    panels = {
        "Share of firms": {"Entry": "entry_rate", "Exit": "exit_rate"},
        "Share of jobs": {
            "Job creation": "job_creation_rate",
            "Job destruction": "job_destruction_rate",
            "Net": "net_job_creation_rate",
        },
    }
    if np.isnan(_values(facts, facts.groups[0], "by_year", "exit_rate", years)).all():
        return empty_chart(title, "The panel has no two years in a row.")
    figure, pair = new_figure(2, 1, height=4.8, sharex=True)
    for axes, (label, lines) in zip(pair, panels.items(), strict=True):
        for number, (name, statistic) in enumerate(lines.items()):
            values = _values(facts, facts.groups[0], "by_year", statistic, years)
            axes.plot(years, values, label=facts.worded(name), **series(number))
            if Status.NOT_CONFIRMED.leads(facts.at(facts.groups[0], "by_year", statistic, str(years[-1])).status):
                axes.plot(years[-1], values[-1], markerfacecolor="white", **series(number))
        axes.axhline(0, color="black", linewidth=0.6)
        axes.set_ylabel(facts.worded(label))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, fontsize=8)
    whole_ticks(pair[1], 8)
    caption = (
        "A line breaks where the panel lacks a year or the size. An open mark has exits that are not yet confirmed."
    )
    return Chart(title, " ".join([caption, *facts.notes()]), figure)


def figures(facts: Facts) -> dict[str, Chart]:
    return {"survival": _survival(facts), "size_by_age": _size_by_age(facts), "job_flows": _flows(facts)}
