"""The names of a panel's standard columns."""

KEYS = ("firm", "year", "month", "quarter")
TEXT = ("firm", "industry", "region")
WHOLE = ("year", "month", "quarter", "birth_year", "age")
SIZES = (
    "employment",
    "sales",
    "materials",
    "labor_cost",
    "capital",
    "opening_capital",
    "value_added",
    "wage_bill",
)
_ENTRY_BY_CHANGE, _EXIT_BY_CHANGE = "entry_by_change", "exit_by_change"
_CHANGES = (_ENTRY_BY_CHANGE, _EXIT_BY_CHANGE)
"""The flags for a firm whose entry, or exit, is a merger, a take-over, a split or a change of legal form."""
STANDARD = ("firm", *WHOLE, "industry", "region", *SIZES, *_CHANGES)
_FURTHER = "firmdyn.further_columns"
"""The key, in a panel's `attrs` and in its Parquet file, of what is known of columns that are not standard.

Under it, `over_periods` has each column's rule in `sum_periods`, and `unused_weights` lists the headings that look like
sampling weights and that no study uses. `cautions` has the reader's notes that can change an answer, and
`accepted` the names of the checks that the user has overruled. `quantities` has the sizes that are not in money.
"""
