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
STANDARD = ("firm", *WHOLE, "industry", "region", *SIZES)
