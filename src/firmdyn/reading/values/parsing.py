"""Turning a run of a column's values, text or typed, into numbers or labels."""

import re
import unicodedata
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray

# Not available, not significant, keine Angabe, non disponible, sin datos, niet beschikbaar, ingen uppgift, brak danych.
_NOT_STATED = r"n[./]? ?[abcdmrsvz]\.?|k\.? ?a\.?|s[./] ?[do]\.?|i\. ?u\.?|b\. ?d\.?|not available"
_BLANK = rf"(?i)^(|\.|\.[a-z_]|{_NOT_STATED}|nan|nat|null|none|missing|\\n|<na>|#n/a|#nv)$"
_OPEN_BAND = r"\d\s*(\+(?!\d)|or more|and over|und mehr|et plus)|^\s*(>|≥|<|under|over)\D{0,3}\d"
BAND = rf"(?i)\d\s*(-|\u2013|to|bis|à|a|tot)\s*\d|{_OPEN_BAND}"
_SUPPRESSED = r"(?i)^([a-z]|[(\[]([a-z]|na)[)\]]|:\s?[a-z]?|\.{2,3}|…|[-\x{2013}\x{2014}]{1,3}|\*+|\?|<\s?\d+|conf\.?|confidential|suppressed|#[a-z/0]+[!?])$"  # noqa: E501
_SPACES = r"\s\x{a0}\x{202f}\x{2009}"
_EXPONENT = r"([eE][+-]?\d+)?"


@dataclass
class Values:
    """A run of a column as numbers, with NaN where there is none."""

    numbers: FloatArray
    bad: IntArray = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    """The positions of values that are neither a number nor a mark for a missing one."""
    bad_text: pa.Array | None = None
    suppressed: int = 0
    decimal_marks: dict[str, tuple[int, str]] = field(default_factory=dict)
    """For each mark that some value shows to be the decimal mark: the first such position, and its text."""
    unclear: dict[str, tuple[IntArray, str]] = field(default_factory=dict)
    """For each mark, the ambiguous values such as 1,234, and the text of the first.

    They were read as if the mark were the decimal mark.
    """
    months: np.ndarray | None = None
    """Each value's month if the values were dates, with 0 where the month is not known."""
    days: np.ndarray | None = None
    _are_categories: bool = False
    """Whether the file stores the values as categories, as it does a factor from R or pandas."""
    _fault: str = ""
    """Why the decimal mark cannot be settled, in a column that may yet be taken as text."""


def _matches(text: pa.Array, pattern: str) -> BoolArray:
    return np.asarray(pc.match_substring_regex(text, pattern).fill_null(False))


def blank_or_suppressed(text: pa.Array) -> BoolArray:
    return _matches(text, _BLANK) | _matches(text, _SUPPRESSED)


def _decoded(array: pa.Array) -> pa.Array:
    return array.dictionary_decode() if pa.types.is_dictionary(array.type) else array


def distinct_values(array: pa.Array) -> tuple[pa.Array, IntArray]:
    """The distinct values, with a null last, and each value's place among them."""
    coded = _decoded(array).dictionary_encode()
    values = pa.concat_arrays([coded.dictionary, pa.nulls(1, coded.dictionary.type)])
    return values, np.asarray(coded.indices.fill_null(len(values) - 1))


def trimmed(text: pa.Array) -> pa.Array:
    return pc.utf8_trim(text.cast(pa.string()).fill_null(""), " \t\r\n\u00a0\u202f\u2009\u200b\ufeff\x1a")


def _forms(mark: str, other: str) -> tuple[str, str]:
    """The patterns of numbers whose decimal mark can be `mark`, and of those in which it could group thousands."""
    grouped = rf"[1-9]\d{{0,2}}([{other}]\d{{2,3}})*[{other}]\d{{3}}"
    return rf"^[+-]?((\d+|{grouped})([{mark}]\d*)?|[{mark}]\d+){_EXPONENT}$", rf"^[+-]?[1-9]\d{{0,2}}[{mark}]\d{{3}}$"


