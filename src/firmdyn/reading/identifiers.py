"""Detect faulty identifiers, which split one firm into two or merge two firms into one."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from firmdyn.core.arrays import BoolArray, IntArray
from firmdyn.core.errors import InputError
from firmdyn.core.wording import counted
from firmdyn.reading.columns.layout import _PART
from firmdyn.reading.columns.suggestions import column_flag
from firmdyn.reading.rows import OtherColumns, ParsedRows
from firmdyn.reading.values.suspect import FEWEST_VALUES


def _set_firms(rows: ParsedRows, names: pa.Array, codes: IntArray) -> None:
    """Give the rows new identifiers. As everywhere, the names are sorted and the code -1 stands for none."""
    order = np.asarray(pc.sort_indices(names))
    rank = np.full(len(names) + 1, -1, dtype=np.int32)
    rank[order] = np.arange(len(order))
    rows.names["firm"], rows.codes["firm"] = names.take(order), rank[codes]


def _join_parts(rows: ParsedRows, notes: list[str]) -> None:
    """Make one identifier, such as `HRB 12 / Bonn`, of one that has several columns."""
    for name in [name for name in rows.codes if name.startswith(_PART)]:
        firm, part, names = rows.codes["firm"], rows.codes.pop(name), rows.names.pop(name)
        if (lacking := (firm >= 0) & (part < 0) & ~np.isnan(rows.numbers["year"])).any():
            notes.append(
                f"A part of the identifier is empty in {counted(lacking.sum(), 'row[s]')}, the first at "
                f"{rows.place(int(lacking.argmax()), name)}. Such rows count as a firm apart from those that have it."
            )
        codes = np.full(len(firm), -1, dtype=np.int32)
        keys = firm.astype(np.int64) * (len(names) + 1) + part + 1
        pairs, codes[firm >= 0] = np.unique(keys[firm >= 0], return_inverse=True)
        first, second = np.divmod(pairs, len(names) + 1)
        ends = pc.replace_substring(names, " / ", " // ").take(pa.array(second - 1, mask=second == 0))
        starts = rows.names["firm"].take(first)
        _set_firms(rows, pc.binary_join_element_wise(starts, ends, " / ", null_handling="skip"), codes)


def check_identifiers(rows: ParsedRows, keep: BoolArray, notes: list[str]) -> None:
    names = rows.names["firm"]
    if not pc.all(pc.ascii_is_decimal(names)).as_py():
        _refuse_rounded(rows, keep)
        lower = pc.utf8_lower(names)
        first = np.asarray(pc.index_in(lower, lower))
        later = np.flatnonzero(first != np.arange(len(names)))
        _check_twins(rows, keep, first[later], later, "letter case", notes)
    padded = np.flatnonzero(np.asarray(pc.starts_with(names, "0")))
    lengths = pc.min_max(pc.binary_length(names))
    if len(padded) and lengths["min"] != lengths["max"]:
        twins = np.asarray(pc.index_in(pc.utf8_ltrim(names.take(padded), "0"), names).fill_null(-1))
        _check_twins(rows, keep, padded[twins >= 0], twins[twins >= 0], "leading zeros", notes)


def _refuse_rounded(rows: ParsedRows, keep: BoolArray) -> None:
    rounded = np.flatnonzero(np.asarray(pc.match_substring_regex(rows.names["firm"], r"^\d([.,]\d+)?[eE]\+\d+$")))
    if len(rounded) and (wrong := keep & np.isin(rows.codes["firm"], rounded)).any():
        position = int(wrong.argmax())
        raise InputError(
            f"{rows.place(position, 'firm')}: the identifier {rows.label('firm', position)} is a rounded number, so "
            "different firms may share it. Export the identifiers again, as text."
        )


def _check_twins(
    rows: ParsedRows, keep: BoolArray, ones: IntArray, twins: IntArray, what: str, notes: list[str]
) -> None:
    """Check the identifiers that differ only in spelling, such as 007 and 7.

    They count as two firms, with a note. If such pairs never share a year, some years spell the identifiers
    differently, and that is an error.
    """
    if not len(twins):
        return
    names, firm = rows.names["firm"], rows.codes["firm"]
    years = [np.unique(rows.numbers["year"][keep & np.isin(firm, group)]) for group in (ones, twins)]
    if not all(map(len, years)):
        return
    example = f"{names[ones[0]]} and {names[twins[0]]}"
    if len(twins) > 2 and not np.intersect1d(years[0], years[1]).size:
        raise InputError(
            f"{rows.place(int((firm == twins[0]).argmax()), 'firm')}: {len(twins):,} identifiers differ in {what} in "
            f"some years from those of others, such as {example}. Write them in one way."
        )
    notes.append(
        f"{counted(len(twins), 'pair[s] of identifiers differ')} only in {what} ({example}): each is two firms. "
        "If it is one, that "
        "makes a false exit and a false birth, so write it in one way."
    )


def _tells_firms(names: pa.Array, codes: IntArray, year: np.ndarray) -> bool:
    """Whether a column could identify firms: its values recur over the years, and seldom within one year."""
    pairs = len(np.unique(codes.astype(np.int64) * 10_000 + year.astype(np.int64)))
    return bool((codes >= 0).all() and pairs > 0.95 * len(codes) and len(names) < 0.75 * len(codes))


def never_seen_twice(rows: ParsedRows, data: BoolArray, others: OtherColumns) -> list[str]:
    """Return a message if no identifier appears twice, so that the column of firms only numbers the rows."""
    if len(rows.names["firm"]) < (count := np.count_nonzero(data)) or count < FEWEST_VALUES:
        return []
    year = rows.numbers["year"][data]
    if year.min() == year.max() or np.bincount(rows.codes["firm"][data]).max() > 1:
        return []
    better = [heading for heading, names, codes in others(None) if _tells_firms(names, codes[data], year)]
    advice = " or ".join(column_flag("firm", heading) for heading in better[:3]) or "--column firm=THEIRS"
    return [
        f"{rows.runs[0].source}, column {rows.runs[0].headings['firm']!r}: no firm is seen twice, so this column seems "
        f"to number the rows. Name the one that follows a firm over the years: {advice}."
    ]
