"""Years, quarters, months and dates, as people and programs write them."""

import calendar
import re

import numpy as np
import pyarrow as pa

from firmdyn.reading.values.parsing import Values, blank_or_suppressed, distinct_values, trimmed

_MONTHS = {name.lower(): number for number, name in enumerate(calendar.month_abbr) if name}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_Q = r"(?:q|qtr|quarter|quartal|t|trim|trimestre|k|kv|kw)\.?"
_QUARTER = rf"(?:{_Q}\s?0?(?P<a>[1-4])|(?P<b>[1-4])(?:st|nd|rd|th|er|e|\.)?\s?{_Q}|(?P<c>iv|i{{1,3}}))"
_QUARTERS = [
    re.compile(pattern)
    for pattern in (
        rf"(?:fy)?\s?(?P<year>\d{{4}})[-/_.:\s]*{_QUARTER}",
        rf"{_QUARTER}[-/_.,\s]*(?:fy)?(?P<year>\d{{4}})",
        r"(?P<year>\d{4}):(?P<a>[1-4])",
    )
]
_NUMERIC_DATE = re.compile(r"(?:(\d\d?)[-/.]\s?)?(\d\d?)[-/.]\s?(\d{4})")
Period = tuple[float, float, float]
"""A year, month and day. What is not known is NaN."""


def _quarter_of(found: re.Match[str]) -> int:
    parts = found.groupdict()
    return int(parts["a"] or parts.get("b") or _ROMAN[parts["c"]])


def _period(text: str, day_first: bool | None) -> Period | None:
    """Parse a date or a period.

    A quarter or half-year gets its last month, and a fiscal year such as 2012-13 its first year.
    """
    number = re.sub(r"^([12])[.,'\s](\d{3})(?!\d)", r"\1\2", text)
    if found := re.fullmatch(r"(?:fy|y)?\s?([+-]?\d+)(?:[.,]0*)?", number):
        dated = re.fullmatch(r"((?:1[89]|2[01])\d\d)(0[1-9]|1[012])([0-3]\d)?", found[1])
        return (int(dated[1]), int(dated[2]), float(dated[3] or "nan")) if dated else (int(found[1]), np.nan, np.nan)
    if found := re.fullmatch(r"(\d{4})[-/.m](0?[1-9]|1[012])(?:[-/.](\d\d?))?", text):
        return (int(found[1]), int(found[2]), float(found[3] or "nan")) if found[3] or "." not in text else None
    if found := re.fullmatch(r"(?:fy)?\s?(\d{4})\s?[-/\u2013]\s?(\d\d|\d{4})", text):
        return (int(found[1]), np.nan, np.nan) if str(int(found[1]) + 1).endswith(found[2]) else None
    if found := next(filter(None, (pattern.fullmatch(text) for pattern in _QUARTERS)), None):
        return int(found["year"]), 3 * _quarter_of(found), np.nan
    if found := re.fullmatch(r"(\d{4})[-\s]?[hs]([12])", text):
        return int(found[1]), 6 * int(found[2]), np.nan
    if found := _NUMERIC_DATE.fullmatch(text):
        return int(found[3]), *_month_and_day(found[1], int(found[2]), day_first)
    found = re.fullmatch(r"(?:(\d\d?)[-.\s]*)?([a-z]{3})[a-z]*[-.\s]*(?:(\d\d?)(?:st|nd|rd|th)?,?\s)?(\d{4})", text)
    if found and found[2] in _MONTHS:
        return int(found[4]), _MONTHS[found[2]], float(found[1] or found[3] or "nan")
    return None


def _month_and_day(first: str | None, second: int, day_first: bool | None) -> tuple[float, float]:
    if first is None:
        return second if second <= 12 else np.nan, np.nan
    if max(int(first), second) > 12 or int(first) == second:
        day_first = int(first) > 12
    month, day = (second, int(first)) if day_first else (int(first), second)
    return (month, day) if day_first is not None and month <= 12 else (np.nan, np.nan)


def _day_comes_first(texts: list[str]) -> bool | None:
    """Whether the day comes before the month in dates such as 03/01/2015, or None if the column does not show it.

    A part that exceeds 12 in some date is the day. Failing that, a part that is always 1 is the day.
    """
    pairs = [(int(found[1]), int(found[2])) for text in texts if (found := _NUMERIC_DATE.fullmatch(text)) and found[1]]
    firsts, seconds = {first for first, _ in pairs}, {second for _, second in pairs}
    by_first, by_second = (max(parts, default=0) > 12 for parts in (firsts, seconds))
    if not by_first and not by_second:
        by_first, by_second = firsts == {1}, seconds == {1}
    return by_first if by_first != by_second else None


def _part_of_year(text: str, period: Period | None, part: str) -> float | None:
    if part == "month" and text.isalpha():
        return _MONTHS.get(text[:3])
    if part == "quarter" and (found := re.fullmatch(_QUARTER, text)):
        return _quarter_of(found)
    if period is None or np.isnan(period[1]):
        return period and period[0]
    return period[1] if part == "month" else (period[1] + 2) // 3


def parse_periods(array: pa.Array, missing: list[str], *, part: str = "year") -> Values:
    """Years, or with `part` months or quarters, from whole numbers, names or dates."""
    distinct, place = distinct_values(array)
    text = trimmed(distinct)
    written = text.to_pylist()
    texts = [re.sub(r"^'|[ T]\d\d?:\d\d.*$", "", value).lower() for value in written]
    blank, day_first = blank_or_suppressed(text), _day_comes_first(texts)
    periods = np.full((len(text), 3), np.nan, dtype=np.float32)
    for index, value in enumerate(texts):
        if written[index] in missing:
            blank[index] = True
        elif part != "year":
            periods[index, 0] = _part_of_year(value, _period(value, day_first), part)
        elif period := _period(value, day_first):
            periods[index] = np.clip(period, -1e9, 1e9)
    numbers, months, days = periods.T
    unreadable = np.isnan(numbers) & ~blank
    bad = np.flatnonzero(unreadable[place]) if unreadable.any() else np.empty(0, dtype=np.int64)
    found = Values(numbers[place], bad, text.take(place[bad]))
    if not np.isnan(months).all():
        found.months, found.days = (np.nan_to_num(parts).astype(np.int8)[place] for parts in (months, days))
    return found
