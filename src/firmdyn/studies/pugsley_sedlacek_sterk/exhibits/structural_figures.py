"""Figures 5 to 8, and the illustration of the first simple case."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FormatStrFormatter

from firmdyn.core.arrays import FloatArray
from firmdyn.core.settings import Published
from firmdyn.core.status import Status, label_of
from firmdyn.inference.estimates import OK
from firmdyn.report.figure import COLOURS, GREY, Chart, empty_chart, new_figure, plain, series
from firmdyn.studies.pugsley_sedlacek_sterk.exhibits._gaps import gaps, public_profiles, what_the_paper_finds
from firmdyn.studies.pugsley_sedlacek_sterk.exhibits.drawing import Captioned, by_age, fan, largest_groups
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural import simple
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.outcomes import ECONOMIES, RETIMED
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.targets import Targets

_STYLES = dict(zip([*ECONOMIES, RETIMED], (0, 1, 3, 4, 5), strict=True))
_FITTED = ("structural", RETIMED, "structural_restricted")
_TIMINGS = {"printed": "timing as printed", "second_period": "age 0 as the second period"}


@dataclass(frozen=True)
class _Group:
    """One group's targets, its economies' curves, and each economy's name in a legend."""

    targets: Targets
    curves: pd.DataFrame
    names: dict[str, str]
    data_label: str = "Targets"

    def curve(self, model: str, name: str) -> pd.DataFrame:
        return self.curves[(self.curves["model"] == model) & (self.curves["curve"] == name)]

    def plot(self, axes: Axes, name: str, models: Sequence[str] = tuple(ECONOMIES), *, relative: bool = False) -> None:
        for model, style in _STYLES.items():
            if model in models and len(curve := self.curve(model, name)):
                base = curve.loc[curve["x"] == 1, "value"].item() if relative else 1.0
                axes.plot(curve["x"], curve["value"] / base, label=self.names[model], **series(style, marker=False))

    def plot_data(self, axes: Axes, name: str) -> None:
        bands = self.targets.profiles
        if len(bands):
            middle = (bands["first_age"] + bands["last_age"]) / 2
            axes.plot(middle, bands[name], "o", color=COLOURS[2], markersize=3, label=self.data_label)


def structural_charts(
    all_targets: Sequence[Targets],
    estimates: pd.DataFrame,
    curves: pd.DataFrame,
    source: str = "Data",
    timing: str = "printed",
    published: Published | None = None,
) -> dict[str, Chart]:
    """Draw Figures 5 to 8. `source` is what the caption calls the target autocovariances.

    With `published`, the captions say what the paper finds, and the paper's own economy is drawn beside public data.
    """
    figures = {
        "figure_5": ("Figure 5. The structural model against its targets", lambda groups: _fit(groups, source)),
        "figure_6": ("Figure 6. Exit rates by age", _exit),
        "figure_7": ("Figure 7. Output and the entry cost", _output),
        "figure_8": ("Figure 8. The use of labour and the entry cost", _labor),
    }
    outputs = estimates[(estimates["term"] == "output") & estimates["model"].isin(list(ECONOMIES))]
    is_printed = bool((curves["model"] == RETIMED).any())
    solved = [targets for targets in all_targets if (curves["group"] == targets.moments.label).any()]
    shown, remark = largest_groups([targets.moments for targets in solved])
    groups = []
    for targets in solved:
        if (label := targets.moments.label) in [part.label for part in shown]:
            names = _names(estimates[estimates["group"] == label], timing if is_printed else None)
            group = _Group(targets, curves[curves["group"] == label], names)
            if published and is_printed:
                group = replace(
                    group, targets=replace(targets, profiles=public_profiles(published)), data_label="US firms"
                )
            groups.append(group)
    if not groups:
        reason = f"There is no structural model. Its status is: {next(iter(outputs['status']), 'suppressed')}."
        return {name: empty_chart(title, reason) for name, (title, _) in figures.items()}
    profiles, by_cost = "", ("figure_7", "figure_8")
    if sources := {name for group in groups for name in group.targets.profiles["source"]}:
        profiles = f" Size and exit by age are from: {', '.join(sorted(sources))}."
    said = what_the_paper_finds(published) if published else {}
    if published and is_printed:
        profiles += " The paper does not print its own, and no economy is fitted to these."
        said = gaps(published, estimates, groups[0].curves)
    drawn = {name: (title, *draw(groups)) for name, (title, draw) in figures.items()}
    return {
        name: Chart(
            title,
            f"{caption}{remark}{'' if is_printed and name in by_cost else profiles} {said.get(name, '')}".rstrip(),
            figure,
        )
        for name, (title, figure, caption) in drawn.items()
    }


