"""Figure 1, and the models' cohorts against the data's."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from firmdyn.core.status import Status
from firmdyn.panel.groups import split_groups
from firmdyn.report.context import Context, Results
from firmdyn.report.figure import GREY, Chart, empty_chart, new_figure, plain, series, whole_ticks
from firmdyn.studies.abbring_campbell.exhibits.claims import SHOWN
from firmdyn.studies.abbring_campbell.exhibits.labels import MODEL_LABELS
from firmdyn.studies.abbring_campbell.exhibits.lookup import Lookup

MOST_GROUPS = 6
PANELS = {"mean": "Mean of log size", "sd": "Standard deviation", "exit_rate": "Exit rate"}


def _reason(found: Lookup, model: str) -> str:
    why = found.status(found.groups[0], model, "log_likelihood") if found.groups else "there is no group"
    return f"There is nothing to draw ({why})."


def _shown(found: Lookup, groups: list[str]) -> tuple[list[str], str]:
    largest = sorted(groups, key=lambda group: -found.value(group, "sample", "births"))[:MOST_GROUPS]
    notes = [f"The {MOST_GROUPS} largest of {len(groups)} groups are shown."] if len(groups) > MOST_GROUPS else []
    return largest, " ".join(["", *notes, *found.subsample_notes()])


def _bad_fits(found: Lookup, groups: list[str], models: Sequence[str]) -> str:
    named = [
        MODEL_LABELS[model].lower() + ("" if found.groups == ["all"] else f" ({group})")
        for group in groups
        for model in models
        if Status.FITS_BADLY.leads(found.status(group, model, "log_likelihood"))
    ]
    return f" Do not rely on the models that fit badly: {'; '.join(named)}." if named else ""


def profile_figure(found: Lookup, profile: pd.DataFrame) -> Chart:
    title, points = "Figure 1. The likelihood against the signal noise variance", dict(split_groups(profile))
    if not points:
        return empty_chart(title, _reason(found, "learning"))
    groups, note = _shown(found, list(points))
    figure, axes = new_figure()
    for index, group in enumerate(groups):
        noise, height = (points[group][name].to_numpy() for name in ("signal_noise_var", "log_likelihood"))
        best, peak = (found.value(group, "learning", term) for term in ("signal_noise_var", "log_likelihood"))
        top, short = np.nanmax([peak, *height]), ~points[group]["converged"].to_numpy()
        order = np.argsort([*noise, best])[: len(noise) + (best <= noise.max())]
        axes.plot(np.r_[noise, best][order], np.r_[height, peak][order] - top, label=plain(group), **series(index))
        axes.plot(best, peak - top, "o", markersize=10, fillstyle="none", color=series(index)["color"])
        axes.plot(noise[short], height[short] - top, "x", markersize=10, color=GREY)
    axes.set(xlabel="Signal noise variance", ylabel="Log-likelihood less its maximum")
    if found.groups != ["all"]:
        figure.legend(loc="outside upper center", ncols=3)
    caption = "At each point the nonstationary model's other parameters are fitted again. A ring marks the maximum"
    caption += "." if profile["converged"].all() else ", and a cross a fit that did not converge."
    return Chart(title, caption + _bad_fits(found, groups, ["learning"]) + note, figure)


def cohort_figure(found: Lookup) -> Chart:
    title = "The fitted models against the data"
    groups, note = _shown(found, [group for group in found.groups if found.count(group, "data", "mean.1", "n_firms")])
    if not groups:
        return empty_chart(title, _reason(found, "stationary"))
    figure, grid = new_figure(len(groups), 3, height=1.1 + 1.7 * len(groups), squeeze=False)
    for group, row in zip(groups, grid, strict=True):
        for axes, (name, heading) in zip(row, PANELS.items(), strict=True):
            ages = found.ages(group, "data", name)
            value, low, high = (
                [found.value(group, "data", f"{name}.{age}", column) for age in ages]
                for column in ("estimate", "ci_low", "ci_high")
            )
            axes.fill_between(ages, low, high, color="#DDDDDD", linewidth=0)
            axes.plot(ages, value, "o", color="black", markersize=3, label="Data")
            for index, model in enumerate(SHOWN):
                implied = [found.value(group, model, f"implied_{name}.{age}") for age in ages]
                axes.plot(ages, implied, label=MODEL_LABELS[model], **series(index, marker=False))
            axes.set(title=heading, xlabel=f"Age in {found.period}s")
            whole_ticks(axes)
        row[0].set_ylabel(plain(group) if found.groups != ["all"] else "")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    caption = "Tables 1, 5 and 7, and the model with exit by chance. The band joins the data's 95% intervals."
    return Chart(title, caption + _bad_fits(found, groups, SHOWN) + note, figure)


def figures(results: Results, context: Context) -> dict[str, Chart]:
    found = Lookup(results["estimates"])
    return {"figure_1": profile_figure(found, results["profile"]), "cohort": cohort_figure(found)}
