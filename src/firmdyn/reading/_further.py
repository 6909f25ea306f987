"""The columns of a file that settings ask for besides the standard ones: measures, controls and weights.

While a file is parsed they go by prefixed names, so that none can be mistaken for a column of the reader's own.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from firmdyn.core._wanted import Wanted
from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.core.columns import SIZES
from firmdyn.core.errors import InputError
from firmdyn.core.options.reading import Reading
from firmdyn.core.wording import counted
from firmdyn.panel._weights import refuse_bad_weights, weight_notes
from firmdyn.panel.births.dating import CONFIRMED
from firmdyn.panel.life import ACTIVE, ACTIVITIES, any_activity, living
from firmdyn.panel.yearly import _STOCKS
from firmdyn.reading.columns._kinds import could_be_weights, kind_note, named_like_a_weight, why_codes
from firmdyn.reading.columns.layout import _CODES, _EITHER, _MEASURE, _NUMBER
from firmdyn.reading.rows import ParsedRows
from firmdyn.reading.source import Parsed, Source
from firmdyn.reading.values.cleaning import _blank
from firmdyn.reading.values.parsing import parse_numbers
from firmdyn.reading.values.suspect import NEGATIVE_CODES, suspected_code

FIRST_LOOK = 1_000_000
_IN_WORDS = {"sum": "their sum", "mean": "their mean", "last": "the last", "first": "the first"}


def _parsed_as(wanted: Wanted) -> dict[str, str]:
    """The name under which each column's numbers are parsed."""
    numbers = {name: (_MEASURE if name in wanted.measures else _NUMBER) + name for name in wanted.numbers}
    return numbers | {name: _EITHER + name for name in wanted.others}


def names_to_parse(wanted: Wanted) -> list[str]:
    """What `Source.parse` must keep. A column whose kind is still open is parsed both as text and as numbers."""
    for name in {ACTIVE, CONFIRMED} & {*wanted.numbers, *wanted.others}:
        raise InputError(f"firmdyn uses the name {name!r} for a column of its own. Give yours another name.")
    text = [name for name in wanted.text if name not in (*wanted.numbers, *wanted.others)]
    return [*text, *(_CODES + name for name in wanted.others), *_parsed_as(wanted).values()]


def _heading(rows: ParsedRows, name: str) -> str | None:
    return next((run.headings[name] for run in rows.runs if name in run.headings), None)


def standard_twins(rows: ParsedRows, wanted: Wanted) -> dict[str, str]:
    """For each measure whose column is also read as a standard size, that size."""
    sizes = {_heading(rows, size): size for size in SIZES if size in rows.numbers}
    return {name: sizes[heading] for name in wanted.measures if (heading := _heading(rows, _MEASURE + name)) in sizes}


def _why_text(rows: ParsedRows, name: str, data: BoolArray, numbers: FloatArray) -> str | None:
    """Say why a column holds codes, or return None if it holds quantities."""
    parsed_as = _EITHER + name
    for run, start, end in zip(rows.runs, rows.starts, rows.starts[1:], strict=False):
        if (values := run.values.get(parsed_as)) is None:
            continue
        if values.bad_text is not None and (matters := data[start + values.bad]).any():
            text, index = str(values.bad_text[matters.argmax()])[:60], values.bad[matters.argmax()]
            return f"{text!r} in {run.place(index)} is no number"
        labelled = [code for code in run.value_labels.get(parsed_as, ()) if not isinstance(code, str)]
        if values._are_categories or np.isin(numbers[start:end], labelled).any():
            return "its values are labelled"
    if np.r_[np.asarray(pc.match_substring_regex(rows.names[name], r"^0\d")), False][rows.codes[name][data]].any():
        return "it has leading zeros"
    return why_codes(name, numbers)


def _blank_codes(rows: ParsedRows, name: str, declared: BoolArray, reading: Reading) -> None:
    """Take the declared codes and Stata's extended missing values out of a column of text."""
    names = rows.names[name]
    is_missing = pc.or_(
        pc.is_in(names, pa.array(reading.missing_texts(), pa.string())), pc.match_substring_regex(names, r"^\.[a-z_]$")
    )
    rows.codes[name][declared | np.r_[np.asarray(is_missing), False][rows.codes[name]]] = -1


def _missing_codes(
    rows: ParsedRows, name: str, parsed_as: str, values: FloatArray, wanted: Wanted, notes: list[str]
) -> list[str]:
    """Treat undeclared codes for missing values as they are treated in a size. Returns what the user must settle."""
    known = values[~np.isnan(values)]
    is_size = name in wanted.measures and np.isin(known[known < 0], NEGATIVE_CODES).all()
    if is_size:
        _blank(values, values < 0, f"negative code[s], such as -9, in {name}", notes)
    if name in wanted.weights and (known < 0).any():
        return []  # the check of the weights names the row
    if np.isnan(values).all() or (code := suspected_code(values, signed=not is_size)) is None:
        return []
    return [
        f"{rows.place(int((values == code).argmax()), parsed_as)}: {code:.0f} looks like a code for a missing value "
        f"({counted(np.count_nonzero(values == code), 'row[s]')}). If it is, use --missing={code:.0f} "
        f"(`missing: [{code:.0f}]`). If it is a real number, use --missing=none (`missing: []`)."
    ]


