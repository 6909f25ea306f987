"""Figures 1 to 4, of the statistical model, and all the study's figures together."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from firmdyn.core.status import label_of
from firmdyn.inference.estimates import OK, SHARE
from firmdyn.report.context import Context, Results
from firmdyn.report.figure import COLOURS, Chart, empty_chart, new_figure, plain, series
from firmdyn.studies.pugsley_sedlacek_sterk.exhibits.drawing import (
    Captioned,
    by_age,
    data_and_model,
    fan,
    largest_groups,
)
from firmdyn.studies.pugsley_sedlacek_sterk.exhibits.structural_figures import simple_cases_chart, structural_charts
from firmdyn.studies.pugsley_sedlacek_sterk.method.implied import TABLE_2_PROFILES
from firmdyn.studies.pugsley_sedlacek_sterk.method.moments import PanelMoments, split_moments
from firmdyn.studies.pugsley_sedlacek_sterk.method.origins import ILLUSTRATION_ORIGIN
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.targets import group_targets
from firmdyn.studies.pugsley_sedlacek_sterk.model import PARAMETERS, SPECIFICATIONS, SizeProcess

Processes = Mapping[tuple[str, str], SizeProcess]
Faults = Mapping[tuple[str, str], str]
SOURCE_NAMES = {"published": "Implied by Table 1", "simulation": "Simulated data"}
LAST_AGE_DRAWN = 50
COMPARED = ("baseline", "hopenhayn_rogerson")


def _statistical(
    parts: Sequence[PanelMoments], estimates: pd.DataFrame, processes: pd.DataFrame, source: str = "Data"
) -> dict[str, Chart]:
    """Draw Figures 1 to 4. `source` is what the legends call the autocovariances that were fitted."""
    parts, remark = largest_groups(parts)
    titles = {
        "figure_1": "Figure 1. Dispersion and persistence of log size",
        "figure_2": "Figure 2. Autocovariances: process against data",
        "figure_3": "Figure 3. The ex-ante share of the variance of log size",
        "figure_4": "Figure 4. The ex-ante share of the variance of growth",
    }
    if not parts:
        return {name: empty_chart(title, "No age has enough firms.") for name, title in titles.items()}
    fitted = {
        (row["group"], row["model"]): SizeProcess(**{name: row[name] for name in PARAMETERS})
        for row in processes.to_dict("records")
    }
    status = estimates[estimates["term"] == "rmse"].set_index(["group", "model"])["status"].to_dict()
    faults = {key: "" if text == OK else f"\n({label_of(text)})" for key, text in status.items()}
    drawn = [
        _dispersion(parts, source),
        _fit(parts, fitted, faults, source),
        _size_share(parts, fitted, faults, estimates),
        _growth_share(parts, fitted, faults),
    ]
    return {
        name: Chart(title, caption + remark, figure)
        for (name, title), (figure, caption) in zip(titles.items(), drawn, strict=True)
    }


def _dispersion(parts: Sequence[PanelMoments], source: str) -> Captioned:
    groups = list(dict.fromkeys(part.group for part in parts))
    figure, rows = new_figure(len(groups), 2, squeeze=False)
    for part in parts:
        left, right = rows[groups.index(part.group)]
        covariance, style = part.cells.matrix(), int(part.panel == "unbalanced")
        sd = np.sqrt(np.diag(covariance))
        left.plot(sd, label=plain(part.label), **series(style))
        fan(right, covariance / np.outer(sd, sd), part.panel, linewidth=0.8, **series(style, marker=False))
        by_age(left, f"{source}: standard deviation")
        by_age(right, f"{source}: autocorrelation")
        left.legend()
    caption = "Each line on the right follows the correlation between one age, where it starts, and all later ones."
    return figure, caption


def _fit(parts: Sequence[PanelMoments], fitted: Processes, faults: Faults, source: str) -> Captioned:
    figure, rows = new_figure(len(parts), 2, squeeze=False, sharey="row")
    for part, row in zip(parts, rows, strict=True):
        data = part.cells.matrix()
        for model, axes in zip(COMPARED, row, strict=True):
            process = fitted.get((part.label, model))
            data_and_model(axes, data, process.autocovariance(*np.indices(data.shape)) if process else None, source)
            by_age(axes, f"{SPECIFICATIONS[model].title}, {part.label}{faults[part.label, model]}")
        row[0].set_ylabel("Autocovariance")
    figure.legend(*rows[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure, "Each line follows the covariance between one age, where it starts, and all later ones."


def _size_share(parts: Sequence[PanelMoments], fitted: Processes, faults: Faults, estimates: pd.DataFrame) -> Captioned:
    columns = min(len(parts), 2)
    figure, grid = new_figure(-(-len(parts) // columns), columns, squeeze=False, sharey=True)
    for part, axes in zip(parts, grid.flat, strict=False):
        youngest, oldest = part.cells.earlier_age.min(), part.cells.age.max()
        ages = np.arange(max(LAST_AGE_DRAWN, oldest) + 1)
        for index, model in enumerate((*COMPARED, "melitz")):
            if process := fitted.get((part.label, model)):
                share, style = process.ex_ante_share(ages), {**series(index), "linestyle": "-", "markevery": 5}
                name = SPECIFICATIONS[model].title + faults[part.label, model].replace("\n", " ")
                axes.plot(ages[youngest : oldest + 1], share[youngest : oldest + 1], label=name, **style)
                axes.plot(ages, share, color=COLOURS[index], linestyle=":", linewidth=1)
        own = estimates[(estimates["group"] == part.label) & (estimates["model"] == "baseline")].set_index("term")
        band = own.reindex([f"{SHARE}{age}" for age in range(oldest + 1)])
        axes.fill_between(ages[: oldest + 1], band["ci_low"], band["ci_high"], color=COLOURS[0], alpha=0.25, lw=0)
        by_age(axes, part.label, "Ex-ante share" if axes in grid[:, 0] else "")
        axes.set_ylim(0, 1.04)
        if axes.lines:
            axes.legend(loc="upper right", bbox_to_anchor=(1, 0.94), fontsize=8)
    for axes in grid.flat[len(parts) :]:
        axes.set_axis_off()
    caption = (
        "The share that was fixed before birth. Dotted lines are at ages outside the data. The band, where the data "
        "give one, is the baseline's 95% interval at each age."
    )
    return figure, caption


def _growth_share(parts: Sequence[PanelMoments], fitted: Processes, faults: Faults) -> Captioned:
    figure, rows = new_figure(len(parts), 2, squeeze=False, sharey=True)
    for part, row in zip(parts, rows, strict=True):
        age, earlier = np.indices((part.cells.age.max() + 1,) * 2)
        for model, axes in zip(COMPARED, row, strict=True):
            if process := fitted.get((part.label, model)):
                with np.errstate(invalid="ignore", divide="ignore"):
                    share = np.where(age > earlier, process.ex_ante_growth_share(age, earlier), np.nan)
                axes.plot(share[:, 0], label="From birth", **series(1, marker=False))
                fan(axes, np.where(earlier > 0, share, np.nan), "From a later age", color=COLOURS[0], ls="-", lw=0.8)
            by_age(axes, f"{SPECIFICATIONS[model].title}, {part.label}{faults[part.label, model]}")
        row[0].set_ylabel("Ex-ante share of growth")
    if rows[0, 1].lines:
        rows[0, 1].legend(loc="upper left")
    caption = "Each line is for growth from one age to each later one: the share of its variance fixed before birth."
    return figure, caption


def figures(results: Results, context: Context) -> dict[str, Chart]:
    estimates, moments, profiles = results["estimates"], results["moments"], results["profiles"]
    # Drawn as data, Table 2's own profiles would show a perfect fit.
    targets = group_targets(moments, profiles[profiles["source"] != TABLE_2_PROFILES], context.settings["calibrate_to"])
    source = SOURCE_NAMES.get(context.origin.kind, "Data")
    timing = context.settings.get("timing", "printed")
    structural = structural_charts(targets, estimates, results["curves"], source, timing, context.published)
    if (profiles["source"] == TABLE_2_PROFILES).any():
        also = f"; US firms from the {context.published['public_profiles']['source']}"
        origin = replace(context.origin, description=context.origin.description + also)
        structural |= {name: replace(structural[name], origin=origin) for name in ("figure_5", "figure_6")}
    return {
        **_statistical(split_moments(moments), estimates, results["processes"], source),
        **structural,
        "simple_cases": replace(simple_cases_chart(), origin=ILLUSTRATION_ORIGIN),
    }
