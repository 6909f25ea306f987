"""What a file's years mean, and whether its rows are years, half-years, quarters or months."""

import numpy as np

from firmdyn.core.arrays import BoolArray, IntArray
from firmdyn.core.errors import InputError
from firmdyn.reading.rows import LAST_YEAR, ParsedRows

PERIOD_NAMES = {1: "years", 2: "half-years", 4: "quarters", 12: "months"}
_EPOCHS = {"Excel": "1899-12-30", "Stata or SAS": "1960-01-01", "R": "1970-01-01"}
ENOUGH_ROWS = 2_000_000


def dated_months(rows: ParsedRows, data: BoolArray, notes: list[str]) -> IntArray | None:
    """Each row's month, where the column of years holds dates or quarters. It may move a row to the year before."""
    year, parts = rows.numbers["year"], [run.values["year"] for run in rows.runs]
    if all(part.months is None for part in parts):
        return _five_digit_quarters(year, data)
    months, days = np.zeros((2, len(year)), dtype=np.int8)
    for part, start, end in zip(parts, rows.starts, rows.starts[1:], strict=False):
        if part.months is not None and part.days is not None:
            months[start:end], days[start:end] = part.months, part.days
    # Years of 52 or 53 weeks, and their quarters, end on the same weekday: at a month's end, or just after it.
    early, late = data & (days >= 1) & (days <= 7), data & (days >= 22)
    if (days[early] > 1).any() and late.sum() > data.sum() / 4 and (early | late).sum() > 0.95 * data.sum():
        year[early & (months == 1)] -= 1
        months[early] = (months[early] - 2) % 12 + 1
        notes.append(
            f"{early.sum():,} periods end in the first days of a month, as years of 52 weeks do. Each belongs to the "
            "month before, and in January to the year before."
        )
    return months.astype(np.int64) if months[data].all() else None


def _five_digit_quarters(year: np.ndarray, data: BoolArray) -> IntArray | None:
    """Recognise quarters that are written as five digits, such as 20141 for the first quarter of 2014."""
    if not 18000 < year[data.argmax()] < 22000 or set(np.unique(year[data] % 10)) != {1, 2, 3, 4}:
        return None
    months = 3 * np.nan_to_num(year % 10).astype(np.int64)
    year //= 10
    return months


def forget_closing_periods(rows: ParsedRows, data: BoolArray, columns: dict[str, str], notes: list[str]) -> None:
    """Drop an incomplete column of months or quarters if each firm has only one row a year.

    Such a column says when the accounts close, so its missing values are no fault.
    """
    for name in ("month", "quarter"):
        if name in rows.numbers and not (rows.numbers[name][data] > 0).all():
            keys = rows.codes["firm"][data].astype(np.int64) * 10_000 + rows.numbers["year"][data].astype(np.int64)
            if len(np.unique(keys)) == len(keys):
                del rows.numbers[name]
                notes.append(f"Firms have one row a year, so {columns.pop(name)!r} is not used.")


def periods_in_year(rows: ParsedRows, data: BoolArray, months: np.ndarray) -> int | None:
    """Infer the number of periods in a year from the usual step between a firm's rows.

    Returns None if no firm has two rows.
    """
    firm = rows.codes["firm"]
    chosen = data & (firm % (len(firm) // ENOUGH_ROWS + 1) == 0)
    period = (12 * rows.numbers["year"][chosen].astype(np.int64) + months[chosen]).astype(np.int64)
    steps = np.diff(np.unique((firm[chosen].astype(np.int64) << 20) + period))
    if not len(steps := steps[steps < 1 << 19]):
        return None
    return {1: 12, 2: 12, 3: 4, 4: 12, 6: 2}.get(int(np.quantile(steps, 0.4, method="lower")), 1)


def settle_frequency(
    rows: ParsedRows, data: BoolArray, dated: IntArray | None, columns: dict[str, str], notes: list[str]
) -> int:
    """The number of periods in a year. Unless it is 1, `month` then holds the last month of each row's period."""
    quarter = rows.numbers.pop("quarter", None)
    source = "month" if "month" in rows.numbers else "year" if quarter is None else "quarter"
    months = rows.numbers.pop("month", dated if quarter is None else 3 * quarter)
    if months is None:
        return 1
    count = periods_in_year(rows, data, months) or (12 if source == "month" else 1)
    if count == 1 and source != "year":
        notes.append(f"Firms have one row a year, so {columns[source]!r} is when accounts close. The panel is yearly.")
    elif count == 12 and source == "year":
        columns["month"] = columns["year"]
        notes.append(f"The dates in {columns['year']!r} are monthly, so the panel is too.")
    if count < 12:
        columns.pop("month", None)
    if count != 4:
        columns.pop("quarter", None)
    if count > 1:
        rows.numbers["month"] = (np.ceil(months * (count / 12) - 1e-6) * (12 // count)).astype(np.float32)
    return count


def settle_century(rows: ParsedRows, data: BoolArray, notes: list[str]) -> None:
    """Two-digit years beside birth years of four digits get the century of the latest birth."""
    year = rows.numbers["year"]
    if not (early := data & (year < 100)).any():
        return
    years = np.unique(year[data])
    if np.diff(years).max(initial=0) > 40:
        raise InputError(
            f"{rows.place(int(early.argmax()), 'year')}: the years run from {years[0]:.0f} to {years[-1]:.0f} with "
            "a long gap, so some have lost their century or are codes. Write every year with four digits."
        )
    births = rows.numbers.get("birth_year", year)[data]
    if len(births := births[(births > 1000) & (births < LAST_YEAR)]):
        century = 100 * np.ceil((np.quantile(births, 0.9) - years[-1]) / 100)
        year += century
        notes.append(f"The years have two digits and the birth years four: {years[0]:.0f} is {century + years[0]:.0f}.")


def settle_day_counts(rows: ParsedRows, data: BoolArray, notes: list[str]) -> None:
    """Convert birth dates that are counts of days to years, if only one program's starting date fits the data."""
    if "birth_year" not in rows.numbers:
        return
    birth, year = rows.numbers["birth_year"], rows.numbers["year"]
    counted = data & (birth > LAST_YEAR) & (birth < 80_000) & (birth != 9999)
    if counted.sum() <= np.count_nonzero(data & ~np.isnan(birth)) / 10 or len(np.unique(birth[counted])) < 2:
        return
    days = birth[counted].astype("timedelta64[D]")
    years = {
        name: (np.datetime64(day) + days).astype("datetime64[Y]").astype(int) + 1970 for name, day in _EPOCHS.items()
    }
    if [name for name, born in years.items() if (born <= year[counted]).mean() > 0.95] != ["Excel"]:
        options = ", ".join(f"{born[0]} in {name}" for name, born in years.items())
        raise InputError(
            f"{rows.place(int(counted.argmax()), 'birth_year')}: {days[0].astype(int)} looks like a date stored as a "
            f"count of days, which is {options}. Save the column as dates or as years."
        )
    birth[counted] = years["Excel"]
    notes.append(f"{counted.sum():,} birth dates are Excel's counts of days, and were converted to years.")
