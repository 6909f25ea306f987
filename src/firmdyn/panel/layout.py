"""Where the standard columns lie in a table: long, wide with years in the headings, or one year named by the file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from firmdyn.errors import InputError
from firmdyn.panel.columns import TEXT, find_column, has_column, match_columns, standard_names
from firmdyn.panel.conditions import ORDERINGS
from firmdyn.panel.formats.raw import MOST_COLUMNS, RawTable
from firmdyn.panel.options import Reading

DEFLATOR = "deflator"
FROM_HEADINGS, FROM_NAME = "(year in the headings)", "(year in the file's name)"
TESTED_NUMBER, TESTED_TEXT = "(number) ", "(text) "
"""Before the name of a column that is read only for a condition."""
BARE = "value"
"""What the headings of a wide table are called where they are years and nothing else."""
_YEAR = r"(?<!\d)(1[89]\d\d|20\d\d)(?!\d)"


@dataclass(frozen=True)
class Layout:
    columns: dict[str, str]
    """The file's name for each standard column."""
    slices: dict[int | None, dict[str, int]]
    """The position of each column: under None where years are a column, and otherwise under each year."""
    subjects: list[str]
    """For each condition, the column that it tests."""
    offered: list[str]
    """The table's columns. In a wide table, those that differ only in the year are one."""

    @property
    def is_wide(self) -> bool:
        return self.columns["year"] == FROM_HEADINGS


def _split(heading: str) -> tuple[str, int] | None:
    years = re.findall(_YEAR, heading)
    return (re.sub(_YEAR, " ", heading).strip(" _.-()[]") or BARE, int(years[0])) if len(years) == 1 else None


def header_score(row: Sequence[str], reading: Reading) -> int:
    """The number of standard columns that these headings would give."""
    names = {name for cell in row[:2000] if len(cell) < 200 for name in standard_names(cell, reading.columns)}
    split = [found for cell in row[:2000] if len(cell) < 200 and (found := _split(cell))]
    if "firm" in names and len(split) > 1:
        names |= {"year", *(name for stem, _ in split for name in standard_names(stem, reading.columns))}
    return len(names)


def _subjects(offered: list[str], columns: dict[str, str], reading: Reading, source: str) -> list[tuple[str, str]]:
    """For each condition, the name under which its column is read, and the file's name for that column."""
    subjects = []
    for condition in reading.conditions():
        is_standard = condition.column in columns and not has_column(offered, condition.column)
        theirs = columns[condition.column] if is_standard else find_column(offered, condition.column, source)
        roles = [name for name, heading in columns.items() if heading == theirs and name not in TEXT]
        own = (TESTED_NUMBER if condition.operator in ORDERINGS else TESTED_TEXT) + condition.column
        subjects.append((roles[0] if roles else own, theirs))
    return subjects


def find_layout(table: RawTable, reading: Reading, keep: Sequence[str], *, guess: bool) -> Layout:
    """`keep` are further columns to carry along."""
    if len(table.header) > MOST_COLUMNS:
        raise InputError(f"{table.name} has over {MOST_COLUMNS:,} columns. Save it with only those that you need.")
    header = [heading.strip() for heading in table.header]
    by_year: dict[str, dict[int, int]] = {}
    for position, heading in enumerate(header):
        if split := _split(heading):
            if split[1] in by_year.setdefault(split[0].casefold(), {}):
                by_year[split[0].casefold()][split[1]] = -1
            by_year[split[0].casefold()].setdefault(split[1], position)
    by_year = {stem: years for stem, years in by_year.items() if len(years) > 1}
    named_years = re.findall(_YEAR, table.name.rsplit(", sheet ")[-1].rsplit("/", 1)[-1]) or re.findall(
        _YEAR, table.name
    )

    given, offered = dict(reading.columns), header
    if given.get("year") in (FROM_HEADINGS, FROM_NAME):
        del given["year"]
    if not given.get("year") and not any("year" in standard_names(heading, {}) for heading in header):
        if by_year:
            taken = {position for years in by_year.values() for position in years.values()}
            offered = [*(heading for at, heading in enumerate(header) if at not in taken), *by_year, FROM_HEADINGS]
            given["year"] = FROM_HEADINGS
        elif len(set(named_years)) == 1:
            offered, given["year"] = [*header, FROM_NAME], FROM_NAME

    columns = match_columns(offered, given, guess=guess, source=table.name)
    wanted = columns | {name: find_column(offered, name, table.name) for name in keep if name not in columns}
    tested = _subjects(offered, columns, reading, table.name)
    wanted |= dict(tested)
    subjects = [name for name, _ in tested]
    if isinstance(reading.deflator, str):
        wanted[DEFLATOR] = find_column(offered, reading.deflator, table.name)
    if columns["year"] != FROM_HEADINGS:
        positions = {name: header.index(theirs) for name, theirs in wanted.items() if theirs != FROM_NAME}
        only_year = int(named_years[0]) if columns["year"] == FROM_NAME else None
        return Layout(columns, {only_year: positions}, subjects, offered)

    fixed = {name: header.index(theirs) for name, theirs in wanted.items() if theirs not in (*by_year, FROM_HEADINGS)}
    varying = {name: by_year[theirs] for name, theirs in wanted.items() if theirs in by_year}
    if not varying:
        stems = " or ".join(map(repr, by_year))
        raise InputError(
            f"{table.name} has a column for each year. Say what they hold, as --column employment={stems}."
        )
    for name, years in varying.items():
        if -1 in years.values():
            raise InputError(f"{table.name}: two columns hold {wanted[name]} for one year. Remove one.")
    return Layout(
        columns,
        {
            year: fixed | {name: years[year] for name, years in varying.items() if year in years}
            for year in sorted({year for years in varying.values() for year in years})
        },
        subjects,
        offered,
    )