def _parse_text(array: pa.Array, missing: list[str]) -> Values:
    original, place = distinct_values(array)
    text = trimmed(original)
    declared = np.asarray(pc.is_in(text, pa.array(missing, pa.string())))
    blank, suppressed = _matches(text, _BLANK) | declared, _matches(text, _SUPPRESSED)
    text = pc.replace_substring(text, "\N{MINUS SIGN}", "-")
    text = pc.replace_substring_regex(text, rf"^'|[{_SPACES}]*[$€£¥][{_SPACES}]*", "")
    text = pc.replace_substring_regex(text, r"^\((.*\d.*)\)$", r"-\1")
    spaced = _matches(text, rf"^[+-]?\d{{1,3}}([{_SPACES}'\x{{2019}}]\d{{3}})+([.,]\d+)?$")
    text = pc.if_else(spaced, pc.replace_substring_regex(text, rf"[{_SPACES}'\x{{2019}}]", ""), text)

    (as_point, unclear_point), (as_comma, unclear_comma) = (
        [_matches(text, pattern) & ~declared for pattern in _forms(*marks)] for marks in (".,", ",.")
    )
    unclear_point, unclear_comma = unclear_point & ~spaced, unclear_comma & ~spaced
    by_comma = (as_comma & ~as_point) | unclear_comma | (spaced & as_comma & _matches(text, ","))
    by_point = as_point & ~by_comma
    marked = _matches(text, "[.,]") & ~unclear_point & ~unclear_comma
    plain = pc.if_else(
        by_comma,
        pc.replace_substring(pc.replace_substring(text, ".", ""), ",", "."),
        pc.if_else(by_point, pc.replace_substring(text, ",", ""), "nan"),
    )
    numbers = np.asarray(plain.cast(pa.float64()))
    bad = np.flatnonzero((~np.isfinite(numbers) & ~blank & ~suppressed)[place])
    found = Values(numbers[place], bad, array.take(bad), int((suppressed & ~blank)[place].sum()))
    for mark, shows, unclear in ((".", by_point & marked, unclear_point), (",", by_comma & marked, unclear_comma)):
        if shows.any():
            first = int(shows[place].argmax())
            found.decimal_marks[mark] = (first, str(array[first]))
        if unclear.any():
            positions = np.flatnonzero(unclear[place])
            found.unclear[mark] = (positions, str(array[positions[0]]))
    return found


def _finite(numbers: FloatArray, array: pa.Array) -> Values:
    bad = np.flatnonzero(np.isinf(numbers))
    return Values(numbers, bad, array.take(bad))


def parse_numbers(array: pa.Array, missing: list[str]) -> Values:
    """Parse a column's values as numbers. `missing` lists further texts that stand for a missing value."""
    array = _decoded(array)
    if pa.types.is_integer(array.type) or pa.types.is_floating(array.type) or pa.types.is_decimal(array.type):
        return _finite(np.asarray(array.cast(pa.float64(), safe=False).fill_null(np.nan)), array)
    array = array.cast(pa.string())
    try:
        found = _finite(np.asarray(array.cast(pa.float64()).fill_null(np.nan)), array)
    except pa.ArrowInvalid:
        return _parse_text(array, missing)
    # Arrow has read every value with a decimal point. That is right if one value proves it, or none has a point.
    head = array[:500]
    proves = _matches(head, r"\.") & ~_matches(head, _forms(".", ",")[1])
    if proves.any():
        found.decimal_marks["."] = (int(proves.argmax()), str(head[proves.argmax()]))
    elif (data := array.buffers()[2]) is not None and (np.frombuffer(data, np.uint8) == ord(".")).any():
        return _parse_text(array, missing)
    return found


@dataclass(frozen=True)
class Labels:
    """A run of a column of identifiers or codes."""

    names: pa.Array
    places: IntArray | None
    """Each row's position in `names`. It is None if `names` already has one entry for each row."""

    def __len__(self) -> int:
        return len(self.names if self.places is None else self.places)


def parse_labels(array: pa.Array) -> Labels:
    if array.type == pa.string() and len(pc.unique(array[:1000])) == 1000:
        return Labels(array, None)  # as in a file sorted by year, where finding the distinct ones would save nothing
    distinct, places = distinct_values(array)
    if pa.types.is_floating(distinct.type):
        numbers = np.asarray(distinct.fill_null(np.nan))
        exact = np.abs(numbers) <= 2.0 ** (np.finfo(numbers.dtype).nmant + 1)
        whole = exact & (numbers == np.round(numbers))
        text = pc.if_else(
            whole, pa.array(np.where(whole, numbers, 0).astype(np.int64)).cast(pa.string()), distinct.cast(pa.string())
        )
        # Written so, a number whose type has dropped digits is refused like one that a spreadsheet has rounded.
        rounded = ~exact & np.isfinite(numbers)
        distinct = pc.replace_with_mask(
            text, rounded, pa.array([f"{value:E}" for value in numbers[rounded]], pa.string())
        )
    return Labels(distinct.cast(pa.string()), places)