def _names(estimates: pd.DataFrame, timing: str | None) -> dict[str, str]:
    """Each economy's name in a legend, with its warning. `timing` is given only for the paper's own economy."""
    titles = dict(ECONOMIES)
    if timing:
        (other,) = set(_TIMINGS) - {timing}
        titles |= {"structural": f"Baseline, {_TIMINGS[timing]}", RETIMED: f"Baseline, {_TIMINGS[other]}"}
    own = estimates[estimates["term"] == np.where(estimates["model"] == RETIMED, "rmse", "output")]
    labels = {row.model: label_of(row.status) for row in own.itertuples() if row.model in titles}
    # The counterfactual economies are not meant to fit, and only inherit that warning from the baseline.
    return {
        model: titles[model] + ("" if x == OK or (x == Status.FITS_BADLY and model not in _FITTED) else f" ({x})")
        for model, x in labels.items()
    }


def _legend_above(figure: Figure, lines: Sequence[Line2D]) -> None:
    named = {line.get_label(): line for line in lines}
    figure.legend(handles=list(named.values()), loc="outside upper center", ncols=2, fontsize=8)


def _matrix(rows: pd.DataFrame) -> FloatArray:
    """Autocovariances by age and earlier age, with NaN in the cells that have none."""
    matrix = np.full((int(rows["x"].max()) + 1,) * 2, np.nan)
    matrix[rows["x"].to_numpy(dtype=int), rows["earlier_age"].to_numpy(dtype=int)] = rows["value"]
    return matrix


def _covariances(axes: Axes, group: _Group, model: str) -> None:
    """Plot every target autocovariance, and one economy's."""
    cells = group.targets.moments.cells
    targets = pd.DataFrame({"x": cells.age, "earlier_age": cells.earlier_age, "value": cells.value})
    fan(axes, _matrix(targets), "Target autocovariances", color=GREY, linestyle="", marker="o", markersize=1.5)
    if len(curve := group.curve(model, "autocovariance")):
        fan(axes, _matrix(curve), "_fitted", color=COLOURS[_STYLES[model]], linestyle="-", linewidth=0.7)


def _fit(groups: Sequence[_Group], source: str) -> Captioned:
    figure, unused = new_figure(height=1.4 + 4.2 * len(groups))
    unused.remove()
    grid = figure.add_gridspec(2 * len(groups), 6)
    for index, group in enumerate(groups):
        models = [model for model in _FITTED if len(group.curve(model, "autocovariance"))] or ["structural"]
        width, suffix = 6 // len(models), f", {group.targets.moments.label}" if len(groups) > 1 else ""
        first: Axes | None = None
        for place, model in enumerate(models):
            axes = figure.add_subplot(grid[2 * index, place * width : (place + 1) * width], sharey=first)
            _covariances(axes, group, model)
            title = textwrap.fill(group.names.get(model, ECONOMIES["structural"]) + suffix, 13 * width)
            by_age(axes, title, "" if first else "Autocovariance")
            first = first or axes
        for place, (name, title) in enumerate({"mean_size": "Mean employment", "exit_rate": "Exit rate"}.items()):
            axes = figure.add_subplot(grid[2 * index + 1, 3 * place : 3 * place + 3])
            group.plot(axes, name, _FITTED)
            group.plot_data(axes, name)
            by_age(axes, title + suffix)
            axes.set_ylim(bottom=0)
    _legend_above(figure, [x for axes in figure.axes for x in axes.lines if x.get_label() != "_fitted"])
    moments = groups[0].targets.moments
    return figure, (
        f"{source}: all {len(moments.cells.age)} autocovariances of log employment in the {moments.panel} panel. Each "
        "line starts at one age's variance and follows its covariance with later ages."
    )


