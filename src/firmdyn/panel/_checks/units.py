"""Firms that report in different units or currencies, where only the values show it."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from firmdyn.core._findings import Finding
from firmdyn.core.arrays import FloatArray
from firmdyn.panel._checks.histories import Rows, Size

FEWEST_FIRMS = 200
APART_IN_LEVELS, APART_PER_WORKER = 20, 4
"""Two heaps of firms must differ by these factors. Size per worker varies far less than size does."""
REMEDY = "Convert the values to one unit, or keep the firms of one with --where"


def _less_yearly_median(rows: Rows, values: FloatArray) -> FloatArray:
    """A change of units that all firms share does no harm, and has its own warning."""
    return np.asarray(values - pd.Series(values).groupby(rows.year).transform("median"))


def _by_firm(rows: Rows, logs: FloatArray) -> pd.Series:
    """Each firm's mean, relative to the medians of its years and of its industry."""
    logs = _less_yearly_median(rows, logs)
    firms = pd.DataFrame({"log": logs, "industry": rows.industry}).groupby(rows.firm).mean().dropna()
    return firms["log"] - firms.groupby("industry")["log"].transform("median")


def _valley(logs: pd.Series, width: float, apart: float) -> float | None:
    """The point between two heaps at which a window of this width holds under half as many firms as at either."""
    if len(logs) < FEWEST_FIRMS:
        return None
    ordered = np.sort(logs)
    grid = np.arange(np.quantile(ordered, 0.005), np.quantile(ordered, 0.995), width / 8)
    if not len(grid):
        return None
    near = np.searchsorted(ordered, grid + width / 2) - np.searchsorted(ordered, grid - width / 2)
    lower_heap = np.minimum(np.maximum.accumulate(near), np.maximum.accumulate(near[::-1])[::-1])
    depth = np.where(near < lower_heap / 2, (lower_heap - near) / np.sqrt(lower_heap + near + 1), 0)
    valley = float(grid[depth.argmax()])
    if depth.max() < 4 or not 0.01 < np.mean(ordered < valley) < 0.99:
        return None
    return valley if logs[logs >= valley].median() - logs[logs < valley].median() > math.log(apart) else None


def _finding(size: Size, seen: str, effect: str) -> Finding:
    return Finding(
        "mixed_units", f"values of {size.word} seem to be in two units", seen, effect, REMEDY, measure=size.name
    )


def _across_firms(size: Size, logs: pd.Series, valley: float, what: str) -> Finding:
    high, low, count = logs[logs >= valley], logs[logs < valley], size.rows.counted
    factor = float(f"{math.exp(high.median() - low.median()):.2g}")
    return _finding(
        size,
        f"{count(len(high))} firms have about {factor:,.10g} times the {what} of the other {count(len(low))}, and few "
        "lie between",
        "A firm's unit looks like a difference at birth, so the share is too high",
    )


def _within_firms(size: Size) -> Finding | None:
    """Some firms switch between units and thousands."""
    jumps = np.abs(_less_yearly_median(size.rows, np.log10(size.values / size.earlier)))
    switches, beside = np.sum(np.abs(jumps - 3) < 0.4), np.sum(np.abs(jumps - 2.2) < 0.4)
    if switches < max(15, 0.002 * np.isfinite(jumps).sum()) + 3 * beside:
        return None
    seen = f"{size.rows.counted(switches)} values are about a thousand times, or a thousandth of, the year before's"
    return _finding(size, seen, "A switch of units looks like a huge shock, so the share is too low")


def mixed_units(sizes: Sequence[Size]) -> list[Finding | None]:
    """The firms of an industry fall into two heaps, far apart.

    Where employment is known the heaps are sought in size per worker, so that a register that really has small and
    large firms and few between raises no alarm.
    """
    rows, switches = sizes[0].rows, [_within_firms(size) for size in sizes]
    levels = [_by_firm(rows, np.log(size.values)) for size in sizes]
    if len(sizes) == 2 and sizes[0].name == "employment":
        ratios = _by_firm(rows, np.log(sizes[1].values / sizes[0].values))
        if len(ratios) > max(map(len, levels)) / 2:
            if (valley := _valley(ratios, 0.5, APART_PER_WORKER)) is None:
                return switches
            gaps = [abs(np.diff(level[ratios.index].groupby(ratios >= valley).mean())[0]) for level in levels]
            return [
                *switches,
                _across_firms(sizes[gaps.index(max(gaps))], ratios, valley, f"{sizes[1].word} per worker"),
            ]
    valleys = [_valley(level, 1, APART_IN_LEVELS) for level in levels]
    found = zip(sizes, levels, valleys, strict=True)
    return [*switches, *(_across_firms(size, logs, at, size.word) for size, logs, at in found if at is not None)]
