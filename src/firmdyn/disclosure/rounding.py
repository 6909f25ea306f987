"""Round counts and estimates for release."""

import math
from collections.abc import Callable
from dataclasses import replace
from numbers import Real
from typing import Any

import pandas as pd

from firmdyn.core.options.disclosure import Disclosure
from firmdyn.disclosure.declaration import LEDGER, Aggregate
from firmdyn.disclosure.suppression import terms_of, values_of
from firmdyn.report.table import Cell, Table

CENSUS_STEPS = {100: 10, 1_000: 50, 10_000: 100, 100_000: 500, 1_000_000: 1_000}
"""The step for counts below each number. Beyond the last, counts keep four significant digits."""
_CENSUS_LEAST = 15
"""The Census Bureau does not tell apart the counts below this one, zero among them."""
LEDGER_COUNTS = ("firms_dropped", "rows_dropped", "firms_left", "rows_left")


def significant(value: float, digits: int) -> float:
    """Round to significant digits. A whole number below 10,000 may be a year or an age, and is not rounded."""
    if not math.isfinite(value) or (value % 1 == 0 and abs(value) < 10_000):
        return value
    return type(value)(float(f"{value:.{digits}g}"))


def rounded_count(count: float, rules: Disclosure) -> float:
    """Round a count of firms by the rules. A count that meets `min_firms` is never rounded to below it.

    Under the Census Bureau's rounding, 0 stands for any count under 15.
    """
    if not math.isfinite(count) or count == 0:
        return count
    step = 10
    if rules.round_counts == "census":
        if 0 < count < _CENSUS_LEAST:
            return type(count)(0)
        beyond = 10 ** (len(str(int(abs(count)))) - 4)
        step = next((step for limit, step in CENSUS_STEPS.items() if abs(count) < limit), beyond)
    # The Bureau's program rounds a half up in its steps, and to the even digit where it keeps four digits.
    to_even = rules.round_counts == "census" and abs(count) >= max(CENSUS_STEPS)
    rounded = step * (round(count / step) if to_even else math.floor(count / step + 0.5))
    return type(count)(rounded + step if count > 0 and rounded < min(count, rules.min_firms) else rounded)


def _mapped(column: pd.Series, change: Callable[[float], float]) -> pd.Series:
    """Apply `change` to a column's numbers. Cells that were suppressed keep their mark."""
    changed = [change(value) if isinstance(value, Real) else value for value in column.tolist()]  # type: ignore[arg-type]
    return pd.Series(changed, index=column.index, dtype=column.dtype)


def with_rounded_counts(name: str, frame: pd.DataFrame, declared: Aggregate, rules: Disclosure) -> pd.DataFrame:
    frame, terms = frame.copy(), terms_of(frame)
    columns = ["n_firms", *declared.counts, *declared.rounded, *(LEDGER_COUNTS if name == LEDGER else ())]
    for column in frame.columns.intersection(columns):
        frame[column] = _mapped(frame[column], lambda count: rounded_count(count, rules))
    is_count, is_share = terms.isin([*declared.count_terms, *declared.rounded_terms]), terms.isin(declared.share_terms)
    value = values_of(frame).name
    for column in frame.columns.intersection([value, "ci_low", "ci_high"]):  # the middle of an interval is the count
        frame.loc[is_count, column] = _mapped(frame.loc[is_count, column], lambda count: rounded_count(count, rules))
    if is_share.any():
        frame.loc[is_share, value] = _mapped(frame.loc[is_share, value], lambda share: significant(share, 2))
    return frame


def with_rounded_estimates(frame: pd.DataFrame, digits: int) -> pd.DataFrame:
    columns = [name for name, kind in frame.dtypes.items() if kind.kind == "f" or kind == "object"]
    rounded = {
        name: _mapped(frame[name], lambda x: significant(x, digits) if isinstance(x, float) else x) for name in columns
    }
    return pd.DataFrame({name: rounded.get(name, frame[name]) for name in frame})


def rounded_table(table: Table, digits: int) -> Table:
    """Round a finished table to significant digits, including the numbers that it computed from rounded ones."""

    def rounded(entry: Any) -> Any:
        if isinstance(entry, Cell):
            return replace(entry, **{name: rounded(value) for name, value in vars(entry).items()})
        return significant(float(entry), digits) if isinstance(entry, float) else entry

    return replace(table, rows=[{name: rounded(entry) for name, entry in row.items()} for row in table.rows])
