"""The further columns that settings ask for, in a panel that needs no reading: simulated, built in or a DataFrame."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from firmdyn.core._wanted import Wanted
from firmdyn.core.arrays import FloatArray
from firmdyn.core.columns import _FURTHER, SIZES, STANDARD
from firmdyn.core.errors import InputError
from firmdyn.core.settings import StudySettings
from firmdyn.core.wording import nearest
from firmdyn.panel._weights import firm_weights, weight_notes
from firmdyn.panel.life import living
from firmdyn.reading._further import own_activity, period_notes, period_rules
from firmdyn.reading.columns._kinds import could_be_weights, kind_note, named_like_a_weight, why_codes
from firmdyn.reading.formats.typed import as_array
from firmdyn.reading.values.parsing import parse_numbers


def require_columns(panel: pd.DataFrame, names: Iterable[str]) -> None:
    """Raise an error that suggests the nearest column if the panel lacks one of these."""
    for name in (name for name in names if name not in panel):
        known = [str(column) for column in panel.columns]
        mapping = f" Name yours with --column {name}=THEIRS, or under `columns:`." if name in STANDARD else ""
        raise InputError(
            f"A setting names a column that the panel lacks: there is no column {name!r}. It has "
            f"{', '.join(known[:30])}. {nearest(name, known)}{mapping}"
        )


def require_standard_columns(panel: pd.DataFrame, settings: StudySettings) -> None:
    """Refuse a control or a condition on a standard column that the panel lacks. The study itself names a size."""
    named = [*settings.number_columns(), *settings.other_columns()]
    require_columns(panel, (name for name in named if name in STANDARD and name not in SIZES))


def _as_numbers(panel: pd.DataFrame, name: str) -> FloatArray:
    column = panel[name]
    values = parse_numbers(as_array(column.astype("float64") if pd.api.types.is_bool_dtype(column) else column), [])
    unclear = [positions[0] for mark, (positions, _) in values.unclear.items() if mark not in values.decimal_marks]
    if len(values.decimal_marks) > 1:
        unclear.append(values.decimal_marks[","][0])
    if "," not in (*values.unclear, *values.decimal_marks):
        unclear = []  # a point is the decimal mark wherever nothing speaks of commas
    for at in [*values.bad[:1], *unclear][:1]:
        raise InputError(
            f"Firm {panel['firm'].iloc[at]} in {panel['year'].iloc[at]}, column {name!r}: {str(column.iloc[at])!r} "
            "cannot be read as a number. Correct it, or make it missing."
        )
    return values.numbers


def _as_text(column: pd.Series) -> pd.Series:
    return column.convert_dtypes().astype("string").astype("str") if pd.api.types.is_numeric_dtype(column) else column


def _why_text(column: pd.Series) -> str | None:
    """Say why a column holds codes, or return None if it holds quantities."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return "its values are labelled"
    distinct = pd.Series(column.dropna().unique())
    values = parse_numbers(as_array(distinct), [])
    if len(values.bad):
        return f"{str(distinct[values.bad[0]])[:60]!r} is no number"
    if not pd.api.types.is_numeric_dtype(column) and distinct.astype("str").str.match(r"0\d").any():
        return "it has leading zeros"
    return why_codes(str(column.name), values.numbers)


def with_further_columns(panel: pd.DataFrame, wanted: Wanted) -> tuple[pd.DataFrame, list[str]]:
    """A sorted panel with the wanted columns as reading a file would give them, and the notes on that."""
    require_columns(panel, wanted.names())
    columns: dict[str, FloatArray | pd.Series] = {}
    notes = []
    for name in wanted.names():
        is_number = name in wanted.numbers
        if name in wanted.others:
            notes.append(kind_note(name, reason := _why_text(panel[name])))
            is_number = not reason
        columns[name] = _as_numbers(panel, name) if is_number else _as_text(panel[name])
    panel = panel.assign(**columns)
    panel = panel.assign(**own_activity(panel, wanted))
    for name in wanted.weights:
        firm_weights(lives := living(panel), name)
        notes += weight_notes(lives, name)
    rules = period_rules(wanted, {})
    if "month" in panel or "quarter" in panel:
        notes += period_notes(wanted, rules)
    unused = [
        str(name)
        for name, column in ([] if wanted.weights else panel.items())
        if name not in wanted.names() and named_like_a_weight(str(name)) and pd.api.types.is_numeric_dtype(column)
        if could_be_weights(column.to_numpy(dtype=np.float64, na_value=np.nan))
    ]
    if rules or unused:
        panel.attrs = {
            **panel.attrs,
            _FURTHER: {**panel.attrs.get(_FURTHER, {}), "over_periods": rules, "unused_weights": unused},
        }
    return panel, notes
