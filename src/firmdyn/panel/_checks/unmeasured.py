"""Sizes that nobody measured: repeated, frozen, interpolated, imputed or capped.

Rounded sizes coincide by chance. Each check therefore sets an exact coincidence against the near misses beside it.
"""

import math
from collections.abc import Callable, Collection

import numpy as np
import pandas as pd

from firmdyn.core._findings import Finding, Weight
from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.core.wording import counted
from firmdyn.panel._checks.histories import EXACT, Rows, Size, is_multiple
from firmdyn.panel.firms import run_starts
from firmdyn.panel.life import ACTIVITIES

SMALL_WORKFORCE = 20
"""Firms with fewer workers really keep the same number for years, so their repeats are no evidence."""
STICKINESS = 3
"""Larger firms too keep their head count more often than they change it by exactly one, but not this much more."""
MATERIAL = 0.05
TOO_HIGH = "Sizes look more lasting than they are, so the share fixed at birth is too high"
BY_FLAG = "If the file flags such values, leave them out with --where"


def _is_beyond_chance(seen: float, by_chance: float, among: float) -> bool:
    return seen - by_chance > max(MATERIAL * among, 4 * math.sqrt(seen + by_chance), 20)


def _remedy(size: Size, name: str) -> str:
    """Reading values as missing is valid only if few of them are true coincidences of rounded numbers."""
    if np.nanmean(size.values < 30 * size.step) > 0.2 and name != "frozen":
        return f"{BY_FLAG}. The values alone cannot tell them from the true ones of small firms"
    option = f"--unmeasured {name} to read them as missing"
    if name == "interpolated":
        return f"If all firms were measured in the same years, keep those years with --where. Otherwise use {option}"
    return f"Use {option}" + ("" if name == "frozen" else ". A history then ends at its first gap, so few may be left")


def is_repeat(size: Size) -> BoolArray:
    return np.asarray(size.values == size.earlier)


def is_frozen(size: Size) -> BoolArray:
    """The repeats that go on to the firm's last row, where there are two or more, or one that chance cannot explain."""
    repeats = is_repeat(size)
    run = np.cumsum(~repeats) - 1
    is_final = np.bincount(run, size.rows.is_last)[run] > 0
    return np.asarray(repeats & is_final & ((np.bincount(run)[run] > 2) | (size.values > 100 * size.step)))


def repeats(size: Size) -> Finding | None:
    """A size equals that of the year before far more often than it differs from it by one step."""
    steps, classes = np.abs(size.values - size.earlier) / np.roll(size.step, 1), np.roll(size.size_class, 1)
    is_same, is_one = steps == 0, (steps > 0) & (steps < 1.5)
    # Where most changes are of one step, the rounding is too coarse to tell how often no change should be seen.
    is_fine = np.bincount(classes, is_one) <= 0.45 * np.bincount(classes, steps > 0)
    judged = np.isfinite(steps) & is_fine[classes] & ((size.name != "employment") | (size.earlier >= SMALL_WORKFORCE))
    judged &= (size.values > np.nanmin(size.values)) & (size.values < np.nanmax(size.values))  # caps have their check
    same, by_chance = int(np.sum(is_same & judged)), np.count_nonzero(is_one & judged) / 2
    if not _is_beyond_chance(same, STICKINESS * by_chance, judged.sum()):
        return None
    count = size.rows.counted
    seen = (
        f"of {count(judged.sum())} sizes that are large enough to judge, {count(same)} equal the year before's, where "
        f"rounding would explain {count(by_chance)}"
    )
    if np.sum(is_frozen(size) & judged) > 0.6 * (same - by_chance):
        effect = "Closed firms seem to keep their last size, so exits are hidden and the share is too high"
        gist = f"histories of {size.word} end in repeats"
        return Finding("frozen", gist, seen, effect, _remedy(size, "frozen"), measure=size.name)
    gist = f"values of {size.word} repeat the year before's"
    return Finding("repeats", gist, seen, TOO_HIGH, _remedy(size, "repeats"), measure=size.name)


