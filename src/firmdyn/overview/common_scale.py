"""The common scale: the share of the variance of log size, at each age, that was fixed at birth."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from firmdyn.core.registry import HEADLINE, contracts
from firmdyn.report._ranges import point
from firmdyn.report.figure import new_figure, plain, series, whole_ticks
from firmdyn.report.table import Cell

Shares = Mapping[int, Cell]
OLDEST_DRAWN = 20


@dataclass(frozen=True)
class Subplot:
    title: str
    methods: Mapping[str, Shares]
    truth: Shares = field(default_factory=dict)


def scale_figure(panels: Sequence[Subplot]) -> Figure:
    """One panel for each set of data. A method has the same colour, dash and marker in all."""
    columns = min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    figure, grid = new_figure(rows, columns, height=1.3 + 1.8 * rows, sharey=True, squeeze=False)
    keys = {}
    oldest = min(
        max(age for panel in panels for shares in (panel.truth, *panel.methods.values()) for age in shares),
        OLDEST_DRAWN,
    )
    for panel, axes in zip(panels, grid.flat, strict=False):
        if panel.truth:
            true = [cell.value for cell in panel.truth.values()]
            (keys["The truth"],) = axes.plot(list(panel.truth), true, "-", color="#F0E442", linewidth=6)
        for method, shares in panel.methods.items():
            points = [
                (age, point(x) if method == HEADLINE else x.value, x.ci_low, x.ci_high)
                for age, x in shares.items()
                if age <= OLDEST_DRAWN
            ]
            age, share, low, high = np.array(points).reshape(-1, 4).T
            style = series(list(contracts()).index(method))
            (keys[contracts()[method].paper],) = axes.plot(age, share, markersize=3, **style)
            axes.fill_between(age, low, high, color=style["color"], alpha=0.18, linewidth=0)
        axes.set_title(
            plain("\n".join(textwrap.fill(line, 78 // columns) for line in panel.title.splitlines())), fontsize=8
        )
        axes.set(xlabel="Age in years", xlim=(-0.4, max(oldest, 1) + 0.4), ylim=(0, 1.04))
        whole_ticks(axes)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    for axes in grid[:, 0]:
        axes.set_ylabel("Fixed at birth")
    for axes in grid.flat[len(panels) :]:
        axes.set_axis_off()
    figure.legend(keys.values(), keys, loc="outside upper center", ncols=3 if len(keys) > 4 else 2, fontsize=7.5)
    return figure
