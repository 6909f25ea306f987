"""The data check: tables and a figure that describe a panel before any study has touched it."""

from collections.abc import Sequence

import pandas as pd

from firmdyn.reading.data_check import JUMP, DataCheck
from firmdyn.report.figure import Chart, new_figure, series, whole_ticks
from firmdyn.report.table import SERIOUS, Row, Table

UNKNOWN = (
    "Entries and exits are a firm's first and last year, and are unknown next to a year that the panel lacks. "
    "Any that the file marks as a merger or a like change are not counted."
)


def data_check_tables(survey: DataCheck, reading_notes: Sequence[str]) -> dict[str, Table]:
    """Tabulate what reading the file and `check_panel` found, the panel's sizes, and its coverage by year."""
    check = survey  # released programs may pass the argument by this name
    findings: list[Row] = [{"Step": "reading", "Finding": note} for note in reading_notes]
    findings += [
        {"Step": "checking", "Finding": problem, SERIOUS: "yes" if problem in check.warnings else ""}
        for problem in check.problems
    ]
    headings = {"not_positive": "Zero or less", "jumps": f"Changes over {JUMP:g}-fold"}
    sizes = check.sizes.rename(columns=lambda name: headings.get(name, name.capitalize()))
    years: list[Row] = [
        {"Year": str(row.pop("year")), **{key.capitalize(): None if pd.isna(n) else int(n) for key, n in row.items()}}
        for row in check.years.to_dict("records")
    ]
    return {
        "findings": Table("What reading and checking found", findings or [{"Finding": "Nothing to report."}]),
        "columns": Table("The panel's sizes", sizes.to_dict("records"), ["A size of zero or less has no logarithm."]),
        "years": Table("Coverage, entry and exit by year", years, [UNKNOWN]),
    }


def data_check_figures(survey: DataCheck) -> dict[str, Chart]:
    """Draw the number of firms and the rates of entry and exit by year, from the result of `check_panel`."""
    check = survey  # released programs may pass the argument by this name
    years = check.years.set_index("year")
    years = years.reindex(range(years.index.min(), years.index.max() + 1))
    figure, (left, right) = new_figure(1, 2, height=2.8)
    left.plot(years["firms"], **series(2))
    left.set(ylabel="Firms", ylim=(0, 1.1 * years["firms"].max()))
    for index, name in enumerate(("entries", "exits")):
        right.plot(100 * years[name] / years["firms"], label=name.capitalize(), **series(index))
    right.set_ylabel("Per cent of the year's firms")
    right.legend()
    for axes in (left, right):
        whole_ticks(axes)
    caption = f"A spike in both entries and exits often marks a change of register. {UNKNOWN}"
    return {"coverage": Chart("Coverage, entry and exit", caption, figure)}