def _misses_of_lines(size: Size) -> list[FloatArray]:
    """By how many steps each size misses the line through the two before it, in levels and in logarithms."""
    before = np.where(size.rows.follows, np.roll(size.earlier, 1), np.nan)
    moves = np.abs(size.earlier - before) >= 4 * size.step
    lines = (2 * size.earlier - before, size.earlier**2 / before)
    return [np.where(moves, np.abs(size.values - line) / size.step, np.nan) for line in lines]


def is_interpolated(size: Size) -> BoolArray:
    """The sizes that lie on a straight line between their neighbours."""
    return np.roll(np.fmin(*_misses_of_lines(size)) <= 1.5, -1)


def interpolated(size: Size) -> Finding | None:
    """Three successive sizes lie on a straight line far more often than near one."""
    for misses in _misses_of_lines(size):
        judged, on_line = int(np.isfinite(misses).sum()), int(np.sum(misses <= 1.5))
        by_chance = np.count_nonzero((misses > 1.5) & (misses <= 4.5)) / 2
        if _is_beyond_chance(on_line, 2 * by_chance, judged):
            count = size.rows.counted
            seen = (
                f"of {count(judged)} sizes that are changing, {count(on_line)} lie on the line between their "
                f"neighbours, where rounding would explain {count(by_chance)}"
            )
            gist = f"values of {size.word} lie on straight lines"
            return Finding("interpolated", gist, seen, TOO_HIGH, _remedy(size, "interpolated"), measure=size.name)
    return None


def _ties(values: FloatArray, cell: IntArray) -> tuple[IntArray, IntArray, IntArray, IntArray]:
    """Sort the known values within cells, and describe the runs of equal ones.

    The results are the rows in that order, and each run's first place among them, its length and its cell.
    """
    known = np.flatnonzero(np.isfinite(values))
    order = known[np.lexsort((values[known], cell[known]))]
    starts = np.flatnonzero((np.diff(values[order], prepend=np.nan) != 0) | (np.diff(cell[order], prepend=0) != 0))
    return order, starts, np.diff(starts, append=len(order)), cell[order][starts]


def _is_spike(values: FloatArray, cell: IntArray) -> BoolArray:
    """The values that many more rows of a cell share than share those next to them, other than the cell's extremes."""
    order, _, ties, cells = _ties(values, cell)
    beside = np.max([np.roll(ties, shift) for shift in (-3, -2, -1, 1, 2, 3)], axis=0)
    is_inside = (np.roll(cells, 1) == cells) & (np.roll(cells, -1) == cells)
    spikes = np.zeros(len(values), dtype=bool)
    spikes[order] = np.repeat(is_inside & (ties >= 2 * beside + 2 * np.sqrt(beside)), ties)
    return spikes


def is_imputed(size: Size) -> BoolArray:
    """The rows that share their size, or their exact growth, with too many firms of their year.

    Round numbers are passed over, because respondents favour them.
    """
    is_round = is_multiple(size.values, 5 * size.step) & (size.values < 1e4 * size.step)
    is_round |= (size.step < 1) & is_multiple(size.values, 1)
    is_round |= (size.values < 5 * size.step) | ((size.name == "employment") & (size.values < 5))
    growth = np.log(size.values / size.earlier)
    # Rounded sizes that were deflated have no visible step, but they tie, and then their growth ties too.
    order, _, ties, _ = _ties(size.values, size.rows.year)
    is_fine = size.values > 0.1 / EXACT * size.step
    is_fine[order] &= np.repeat(ties == 1, ties)
    growth = np.where(is_fine & np.roll(is_fine, 1) & (growth != 0), growth.round(5), np.nan)
    shared = _is_spike(size.values, size.rows.industry * 10_000 + size.rows.year) & ~is_round
    return np.asarray(shared | _is_spike(growth, size.rows.year))