def take_numbers(
    rows: ParsedRows, data: BoolArray, wanted: Wanted, reading: Reading, notes: list[str], *, trusted: bool
) -> tuple[dict[str, FloatArray], list[str]]:
    """Settle each further column's kind, and take those that are numbers out of `rows`, cleaned.

    Returns them by the settings' names, and a message for each problem that the user must settle.
    """
    numbers: dict[str, FloatArray] = {}
    unresolved, twins = [], standard_twins(rows, wanted)
    for name, parsed_as in _parsed_as(wanted).items():
        values = rows.numbers.pop(parsed_as).astype(np.float64, copy=False)
        parts = [run.values[parsed_as] for run in rows.runs if parsed_as in run.values]
        values[~data] = np.nan
        declared = np.isin(values, reading.missing_numbers())
        _blank(values, declared, f"declared code[s] in {name}", notes)
        if name in wanted.others:
            rows.codes[name], rows.names[name] = rows.codes.pop(_CODES + name), rows.names.pop(_CODES + name)
            notes.append(kind_note(name, reason := _why_text(rows, name, data, values)))
            if reason:
                _blank_codes(rows, name, declared, reading)
                continue
            for fault in filter(None, (part._fault for part in parts)):
                raise InputError(fault)
            del rows.codes[name], rows.names[name]
        elif name in wanted.text:
            notes.append(f"{name!r} is wanted both as numbers and as categories. It is read as numbers, so 07 is 7.")
        numbers[name] = values
        if name in twins:
            continue
        if marks := sum(part.suppressed for part in parts):
            notes.append(f"Taken as missing: {counted(marks, 'mark[s]')} of suppression in {name}.")
        if np.isnan(values).all():
            notes.append(f"{rows.runs[0].source}, column {name!r} holds no number.")
        elif reading.missing is None and not trusted:
            unresolved += _missing_codes(rows, name, parsed_as, values, wanted, notes)
        if name in wanted.measures and (negative := np.count_nonzero(values < 0)):
            notes.append(
                f"The measure {name!r} is negative in {counted(negative, 'row[s]')}. A measure must be in levels, "
                "because its logarithm is taken. If the column holds logarithms, give their exponential."
            )
    return numbers, unresolved


def own_activity(numbers: Mapping[str, FloatArray] | pd.DataFrame, wanted: Wanted) -> dict[str, BoolArray]:
    """The column that marks activity, for a panel whose only sizes are the user's own and that has idle rows."""
    if not wanted.measures or ACTIVE in numbers or any(name in numbers for name in ACTIVITIES):
        return {}
    active = any_activity((numbers[name] for name in wanted.measures), len(numbers["year"]))
    return {ACTIVE: active} if active.any() and not active.all() else {}


def check_weights(rows: ParsedRows, order: IntArray, wanted: Wanted, notes: list[str]) -> None:
    """Refuse a weight that cannot be used on a row of a firm's life, and count the weights that vary or are zero."""
    if not (names := [name for name in wanted.weights if name in rows.numbers]):
        return
    marks = own_activity(rows.numbers, wanted).get(ACTIVE)
    if marks is None:
        marks = any_activity((rows.numbers[name] for name in ACTIVITIES if name in rows.numbers), int(rows.starts[-1]))
    periods = {name: rows.numbers[name][order] for name in ("year", "month") if name in rows.numbers}
    columns = pd.DataFrame(periods, copy=False).assign(firm=rows.codes["firm"][order], position=order)
    lives = living(columns.assign(**{ACTIVE: marks[order] | ~marks.any()}))
    positions = lives["position"].to_numpy()
    for name in names:
        weights = rows.numbers[name][positions]

        def place(index: int, parsed_as: str = _parsed_as(wanted).get(name, name)) -> str:
            return rows.place(int(positions[index]), parsed_as)

        refuse_bad_weights(weights, place)
        notes += weight_notes(pd.DataFrame({"firm": lives["firm"], name: weights}, copy=False), name)


def period_rules(wanted: Wanted, twins: Mapping[str, str]) -> dict[str, str]:
    """How a year's value comes from its months or quarters, for each further column. See `sum_periods`."""
    rules = dict.fromkeys(wanted.names(), "first")
    for name in wanted.measures:
        rule = "mean" if name in wanted.stocks else _STOCKS.get(twins.get(name, ""), "sum")
        rules[name] = "mean" if rule == "sum" and name in wanted.unsummed else rule
    return rules | {name: "firm" for name in wanted.weights if name in rules}


def period_notes(wanted: Wanted, rules: Mapping[str, str]) -> list[str]:
    return [
        f"Of a year's periods, the measure {name!r} has {_IN_WORDS[rules[name]]}."
        + (" List it under `stocks` for their mean." if rules[name] == "sum" else "")
        for name in wanted.measures
        if rules[name] in _IN_WORDS
    ]


def unused_weights(source: Source, parsed: Parsed, data: BoolArray) -> list[str]:
    """The unused columns that look like sampling weights.

    Only a file with such a heading is read again, and beyond its first rows only if those do not settle the matter.
    """
    named = [heading for heading, label in parsed.unused.items() if named_like_a_weight(heading, label)]
    found: list[str] = []
    for most_rows in (FIRST_LOOK, math.inf)[: 1 + (len(data) > FIRST_LOOK)]:
        part = replace(source, most_rows=min(most_rows, source.most_rows))
        for heading, names, codes in part.other_columns(parsed, (set(named) - set(found)).__contains__):
            seen = np.unique(codes[data[: len(codes)] & (codes >= 0)])
            values = parse_numbers(names.take(seen), source.reading.missing_texts())
            numbers = values.numbers[~np.isin(values.numbers, [*source.reading.missing_numbers(), *NEGATIVE_CODES])]
            if len(values.bad) <= len(seen) / 10 and could_be_weights(numbers):
                found.append(heading)
    return found
