"""Values that are not what they seem: stand-ins for zero or for "not classified", and sizes in several units."""

import re
import shlex

import numpy as np
import pyarrow.compute as pc

from firmdyn.core._findings import Finding
from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.core.columns import SIZES
from firmdyn.core.options.reading import Reading
from firmdyn.core.wording import counted, significant
from firmdyn.reading._checks._looking import Histories, Verdicts, heading, place
from firmdyn.reading.columns._kinds import named_like_a_currency
from firmdyn.reading.source import Parsed
from firmdyn.reading.values.suspect import FEWEST_VALUES

FEWEST_IN_A_HEAP = 10
MOST_UNITS = 200
_AS_ALIVE = "If they mark no activity, closed firms count as tiny living ones, which lowers the share fixed at birth"
_UNCLASSIFIED = (
    r"(?i)^(9{3,}(\.9+)?|0{3,}(\.0+)?|-\d+|[xz]{2,}|[-?*]+|n\.a\.?|none|missing|unknown|unbekannt|inconnu|desconocido"
    r"|(un|non.?|not (yet )?)(classifi|assign|specifi|allocat|cod|stat)(ed|able).*|ohne angabe|sin clasificar)$"
)
_PERHAPS_UNCLASSIFIED = r"^(00?|99?|9+[058]|99+0+)$"
_A_UNIT = (
    r"(?i)thousand|million|billion|tausend|mill|000|[€$£¥]|\b(th|tsd|k|m|mn|bn|mio|units?|ones|kg|t|tons?|tonnes?|lbs?"
    r"|[tkm]?(eur|usd|gbp|jpy|chf|sek|nok|dkk|cny|cad|dem)|euros?|dollars?|hours|persons|fte)\b"
)


def _zeros_stand_apart(sample: Histories, logs: FloatArray) -> bool:
    """Whether a logarithm of 0 is no size of 1: large firms fall to it, or it is the way out and none comes back."""
    is_zero, is_size = logs == 0, np.abs(logs) > 0
    falls = np.flatnonzero(sample.goes_on & is_size[:-1] & is_zero[1:])
    rises = np.flatnonzero(sample.goes_on & is_zero[:-1] & is_size[1:]) + 1
    if len(falls) + len(rises) < FEWEST_IN_A_HEAP:
        return False
    if np.median(np.abs(logs[np.r_[falls, rises]])) > np.log(6):
        return True
    returns = np.count_nonzero(_rises_later(sample, falls, rises))
    vanish = np.count_nonzero(is_size & np.r_[~sample.goes_on, True] & (sample.year < sample.year.max()))
    return bool(len(falls) >= FEWEST_VALUES and returns < 0.05 * len(falls) and vanish < 0.2 * len(falls))


def _rises_later(sample: Histories, falls: IntArray, rises: IntArray) -> BoolArray:
    """For each fall to zero, whether the next rise from zero is the same firm's."""
    return np.asarray(np.r_[sample.firm[rises], -1][np.searchsorted(rises, falls, side="right")] == sample.firm[falls])


def _tiny_heap(values: FloatArray, *, logged: bool) -> float | None:
    """A value that many rows share, and that lies far below nearly all the others."""
    distinct, counts = np.unique(values[~np.isnan(values) if logged else values > 0], return_counts=True)
    sizes, below = np.exp(distinct.clip(max=700)) if logged else distinct, np.cumsum(counts) - counts
    for at in np.flatnonzero((counts >= max(FEWEST_IN_A_HEAP, 0.002 * counts.sum())) & (counts > 5 * below)):
        above = counts[at + 1 :]
        if above.sum() < FEWEST_VALUES or (sizes[at] >= 1 and len(above) < FEWEST_VALUES):
            continue
        low = sizes[at + 1 + np.searchsorted(np.cumsum(above), 0.01 * above.sum())]
        if sizes[at] < 1.001 and low >= (4.99 if sizes[at] < 1 else 20) * sizes[at]:
            return float(distinct[at])
    return None


def check_heaps(sample: Histories, reading: Reading, verdicts: Verdicts) -> None:
    """Look for stand-ins for zero among the sizes, which must still be as the file has them."""
    rows = sample.rows
    for name in (name for name in sample.sizes if name not in reading.log1p):
        values, logged = sample.numbers(name), name in reading.logged
        values[np.isin(values, reading.missing_numbers())] = np.nan
        heap = _tiny_heap(values, logged=logged)
        if logged and not heap and _zeros_stand_apart(sample, values):
            finding = Finding(
                "log_zeros",
                "a mass of logarithms at 0 does not look like sizes of 1",
                f"{np.count_nonzero(values == 0):,} of {len(values):,} rows{sample.among} have it",
                _AS_ALIVE,
                f"If the column is ln(1 + {name}), use --log1p {name} (`log1p: [{name}]`). If it is a plain logarithm "
                f"with 0 for none, use --where {shlex.quote(heading(rows, name) + ' != 0')}",
            )
            verdicts.stop(place(rows, name), finding)
        elif heap is not None:
            text = repr(heap).removesuffix(".0")
            remedy = f"If so, use --missing={text} (`missing: [{text}]`)"
            if heap % 1 == 0 and "age" in rows.numbers:  # a code for missing would blank that age too
                remedy = f"If so, use --where {shlex.quote(f'{heading(rows, name)} != {text}')}"
            finding = Finding(
                "log_zeros" if heap == 0 else "tiny_values",
                "a heap of tiny values looks like a stand-in for zero or for a missing value",
                f"{np.count_nonzero(values == heap):,} of {len(values):,} rows{sample.among} have "
                f"{significant(heap)}, far below the others",
                _AS_ALIVE,
                remedy,
            )
            verdicts.stop(place(rows, name), finding)