def imputed(size: Size) -> Finding | None:
    """Many firms have the same odd size or the same growth, as when gaps are filled from an industry's mean."""
    shared, known = is_imputed(size).sum(), np.isfinite(size.values).sum()
    if not _is_beyond_chance(shared, 0, known):
        return None
    return Finding(
        "imputed",
        f"values of {size.word} look imputed",
        f"{size.rows.counted(shared)} of {size.rows.counted(known)} rows share their exact size or growth with other "
        "firms of their year",
        "A shared size looks like a passing shock and lowers the share fixed at birth, and a shared growth raises it",
        _remedy(size, "imputed"),
        measure=size.name,
    )


def _heaps_at_ends(size: Size, cell: IntArray) -> dict[str, int]:
    """The rows that tie at their cell's largest size, and at its smallest, if far fewer tie at the next one."""
    order, starts, ties, cells = _ties(size.values, cell)
    lowest = run_starts(cells)
    highest = np.r_[lowest[1:], len(cells)] - 1
    lowest, highest = (ends[highest - lowest >= 10] for ends in (lowest, highest))
    # No firm has less than one worker, or less than one step of its unit, and many have just that.
    floor = order[starts[lowest]]
    is_natural = size.values[floor] <= np.fmax(size.step[floor], size.name == "employment")
    heaps = {}
    for end, runs, inward in (("top", highest, -1), ("bottom", lowest[~is_natural], 1)):
        heap, beside = (np.sum(ties[places] - 1) for places in (runs, runs + inward))
        if heap - 3 * beside > max(20, 0.004 * len(order)):
            heaps[end] = int(ties[runs][ties[runs] > 1].sum())
    return heaps


def capped(size: Size) -> Finding | None:
    """Many firms have exactly the largest or the smallest size of their year, or of their industry and year."""
    rows = size.rows
    cells = [rows.year, *([rows.industry * 10_000 + rows.year] if rows.industry.any() else [])]
    heaps = max((_heaps_at_ends(size, cell) for cell in cells), key=lambda found: sum(found.values()))
    if not heaps:
        return None
    known = np.isfinite(size.values).sum()
    at_caps = " and ".join(f"{rows.counted(count)} at the {end}" for end, count in heaps.items())
    return Finding(
        "capped",
        f"values of {size.word} are capped at the {' and the '.join(heaps)}",
        f"of {rows.counted(known)} rows, {at_caps} have the same value as other firms",
        "Differences among the largest or smallest firms are lost and their sizes stand still, which can move the "
        "share either way",
        "Use the sizes as they were before winsorising or top-coding",
        Weight.DISTORTS if sum(heaps.values()) > 0.03 * known else Weight.CAUTION,
        measure=size.name,
    )


MARKS: dict[str, Callable[[Size], BoolArray]] = {
    "frozen": is_frozen,
    "repeats": is_repeat,
    "interpolated": is_interpolated,
    "imputed": is_imputed,
}


def without_unmeasured(panel: pd.DataFrame, kinds: Collection[str], notes: list[str]) -> pd.DataFrame:
    """Read the sizes of these kinds as missing, in a sorted yearly panel.

    A size is changed only if its check finds that kind in it, so that a head count keeps its true repeats where only
    the sales were carried forward.
    """
    rows, changed = Rows(panel), {}
    for size in (Size(rows, name) for name in ACTIVITIES if name in panel and (panel[name] > 0).any()):
        found = [one.name for check in (repeats, interpolated, imputed) if (one := check(size)) and one.name in kinds]
        if found:
            marked = np.any([MARKS[kind](size) for kind in found], axis=0)
            changed[size.name] = panel[size.name].mask(marked)
            notes.append(
                f"{size.name}: {counted(marked.sum(), 'value[s] [is|are]')} read as missing ({', '.join(found)})."
            )
    if not changed:
        notes.append(f"No size shows values of the kind {' or '.join(kinds)}, so none is read as missing.")
    return panel.assign(**changed)
