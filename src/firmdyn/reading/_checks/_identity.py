"""Identifiers that do not follow firms: placeholders, row numbers, ranks, and numbers that are given out again."""

import shlex

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from firmdyn.core._findings import Caution, Finding
from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.core.wording import counted
from firmdyn.panel.life import ACTIVITIES, any_activity
from firmdyn.reading._checks._looking import Histories, Verdicts, heading, place, stated_births
from firmdyn.reading.identifiers import _set_firms
from firmdyn.reading.rows import ParsedRows, sorted_positions

FEWEST_PAIRS = 200
FEWEST_IN_A_YEAR = 50
UNRELATED, RELATED = 0.25, 0.6
"""Correlations of log size in successive years. Those of real firms are above 0.7."""
_WORDS = r"(?i)^(unknown|unbekannt|inconnu|desconocido|missing|none|n\.a\.?|not available|no id|confidential|[-?*]+)$"
_FILLERS = "(?i)^(-[0-9]+|[0 .-]+|x{3,}|12345(6(7(8(90?)?)?)?)?|" + "|".join(f"{n}{{3,}}" for n in range(1, 10)) + ")$"
_OTHER_COLUMN = "Name a column that follows each firm over the years, with --column firm=THEIRS"


def leave_out_placeholders(
    rows: ParsedRows, data: BoolArray, order: IntArray, repeats: BoolArray, verdicts: Verdicts
) -> tuple[IntArray, BoolArray]:
    """Find identifiers that stand for "not known", and take their rows out of `data` and of the order.

    A word such as `unknown` is one. A number such as 0 or 999999 is one if far more rows share it than share others.
    """
    if not verdicts.wants("placeholder_ids"):
        return order, repeats
    names, firm = rows.names["firm"], rows.codes["firm"]
    wordy = np.flatnonzero(~np.asarray(pc.ascii_is_decimal(names)))
    found = wordy[np.asarray(pc.match_substring_regex(names.take(wordy), _WORDS))]
    if repeats.any():
        extra = np.bincount(firm[order[repeats]], minlength=len(names))
        crowded = np.flatnonzero(extra >= 5)
        fillers = crowded[np.asarray(pc.match_substring_regex(names.take(crowded), _FILLERS))]
        usual = np.quantile(np.delete(extra, fillers), 0.99) if len(fillers) < len(extra) else np.inf
        found = np.union1d(found, fillers[extra[fillers] > 3 * usual])
    if not len(found) or not (wrong := np.isin(firm[order], found)).any() or wrong.all():
        return order, repeats
    listed = ", ".join(names.take(np.unique(firm[order[wrong]])).to_pylist())
    condition = shlex.quote(f"{heading(rows, 'firm')} != {listed}")
    finding = Finding(
        "placeholder_ids",
        "some identifiers look like placeholders for firms that are not known",
        f"{counted(wrong.sum(), 'row[s] [has|have]')} the identifier {listed}",
        "Read as one firm, they would join the sizes of unrelated firms",
        f"Leave them out with --where {condition}",
    )
    verdicts.stop(rows.place(int(order[wrong].min()), "firm"), finding)
    data[order[wrong]] = False
    return order[~wrong], repeats[~wrong]


def _correlations(before: FloatArray, after: FloatArray, group: IntArray) -> tuple[FloatArray, IntArray]:
    """The correlation and the number of complete pairs in each group. It is NaN where a side does not vary."""
    known, groups = ~np.isnan(before + after), int(group.max(initial=0)) + 1
    x, y, group = before[known], after[known], group[known]
    count = np.bincount(group, minlength=groups)
    mx, my, xx, yy, xy = (np.bincount(group, one, groups) / np.maximum(count, 1) for one in (x, y, x * x, y * y, x * y))
    spreads = (xx - mx**2) * (yy - my**2)
    return (xy - mx * my) / np.sqrt(np.where(spreads > 1e-9, spreads, np.nan)), count


