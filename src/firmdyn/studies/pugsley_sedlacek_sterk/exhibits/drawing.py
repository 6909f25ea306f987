"""What the figures of the statistical and of the structural model share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from firmdyn.core.arrays import FloatArray
from firmdyn.report.figure import COLOURS, plain, whole_ticks
from firmdyn.studies.pugsley_sedlacek_sterk.method.moments import PanelMoments

Captioned = tuple[Figure, str]
MOST_GROUPS = 4


def largest_groups(parts: Sequence[PanelMoments]) -> tuple[list[PanelMoments], str]:
    """The panels to draw, and what a caption must say if some are left out."""
    filled = [part for part in parts if len(part.cells.age)]
    groups = list(dict.fromkeys(part.group for part in sorted(filled, key=lambda part: -part.n_firms)))
    remark = f" Only the {MOST_GROUPS} largest of {len(groups)} groups are drawn." if len(groups) > MOST_GROUPS else ""
    return [part for part in filled if part.group in groups[:MOST_GROUPS]], remark


def by_age(axes: Axes, title: str, ylabel: str = "") -> None:
    axes.set(title=plain(title), xlabel="Age", ylabel=ylabel)
    whole_ticks(axes)


def fan(axes: Axes, matrix: FloatArray, label: str, **style: Any) -> None:
    """One line for each earlier age h, over the ages from h on."""
    ages = np.arange(len(matrix))
    lines = [np.r_[ages[h:], np.nan] for h in ages], [np.r_[matrix[h:, h], np.nan] for h in ages]
    axes.plot(*map(np.concatenate, lines), label=label, **style)


def data_and_model(axes: Axes, data: FloatArray, model: FloatArray | None, source: str) -> None:
    fan(axes, data, source, color=COLOURS[2], linestyle="", marker="o", markersize=1.8)
    if model is not None:
        fan(axes, model, "Model", color=COLOURS[0], linestyle="-", linewidth=0.8)