def _group_title(group: _Group, groups: Sequence[_Group]) -> str:
    """A panel needs a title only to tell several groups apart."""
    return group.targets.moments.label if len(groups) > 1 else ""


def _exit(groups: Sequence[_Group]) -> Captioned:
    figure, rows = new_figure(len(groups), squeeze=False)
    for group, axes in zip(groups, rows.flat, strict=True):
        group.plot(axes, "exit_rate", list(_STYLES))
        group.plot_data(axes, "exit_rate")
        by_age(axes, _group_title(group, groups), "Exit rate")
        axes.set_ylim(bottom=0)
        axes.legend()
    caption = (
        "The share of the firms of one year before that do not reach each age. Without ex-ante heterogeneity, every "
        "firm has the mean steady state of demand from birth."
    )
    return figure, caption


def _by_entry_cost(axes: Axes, title: str, ylabel: str) -> None:
    axes.set(title=plain(title), xscale="log", xlabel="Entry cost, as a multiple", ylabel=ylabel)
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))


def _output(groups: Sequence[_Group]) -> Captioned:
    figure, rows = new_figure(len(groups), squeeze=False)
    for group, axes in zip(groups, rows.flat, strict=True):
        group.plot(axes, "output", relative=True)
        _by_entry_cost(axes, _group_title(group, groups), "Output, relative")
        axes.legend()
    return figure, "Output per worker in each economy, relative to its own at the calibrated entry cost."


def _labor(groups: Sequence[_Group]) -> Captioned:
    figure, rows = new_figure(len(groups), 3, squeeze=False)
    uses = {"production_labor": "Production", "fixed_labor": "Fixed costs", "entry_labor": "Entry costs"}
    for group, row in zip(groups, rows, strict=True):
        for (name, title), axes in zip(uses.items(), row, strict=True):
            group.plot(axes, name)
            _by_entry_cost(axes, title, "")
        row[0].set_ylabel(plain(f"Share of labour, {group.targets.moments.label}"))
    _legend_above(figure, [line for axes in rows.flat for line in axes.lines])
    return figure, "The three uses of labour, which add up to one. Each has its own scale."


def simple_cases_chart() -> Chart:
    figure, row = new_figure(1, 2)
    base, cutoffs = simple.ILLUSTRATION, np.linspace(1, 4.2, 400)
    for tail, axes in zip(simple.TAILS, row, strict=True):
        profit = base.fixed_cost / (tail - 1)
        for index, (multiple, name) in enumerate([(1, "Free entry"), (2, "Free entry, cost doubled")]):
            economy = replace(base, entry_cost=multiple * base.entry_cost)
            needed = economy.exogenous_exit * economy.entry_cost * cutoffs**tail
            axes.plot(cutoffs, needed, label=name, **series(index, marker=False))
            axes.vlines(simple.pareto_cutoff(economy, tail), 0, profit, color=COLOURS[index], linewidth=0.7)
        axes.axhline(profit, label="Exit", **series(2, marker=False))
        dispersion = "Little" if tail == max(simple.TAILS) else "Much"
        axes.set(title=f"{dispersion} heterogeneity (Pareto tail {tail:g})", xlabel="Cutoff a*", ylim=(0, 2 * profit))
    row[0].set_ylabel("Mean profit")
    row[0].legend(loc="upper right")
    caption = (
        "With only ex-ante heterogeneity, the cutoff is where the two conditions meet. A higher entry cost lowers it, "
        "and by more where firms differ more. With only independent ex-post shocks there is no cutoff at all."
    )
    return Chart("The first simple case", caption, figure)