def _persistence(logs: list[FloatArray], pairs: IntArray, group: IntArray, fewest: int) -> FloatArray:
    """In each group of rows, the correlation with the next row of the size that persists most."""
    found = [_correlations(size[pairs], size[pairs + 1], group) for size in logs]
    return np.asarray(np.fmax.reduce([np.where(count >= fewest, value, np.nan) for value, count in found]))


def _are_nested(sample: Histories) -> bool:
    """Whether the years differ in their identifiers, and yet no year both gains and loses some."""
    years, year = np.unique(sample.year, return_inverse=True)
    stay = np.bincount(year[:-1][sample.goes_on & (np.diff(year) == 1)], minlength=len(years))[:-1]
    is_first = np.r_[True, ~sample.goes_on | (np.diff(year) != 0)]
    present = np.bincount(year[is_first])
    gained, lost = present[1:] - stay, present[:-1] - stay
    return bool((gained + lost > 0).mean() > 0.5 and np.minimum(gained, lost).sum() <= 0.002 * stay.sum())


def _changing_trait(sample: Histories, pairs: IntArray) -> str | None:
    """Say which lasting trait changes between most successive years of an identifier, if one does."""
    rows, traits = sample.rows, {}
    if "birth_year" in rows.numbers:
        traits["birth year"] = sample.numbers("birth_year")
    for name in rows.codes.keys() & {"industry", "region"}:
        codes = rows.codes[name][sample.positions]
        traits[name] = np.where(codes >= 0, codes, np.nan)
    for name, values in sorted(traits.items()):
        if (changes := np.count_nonzero(np.abs(values[pairs + 1] - values[pairs]) > 0)) > 0.4 * len(pairs):
            return f"the {name} changes in {changes:,} of them"
    return None


def _renumbered(sample: Histories, logs: list[FloatArray], pairs: IntArray, verdicts: Verdicts) -> None:
    years, year = np.unique(sample.year[pairs + 1], return_inverse=True)
    overall = _persistence(logs, pairs, np.zeros_like(pairs), FEWEST_PAIRS)[0]
    by_year = _persistence(logs, pairs, year, FEWEST_IN_A_YEAR)
    seen = f"over {len(pairs):,} pairs of successive years{sample.among}, sizes have a correlation of {overall:.2f}"
    effect = "Each history then joins different firms, which pushes the share fixed at birth towards zero"
    where = place(sample.rows, "firm")
    if overall < RELATED:
        nested = "no year both gains and loses identifiers" if overall < 0.45 and _are_nested(sample) else None
        if sign := nested or _changing_trait(sample, pairs):
            gist = "the rows seem to be numbered anew each year"
            verdicts.stop(where, Finding("renumbered", gist, f"{seen}, and {sign}", effect, _OTHER_COLUMN))
            return
    if (by_year > RELATED).sum() >= max((broken := by_year < UNRELATED).sum(), 2) and broken.any():
        first = int(broken.argmax())
        seen = (
            f"the sizes of {np.count_nonzero(year == first):,} identifiers{sample.among} have a correlation of "
            f"{by_year[first]:.2f} with the year before, against {np.nanmedian(by_year):.2f} in a usual year"
        )
        remedy = f"{_OTHER_COLUMN}, or keep the years on one side, as with --where 'year < {years[first]:.0f}'"
        gist = f"the firms seem to be numbered anew in {years[first]:.0f}"
        verdicts.stop(where, Finding("renumbered", gist, seen, effect, remedy))
    elif overall < UNRELATED and len(pairs) >= 5 * FEWEST_PAIRS:
        gist = "a firm's size says almost nothing of its size a year later"
        effect = "If the identifiers do not follow firms, the share fixed at birth is pushed towards zero"
        verdicts.caution(Finding("renumbered", gist, seen, effect, _OTHER_COLUMN))