def _written_out(text: pa.Array) -> pa.Array:
    """Write identifiers such as 1e+05 out in full, where no digit can have been lost.

    R writes 100000 that way because it is shorter, but a spreadsheet does so after rounding. No digit was lost if other
    identifiers of that length are written in full, or if none of the short forms has more than two digits.
    """
    short = _matches(text, r"^[1-9](\.\d*[1-9])?[eE]\+(0\d|1[0-4])$")
    forms = text.filter(short).to_pylist()
    lengths = set(pc.unique(pc.binary_length(text.filter(_matches(text, r"^\d+$")))).to_pylist())
    are_round = all(re.match(r"\d(\.\d)?e", form) for form in forms)
    numbers = [(form, str(int(Decimal(form)))) for form in forms]
    full = [
        whole if len(form) < len(whole) and (are_round or len(whole) in lengths) else form for form, whole in numbers
    ]
    return pc.replace_with_mask(text, short, pa.array(full, pa.string()))


def one_spelling(text: str) -> str:
    """Normalise a text, so that texts that look the same are equal.

    This matters because macOS stores accents as separate characters, and web pages have no-break spaces.
    """
    return re.sub("[\u00a0\u202f\u2009]", " ", unicodedata.normalize("NFC", text))


def _in_one_spelling(text: pa.Array) -> pa.Array:
    is_other = pc.invert(pc.string_is_ascii(text))
    if not pc.any(is_other).as_py():
        return text
    spelled = pa.array([one_spelling(one) for one in text.filter(is_other).to_pylist()], pa.string())
    return pc.replace_with_mask(text, is_other, spelled)


def _distinct_names(parts: list[pa.Array]) -> tuple[pa.Array, list[IntArray]]:
    """The distinct texts of all the parts, and the place of each part's texts among them.

    Looking up millions of texts is slow. In a file that is sorted by them, it is enough to compare neighbours.
    """
    whole = pa.chunked_array(parts, pa.string())
    # A file that is sorted by year fails the first test, before anything is copied.
    firsts = pa.chunked_array([part[:1] for part in parts], pa.string())
    if _ascends(firsts.drop_null()) and len(known := whole.drop_null()) and _ascends(known):
        is_new = np.r_[True, np.asarray(pc.not_equal(known[1:], known[:-1]))]
        names = pa.concat_arrays([*known.filter(is_new).chunks, pa.nulls(1, pa.string())])
        places = np.full(len(whole), len(names) - 1, dtype=np.int32)
        places[np.asarray(whole.is_valid())] = is_new.cumsum() - 1
        return names, np.split(places, np.cumsum(list(map(len, parts)))[:-1])
    coded = whole.dictionary_encode(null_encoding="encode")
    return coded.chunks[-1].dictionary, [np.asarray(chunk.indices) for chunk in coded.chunks]


def _ascends(texts: pa.ChunkedArray) -> bool:
    return bool(pc.all(pc.less_equal(texts[:-1], texts[1:]), min_count=0).as_py())


def unite_labels(runs: list[Labels], *, identifiers: bool) -> tuple[pa.Array, IntArray]:
    """The column's distinct labels, trimmed and sorted, and each row's place among them: -1 where it has none."""
    runs = [run for run in runs if len(run)]
    as_given, given_places = _distinct_names([run.names for run in runs])
    text = _in_one_spelling(trimmed(as_given))
    text = pc.if_else(_matches(text, r"^(|\.|NA|N/A|nan|NaN|NULL|<NA>|#N/A)$"), pa.scalar(None, pa.string()), text)
    # Spreadsheets protect leading zeros as ="007", and pandas writes a whole number beside a missing one as 7.0.
    if _matches(text, r"""^['=]|\.0$|[eE]\+""").any():
        text = _written_out(text)
        text = pc.replace_substring_regex(text, r"""^(?:="(.*)"|'(\d+))$""", r"\1\2")
        if identifiers or not _matches(text, r"^\d+\.\d*[1-9]").any():
            text = pc.replace_substring_regex(text, r"^(\d+)\.0$", r"\1")
    if text.null_count == 1 and text.fill_null("").equals(as_given.fill_null("")):  # They are distinct already.
        names, place = text, np.arange(len(text))
    else:
        names, place = distinct_values(text)
    order = np.asarray(pc.sort_indices(names))[:-1]
    rank = np.full(len(names), -1, dtype=np.int32)
    rank[order] = np.arange(len(order))
    final = rank[place]
    codes, start = np.empty(sum(map(len, runs)), dtype=np.int32), 0
    for run, places in zip(runs, given_places, strict=True):
        own = final[places]
        codes[start : (start := start + len(run))] = own if run.places is None else own[run.places]
    return names.take(order), codes
