"""Firms that are in the file because of their fate: their survival, their length of life, or a size that they reach."""

import math

import numpy as np
import pandas as pd

from firmdyn.core._findings import Finding, Weight
from firmdyn.core.arrays import BoolArray, IntArray
from firmdyn.panel._checks.histories import Rows, Size
from firmdyn.panel.births.size_threshold import _spread_out

LOWEST_EXIT_RATE, FEWEST_AT_RISK = 0.003, 500
"""Even large firms leave a register at several times this rate."""
FEWEST_EXITS_MISSED = 15
SHARP_EDGE, FEWEST_FIRMS = 0.45, 150
"""`_edge` is 0.96 for normal log sizes, and under 0.3 at a cut."""
TOO_LOW = "Firms that fail are missing, so exit cannot be allowed for, and the share fixed at birth is too low"
WHOLE_REGISTER = "Ask for a file that also holds the firms that closed"
CUTS = {
    "max": "that ever reach {cut} in {size}",
    "mean": "whose mean {size} is at least {cut}",
    "last": "whose last {size} is at least {cut}",
    "first": "whose first {size} is at least {cut}",
}


def _at_risk(rows: Rows) -> BoolArray:
    """The rows after which an exit would be seen."""
    return np.isin(rows.year + 1, np.unique(rows.year))


def _quiet_start(time: IntArray, exits: BoolArray) -> tuple[int, int, float] | None:
    """The longest time from 0 in which each step has under a tenth of the later exit rate.

    It is returned with its exits, and with the exits that the later rate would give.
    """
    at_risk, seen = np.bincount(time), np.bincount(time, exits)
    for length in range(len(at_risk) - 1, 0, -1):
        expected = at_risk[:length] * seen[length:].sum() / at_risk[length:].sum()
        is_quiet = seen[:length].sum() < expected.sum() / 10 and (seen[:length] <= expected / 10 + 1).all()
        if is_quiet and min(expected.sum(), seen[length:].sum()) >= FEWEST_EXITS_MISSED:
            return length, int(seen[:length].sum()), float(expected.sum())
    return None


def no_exit(rows: Rows) -> Finding | None:
    """Only the firms that are alive at the end, or in some later year, are in the file."""
    at_risk = _at_risk(rows)
    exits, first = rows.is_last[at_risk], rows.year.min()
    if len(exits) < FEWEST_AT_RISK:
        return None
    if exits.mean() < LOWEST_EXIT_RATE:
        seen = f"{rows.counted(exits.sum())} exits in {rows.counted(len(exits))} years of firms' lives"
        return Finding("no_exit", f"{'hardly any' if exits.any() else 'no'} firm exits", seen, TOO_LOW, WHOLE_REGISTER)
    years, few, expected = _quiet_start(rows.year[at_risk] - first, exits) or (0, 0, 0)
    if years < 2 or _follows_only_cohorts_from(rows, first + years):
        return None
    seen = f"{rows.counted(few)} exits, where the later rate would give {rows.counted(expected)}"
    remedy = f"{WHOLE_REGISTER}, or follow only the later cohorts with --births-from {first + years}"
    return Finding("no_exit", f"no firm exits before {first + years}", seen, TOO_LOW, remedy)


def _follows_only_cohorts_from(rows: Rows, year: int) -> bool:
    """Whether the panel dates births, and none of those that it follows is earlier than the year."""
    if "birth_year" not in rows.frame:
        return False
    born = rows.frame["birth_year"].to_numpy(dtype=np.float64, na_value=np.nan)
    return bool((born >= year).any() and not ((born >= rows.year.min()) & (born < year)).any())


def no_early_exit(rows: Rows) -> Finding | None:
    """Only the firms with some least number of years are in the file."""
    at_risk = _at_risk(rows) & rows.is_entrant
    if not at_risk.any() or not (quiet := _quiet_start(rows.years_seen[at_risk], rows.is_last[at_risk])):
        return None
    years, exits, expected = quiet
    when = "first year" if years == 1 else f"first {years} years"
    return Finding(
        "no_early_exit",
        "no firm exits young",
        f"{rows.counted(exits)} entrants exit in their {when}, where later rates would give {rows.counted(expected)}",
        TOO_LOW if years > 1 else "Firms with a single year are missing, so the share fixed at birth is a little low",
        "Ask for a file that also holds the firms with short lives",
        Weight.DISTORTS if years > 1 else Weight.CAUTION,
    )


def _edge(sizes: pd.Series) -> float:
    """The distance from the 0.5th to the 5th percentile of log sizes, over that from the 5th to the 25th."""
    lowest, low, quartile = np.quantile(np.log(_spread_out(sizes.to_numpy())), [0.005, 0.05, 0.25])
    return float((low - lowest) / (quartile - low)) if quartile > low else math.inf


def size_cut(size: Size) -> Finding | None:
    """The firms' largest, mean, last or first sizes end at a sharp edge, although many rows lie well below it.

    A threshold that every row must pass is another matter, which `size_threshold` tests.
    """
    by_firm = pd.Series(size.values).groupby(size.rows.firm).agg(list(CUTS)).dropna()
    if len(by_firm) < FEWEST_FIRMS:
        return None
    cuts, values = by_firm.quantile(0.005, interpolation="lower"), size.values[np.isfinite(size.values)]
    edges = {kind: _edge(by_firm[kind]) for kind in CUTS if np.mean(values < 0.8 * cuts[kind]) > 0.02}
    # A floor under the first sizes is one under the largest too.
    kind = "first" if edges.get("first", 1) < SHARP_EDGE else min(edges, key=edges.__getitem__, default="")
    if not kind or edges[kind] >= SHARP_EDGE:
        return None
    cut = f"{float(f'{cuts[kind]:.2g}'):,.10g}"
    gist = f"the file holds only firms {CUTS[kind].format(cut=cut, size=size.word)}"
    counted = size.rows.counted
    seen = (
        f"{counted((by_firm[kind] < 0.95 * cuts[kind]).sum())} of {counted(len(by_firm))} firms fall short of that, "
        f"although {counted(np.sum(values < 0.95 * cuts[kind]))} rows do"
    )
    remedy = "Ask for a file without that condition"
    if kind == "first":
        effect = "The share describes those firms alone, and is lower than among all firms"
        return Finding("size_cut", gist, seen, effect, remedy, Weight.CAUTION)
    effect = "A firm that was born small is there only if it grew, so the share fixed at birth would be far too low"
    return Finding("size_cut", gist, seen, effect, remedy, Weight.WITHHOLDS)


def grown_entrants(size: Size) -> Finding | None:
    """Entrants are as large as established firms from their first full year, as heirs and buyers are."""
    rows, logs = size.rows, pd.Series(np.log(size.values))
    is_old = (rows.years_seen > 3) | (rows.year - rows.years_seen == rows.year.min())
    cell = rows.industry * 10_000 + rows.year
    gaps = logs - logs.where(is_old).groupby(cell).transform("mean")
    gaps = gaps[rows.is_entrant & (rows.years_seen == 1)].dropna()
    if len(gaps) < FEWEST_FIRMS or gaps.mean() - 2 * gaps.std() / math.sqrt(len(gaps)) < -0.1:
        return None
    return Finding(
        "grown_entrants",
        "entrants are as large as established firms from their first full year",
        f"{rows.counted(len(gaps))} entrants then have {math.exp(gaps.mean()):.2f} times their {size.word}",
        "They may be heirs or buyers of going firms, and the share then describes what was fixed at the handover",
        "If the file marks such entries, name that column as entry_by_change. If they are births, use --entry birth",
        Weight.CAUTION,
    )