def _ranked(sample: Histories, logs: list[FloatArray], pairs: IntArray, verdicts: Verdicts) -> None:
    """Look for sizes that fall, or rise, from each identifier to the next in every year."""
    lengths = np.asarray(pc.binary_length(sample.rows.names["firm"].take(sample.firm)))
    by_number = np.lexsort((lengths.astype(np.int16), sample.year.astype(np.int16)))  # so that 9 comes before 10
    same_year = np.diff(sample.year[by_number]) == 0
    for name, size in zip(sample.sizes, logs, strict=False):
        steps = np.diff(size[by_number])[same_year]
        falls, rises = np.count_nonzero(steps < 0), np.count_nonzero(steps > 0)
        if falls + rises < 30 or max(falls, rises) < 0.9 * (falls + rises):
            continue
        # Firms that all move in step keep their order whatever their identifiers are.
        changes = (np.round(np.diff(values)[pairs], 6) for values in (size, np.exp(size)))
        if all(len(np.unique(change[~np.isnan(change)])) > 2 * len(np.unique(sample.year)) for change in changes):
            finding = Finding(
                "ranked",
                f"the identifiers seem to be each year's ranks by {name}",
                f"within a year, {name} {'falls' if falls > rises else 'rises'} from one identifier to the next in "
                f"{max(falls, rises):,} of {falls + rises:,} steps{sample.among}",
                "A rank keeps its size whichever firm holds it, which pushes the share fixed at birth towards one",
                _OTHER_COLUMN,
            )
            verdicts.stop(place(sample.rows, "firm"), finding)
            return


def _change(size: FloatArray, starts: IntArray, lag: int) -> float:
    """The mean absolute change from these rows to those so many further on, or 0 if none is known."""
    changes = np.abs(size[starts + lag] - size[starts])
    return float(np.nansum(changes) / max(np.count_nonzero(~np.isnan(changes)), 1))


def _reused_after_gaps(sample: Histories, logs: list[FloatArray], verdicts: Verdicts) -> None:
    """In a file without birth years, look for identifiers that return from a gap with an unrelated size."""
    step = np.diff(np.unique(sample.year, return_inverse=True)[1])
    gaps = np.flatnonzero(sample.goes_on & (step > 1))
    if len(gaps) < max(2 * FEWEST_IN_A_YEAR, 0.05 * np.count_nonzero(~sample.goes_on)):
        return
    across = _persistence(logs, gaps, np.zeros_like(gaps), 2 * FEWEST_IN_A_YEAR)[0]
    lag = int(np.median(step[gaps]))
    unbroken = (sample.firm[lag:] == sample.firm[:-lag]) & (sample.year[lag:] - sample.year[:-lag] == lag)
    starts = np.flatnonzero(unbroken)
    usual = np.fmax.reduce([_correlations(size[starts], size[starts + lag], 0 * starts)[0][0] for size in logs])
    # Firms that dip under a size threshold return close to it. They too are uncorrelated, but they change little.
    leap = any(_change(size, gaps, 1) > 1.1 * _change(size, starts, lag) for size in logs)
    if across < UNRELATED and usual > across + 0.4 and leap:
        finding = Finding(
            "reused",
            "the numbers of closed firms seem to be given to new ones",
            f"across {len(gaps):,} gaps{sample.among}, sizes have a correlation of {across:.2f}, against {usual:.2f} "
            "over as many years without a gap",
            "Such a history joins two firms, which hides a birth and an exit and lowers the share fixed at birth",
            "Name a founding year with --column birth_year=THEIRS, so that a new firm starts wherever it changes, or "
            "give the new firms their own numbers",
        )
        verdicts.stop(place(sample.rows, "firm"), finding)


