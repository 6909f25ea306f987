"""Figures 5 to 8, and the illustration of the first simple case."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FormatStrFormatter

from firmdyn.core.status import label_of
from firmdyn.inference.estimates import OK
from firmdyn.report.figure import COLOURS, Chart, empty_chart, new_figure, plain, series
from firmdyn.studies.pugsley_sedlacek_sterk.exhibits.drawing import Captioned, by_age, largest_groups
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
            axes.plot(middle, bands[name], "o", color=COLOURS[2], markersize=3, label="Targets")


def structural_charts(
    all_targets: Sequence[Targets],
    estimates: pd.DataFrame,
    curves: pd.DataFrame,
    source: str = "Data",
    timing: str = "printed",
) -> dict[str, Chart]:
    """Draw Figures 5 to 8. `source` is what the caption calls the target autocovariances."""
    figures = {
        "figure_5": ("Figure 5. The structural model against its targets", lambda groups: _fit(groups, source)),
        "figure_6": ("Figure 6. Exit rates by age", _exit),
        "figure_7": ("Figure 7. Output and the entry cost", _output),
        "figure_8": ("Figure 8. The use of labour and the entry cost", _labor),
    }
    outputs = estimates[(estimates["term"] == "output") & estimates["model"].isin(list(ECONOMIES))]
    solved = [targets for targets in all_targets if (curves["group"] == targets.moments.label).any()]
    shown, remark = largest_groups([targets.moments for targets in solved])
    groups = []
    for targets in solved:
        if (label := targets.moments.label) in [part.label for part in shown]:
            names = {
                row.model: ECONOMIES[row.model] + ("" if row.status == OK else f" ({label_of(row.status)})")
                for row in outputs[outputs["group"] == label].itertuples()
            }
            if (curves["model"] == RETIMED).any():
                (other,) = set(_TIMINGS) - {timing}
                names |= {"structural": f"Baseline, {_TIMINGS[timing]}", RETIMED: f"Baseline, {_TIMINGS[other]}"}
            groups.append(_Group(targets, curves[curves["group"] == label], names))
    if not groups:
        reason = f"There is no structural model. Its status is: {next(iter(outputs['status']), 'suppressed')}."
        return {name: empty_chart(title, reason) for name, (title, _) in figures.items()}
    if sources := {name for group in groups for name in group.targets.profiles["source"]}:
        remark += f" Size and exit by age are from: {', '.join(sorted(sources))}."
    drawn = {name: (title, *draw(groups)) for name, (title, draw) in figures.items()}
    return {name: Chart(title, caption + remark, figure) for name, (title, figure, caption) in drawn.items()}


def _legend_above(figure: Figure, lines: Sequence[Line2D]) -> None:
    named = {line.get_label(): line for line in lines}
    figure.legend(handles=list(named.values()), loc="outside upper center", ncols=2, fontsize=8)


def _covariances(axes: Axes, group: _Group, earlier: int | None) -> None:
    """Plot the autocovariances with the age `earlier`, or the variances if that is None."""

    def chosen(rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
        rows = rows[rows["earlier_age"] == (rows["x"] if earlier is None else earlier)].sort_values("x")
        return rows["x"], rows["value"]

    for model in _FITTED:
        if len(curve := group.curve(model, "autocovariance")):
            axes.plot(*chosen(curve), label=group.names[model], **series(_STYLES[model], marker=False))
    cells = group.targets.moments.cells
    data = pd.DataFrame({"x": cells.age, "earlier_age": cells.earlier_age, "value": cells.value})
    axes.plot(*chosen(data), "o", color=COLOURS[2], markersize=3, label="Targets")


def _fit(groups: Sequence[_Group], source: str) -> Captioned:
    figure, grid = new_figure(2 * len(groups), 2, height=1.2 + 3.8 * len(groups))
    for group, panels in zip(groups, grid.reshape(-1, 4), strict=True):
        first = int(group.targets.moments.cells.earlier_age.min())
        _covariances(panels[0], group, None)
        _covariances(panels[1], group, first)
        for axes, name in zip(panels[2:], ("mean_size", "exit_rate"), strict=True):
            group.plot(axes, name, _FITTED)
            group.plot_data(axes, name)
        titles = ("Variance of log employment", f"Covariance with age {first}", "Mean employment", "Exit rate")
        for axes, title in zip(panels, titles, strict=True):
            by_age(axes, f"{title}, {group.targets.moments.label}" if len(groups) > 1 else title)
            axes.set_ylim(bottom=min(axes.get_ylim()[0], 0))
    _legend_above(figure, [line for axes in grid.flat for line in axes.lines])
    panel = groups[0].targets.moments.panel
    return figure, f"{source}: two series of the {panel} panel's autocovariances. Table 2 has the error over all."


def _exit(groups: Sequence[_Group]) -> Captioned:
    figure, rows = new_figure(len(groups), squeeze=False)
    for group, axes in zip(groups, rows.flat, strict=True):
        group.plot(axes, "exit_rate", list(_STYLES))
        group.plot_data(axes, "exit_rate")
        by_age(axes, f"Targets: {group.targets.moments.label}", "Exit rate")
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
        _by_entry_cost(axes, f"Targets: {group.targets.moments.label}", "Output, relative")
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