def _placeholders(sample: Histories, name: str) -> BoolArray:
    """For each code of a classification, whether it stands for "not yet classified".

    Its text may say so. Or firms leave it and hardly any enters it: for a code such as 99 that is enough, and for any
    other they must leave at once, and in several years, since a revised classification empties codes in one year.
    """
    names, codes = sample.rows.names[name], sample.rows.codes[name][sample.positions]
    found = np.asarray(pc.match_substring_regex(names, _UNCLASSIFIED))
    pairs = np.flatnonzero(sample.goes_on & (codes[1:] >= 0) & (codes[:-1] >= 0))
    moves = pairs[codes[pairs] != codes[pairs + 1]]
    held, left, entered = (np.bincount(codes[at], minlength=len(names)) for at in (pairs, moves, moves + 1))
    dated = np.unique(codes[moves].astype(np.int64) * 10_000 + sample.year[moves].astype(np.int64)) // 10_000
    is_fleeting = (left >= FEWEST_VALUES) & (left > held / 2) & (np.bincount(dated, minlength=len(names)) >= 3)
    is_usual = np.asarray(pc.match_substring_regex(names, _PERHAPS_UNCLASSIFIED)) & (left >= FEWEST_IN_A_HEAP)
    return np.asarray(found | ((is_fleeting | is_usual) & (entered < left / 10)))


def fill_placeholder_codes(sample: Histories, order: IntArray, verdicts: Verdicts) -> None:
    """Where a firm starts with a placeholder for its industry or region, give those rows its first real one."""
    rows = sample.rows
    for name in ("industry", "region"):
        if name not in rows.codes or not verdicts.wants("placeholder_codes"):
            continue
        if not (is_placeholder := np.r_[_placeholders(sample, name), False]).any():
            continue
        codes, firm = rows.codes[name][order], rows.codes["firm"][order]
        real, first = np.flatnonzero((codes >= 0) & ~is_placeholder[codes]), np.full(len(rows.names["firm"]), -1)
        real = real[np.diff(firm[real], prepend=-1) != 0]
        first[firm[real]] = real
        early = np.flatnonzero(is_placeholder[codes] & (np.arange(len(order)) < first[firm]))
        if len(early):
            listed = ", ".join(map(repr, rows.names[name].take(np.unique(codes[early])[:5]).to_pylist()))
            rows.codes[name][order[early]] = codes[first[firm[early]]]
            verdicts.notes.append(
                f"{counted(len(np.unique(firm[early])), 'firm[s] start[s|]')} with the {name} {listed}, which looks "
                f"like a placeholder, and each is given its first real {name}. Otherwise differences between "
                "them would count as fixed at birth. If it is a real code, use --accept placeholder_codes."
            )


def check_units(parsed: Parsed, order: IntArray, verdicts: Verdicts) -> None:
    """Stop if a column says that the rows are in several currencies or units."""
    rows = parsed.rows
    sizes = [name for name in SIZES if name in rows.numbers]
    for theirs, (names, codes) in parsed._units.items():
        is_currency = named_like_a_currency(theirs)
        concerned = [name for name in sizes if name != "employment" or not is_currency]
        if not concerned or not 1 < len(names) <= MOST_UNITS:
            continue
        has_size = np.any([np.abs(rows.numbers[name][order]) > 0 for name in concerned], axis=0)
        counts = np.bincount(codes[order][has_size] + 1, minlength=len(names) + 1)[1:]
        found = {str(names[at]): int(counts[at]) for at in np.argsort(-counts, kind="stable") if counts[at]}
        are_scales = all(re.fullmatch(r"1(000)*", one) for one in found)
        are_units = are_scales or all(re.search(_A_UNIT, one) and not one.isdigit() for one in found)
        if len({one.casefold() for one in found}) < 2 or not (is_currency or are_units):
            continue
        commonest = next(iter(found))
        condition = f'{theirs}="{commonest}"' if "," in commonest else f"{theirs}={commonest}"
        finding = Finding(
            "unit_column",
            f"the sizes seem to be in several {'currencies' if is_currency else 'units'}",
            ", ".join(f"{counted(count, 'row[s]')} in {one}" for one, count in list(found.items())[:5]),
            "A firm's unit would count as a part of its size that was fixed at birth, which raises the share",
            f"Convert them, or keep one with --where {shlex.quote(condition)} (`where:` in a config)",
        )
        verdicts.stop(f"{rows.runs[0].source}, column {theirs!r}", finding)