def check_numbering(sample: Histories, verdicts: Verdicts) -> bool:
    """Check that the identifiers follow firms from one year to the next, and return whether they seem to."""
    pairs, before = np.flatnonzero(sample.goes_on & (np.diff(sample.year) > 0)), len(verdicts.stops)
    if len(pairs) < FEWEST_PAIRS or not sample.sizes:
        return True
    logs = [sample.logs(name) for name in sample.sizes]
    if "month" not in sample.rows.numbers:
        _ranked(sample, logs, pairs, verdicts)
    if len(verdicts.stops) == before:
        _renumbered(sample, logs, pairs, verdicts)
    if len(verdicts.stops) == before and not sample.rows.numbers.keys() & {"birth_year", "age"}:
        _reused_after_gaps(sample, logs, verdicts)
    return len(verdicts.stops) == before


def _rebirths(rows: ParsedRows, order: IntArray, repeats: BoolArray) -> IntArray:
    """The first rows of firms that were born after the last activity of an earlier firm with their identifier."""
    births, none = stated_births(rows, order), np.empty(0, dtype=np.int64)
    if births is None:
        return none
    firm = rows.codes["firm"][order]
    if not ((firm[1:] == firm[:-1]) & (births[1:] != births[:-1]) & ~np.isnan(births[1:])).any():
        return none
    sizes = (rows.numbers[name][order] for name in ACTIVITIES if name in rows.numbers)
    active = any_activity(sizes, len(order))
    starts = np.flatnonzero(~repeats)  # a firm with several establishments is as old as the oldest
    births, active = np.fmin.reduceat(births, starts), np.logical_or.reduceat(active | ~active.any(), starts)
    known = active & ~np.isnan(births)
    positions, births = order[starts[known]], births[known]
    firm, year = rows.codes["firm"][positions], rows.numbers["year"][positions]
    same, rise = firm[1:] == firm[:-1], np.diff(births)
    slack = int("month" in rows.numbers and "birth_year" not in rows.numbers)
    is_later = (births[1:] > year[:-1]) | ((births[1:] == year[:-1]) & (rise > 1))
    is_kept = np.r_[~same[1:] | (rise[1:] >= -slack), True][: len(same)]  # or else it was a slip of the pen
    is_new = same & (rise > slack) & is_later & (births[1:] <= year[1:]) & (np.diff(year) > 0) & is_kept
    return positions[1:][is_new]


def split_reused(
    sample: Histories, data: BoolArray, order: IntArray, repeats: BoolArray, verdicts: Verdicts
) -> tuple[IntArray, BoolArray]:
    """Start a new firm wherever an identifier goes on with a new birth year, and return the rows' new order."""
    rows = sample.rows
    if not verdicts.wants("reused") or not len(starts := _rebirths(rows, order, repeats)):
        return order, repeats
    names, firm, year = rows.names["firm"], rows.codes["firm"], np.nan_to_num(rows.numbers["year"]).astype(np.int64)
    keys = firm.astype(np.int64) * 10_000 + year.clip(0, 9999)
    latest = np.searchsorted(keys[starts], keys, side="right") - 1
    is_new = (latest >= 0) & (firm[starts][latest] == firm)
    since = pa.array([f"(from {one})" for one in year[starts]], names.type)
    new_names = pc.binary_join_element_wise(names.take(firm[starts]), since, " ")
    _set_firms(rows, pa.concat_arrays([names, new_names]), np.where(is_new, len(names) + latest, firm))
    verdicts.notes.append(
        f"Started anew: {counted(len(starts), 'firm[s]')} with the identifier of an earlier firm and a birth year "
        f"after that firm's last row, the first at {rows.place(int(starts.min()))}. Joined histories would lower the "
        "share fixed at birth. If they are the same firms, use --accept reused."
    )
    if len(starts) > 0.01 * len(names):
        verdicts.notes.append(
            Caution(
                "Some identifiers go on with a new birth year, and each is read as an exit and a birth. If these are "
                "the same firms, registered again, births and exits are overstated: use --accept reused."
            )
        )
    return sorted_positions(rows, data)
