"""The densities and kernel regressions of Figures 1 to 4, for real and simulated firms alike.

The kernel is Epanechnikov's. Its support is bounded, so each point of a curve rests on a definite set of firms, which
disclosure control can count.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray
from firmdyn.disclosure.dominance import top_two_share

POINTS, FEWEST_FIRMS, NORMAL_95 = 40, 5, 1.6448536269514722
COLUMNS = ["group", "model", "series", "x", "value", "low", "high", "n_firms", "top_two_share"]
CURVES = {
    "density": ("productivity", None),
    "raw_density": ("raw_productivity", None),
    "value_added": ("productivity", "value_added"),
    "employment": ("productivity", "employment"),
    "growth": ("value_added", "growth"),
    "survivor_growth": ("value_added", "survivor_growth"),
    "employment_growth": ("employment", "employment_growth"),
}
"""Each curve's horizontal variable, and its vertical one if it is a regression."""
Variables = dict[str, FloatArray]


@dataclass(frozen=True)
class Grid:
    points: FloatArray
    bandwidth: float


def variables(
    value_added: FloatArray,
    wage_bill: FloatArray,
    wage: float,
    workers: FloatArray | None,
    next_wage: float | None = None,
) -> Variables:
    """The variables of the curves, in the first year.

    If `workers` is None, raw productivity also uses quality-adjusted employment. `next_wage` is the second year's mean
    wage, if it differs from the first's. The survivors' growth is NaN for a firm that leaves.
    """
    adjusted, growth = wage_bill[0] / wage, value_added[1] / value_added[0] - 1
    return {
        "value_added": value_added[0],
        "employment": adjusted,
        "productivity": value_added[0] / adjusted,
        "raw_productivity": value_added[0] / (adjusted if workers is None else workers),
        "growth": growth,
        "survivor_growth": np.where(value_added[1] > 0, growth, np.nan),
        "employment_growth": wage_bill[1] / (next_wage or wage) / adjusted - 1,
    }


def grids(firms: Variables) -> dict[str, Grid]:
    """A grid for each horizontal variable. Its limits are rounded, so that they do not reveal one firm's value."""

    def grid(name: str, lowest: float, highest: float) -> Grid:
        low, first, third, high = np.quantile(firms[name], [lowest, 0.25, 0.75, highest])
        low, high = float(f"{low:.2g}"), float(f"{high:.2g}")
        silverman = 2.34 * (third - first) / 1.349 * len(firms[name]) ** -0.2
        return Grid(np.linspace(low, high, POINTS), max(silverman, 1.5 * (high - low) / POINTS, 1e-9 * high))

    productivity = grid("productivity", 0.002, 0.98)
    return {
        "productivity": productivity,
        "raw_productivity": productivity,
        "value_added": grid("value_added", 0.05, 0.95),
        "employment": grid("employment", 0.05, 0.95),
    }


def _smooth(x: FloatArray, y: FloatArray | None, sizes: FloatArray | None, grid: Grid) -> FloatArray:
    """A kernel density of x, or a kernel regression of y on x.

    Each grid point has a row: the estimate, its standard error, the number of firms in the kernel's window, and the
    share of the two largest of those firms.
    """
    order = np.argsort(x)
    # A mean of skewed sizes needs more firms than a density does.
    if y is not None:
        grid, order = Grid(grid.points, 2 * grid.bandwidth), order[~np.isnan(y[order])]
    x, out = x[order], np.full((len(grid.points), 4), np.nan)
    windows = np.searchsorted(x, grid.points[:, None] + grid.bandwidth * np.array([-1, 1]))
    for row, point, (low, high) in zip(out, grid.points, windows, strict=True):
        weights = 0.75 * (1 - ((x[low:high] - point) / grid.bandwidth) ** 2) / grid.bandwidth
        if y is None:
            row[0] = weights.sum() / len(x)
            row[1] = np.sqrt(max(weights @ weights / len(x) - row[0] ** 2, 0) / len(x))
        elif high - low >= FEWEST_FIRMS:
            near = y[order[low:high]]
            row[0] = weights @ near / weights.sum()
            row[1] = np.linalg.norm(weights * (near - row[0])) / weights.sum()
        if sizes is not None:
            row[2:] = high - low, max(top_two_share(size[order[low:high]]) for size in sizes)
    return out


def data_curves(group: str, firms: Variables) -> pd.DataFrame:
    """The curves of one group's data, with pointwise 90% confidence bounds from the sandwich formula."""
    places = grids(firms)
    sizes = np.array([firms["value_added"], firms["employment"]])
    parts = []
    for curve, (across, up) in CURVES.items():
        if up and up not in firms:
            continue
        value, error, count, share = _smooth(firms[across], firms[up] if up else None, sizes, places[across]).T
        columns = [places[across].points, value, value - NORMAL_95 * error, value + NORMAL_95 * error, count, share]
        part = pd.DataFrame(dict(zip(COLUMNS, [group, "data", curve, *columns], strict=True)))
        parts.append(part.assign(bandwidth=places[across].bandwidth))
    return pd.concat(parts, ignore_index=True).astype({"n_firms": "int64"})


def stored_grids(curves: pd.DataFrame) -> dict[str, Grid]:
    """Recover the grids from one group's stored `data_curves`."""
    return {
        CURVES[str(curve)][0]: Grid(rows["x"].to_numpy(), rows["bandwidth"].iloc[0])
        for curve, rows in curves.groupby("series")
    }


def model_curves(group: str, panels: list[Variables], places: dict[str, Grid]) -> pd.DataFrame:
    """The model's curves: the mean over simulated panels, and the 5th and 95th percentiles at each point."""
    parts = []
    for curve, (across, up) in CURVES.items():
        if curve != "raw_density" and across in places and (not up or up in panels[0]):
            grid = places[across]
            each = pd.DataFrame([_smooth(one[across], one[up] if up else None, None, grid)[:, 0] for one in panels])
            bounds = each.quantile([0.05, 0.95]).to_numpy()
            columns = [group, "fitted", curve, grid.points, each.mean().to_numpy(), *bounds]
            parts.append(pd.DataFrame(dict(zip(COLUMNS, columns, strict=False))).assign(bandwidth=grid.bandwidth))
    return pd.concat(parts, ignore_index=True)
