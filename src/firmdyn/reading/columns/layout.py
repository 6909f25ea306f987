"""Where the standard columns lie in a table: long, wide with years in the headings, or one year named by the file."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from firmdyn.core.columns import _CHANGES, SIZES, TEXT
from firmdyn.core.errors import InputError
from firmdyn.core.options.conditions import ORDERINGS, Condition
from firmdyn.core.options.reading import Reading, _as_one, _as_several
from firmdyn.reading.columns._kinds import named_like_a_unit
from firmdyn.reading.columns.matching import _named_in, find_column, has_column, match_columns, standard_names
from firmdyn.reading.formats.raw import MOST_COLUMNS, RawTable

DEFLATOR = "deflator"
FROM_HEADINGS, FROM_NAME = "(year in the headings)", "(year in the file's name)"
TESTED_NUMBER, TESTED_TEXT = "(number) ", "(text) "
"""The prefixes for the name of a column that is read only to test a `where` condition."""
_MEASURE, _NUMBER, _EITHER = "(own measure) ", "(own number) ", "(own number or text) "
"""The prefixes under which a further column is parsed as numbers. Only the last allows values that are no numbers."""
_CODES = "(own codes) "
"""The prefix under which a further column whose kind is still open is parsed as text."""
_PART = "(part of the identifier) "
"""The prefix under which the second and later columns of an identifier are parsed."""
_UNITS = "(units) "
"""The prefix under which a column that may name each row's currency or unit is parsed."""
_MOST_UNITS = 4
BARE = "value"
"""The name given to the columns of a wide table whose headings are only years."""
_YEAR = r"(?<!\d)(1[89]\d\d|20\d\d)(?!\d)"
_SHORT_YEAR = re.compile(r"(\D*[^\W\d])[\s_.-]*(\d\d)")
_YEARS_BACK = re.compile(r"(?is)(.+?)\s+(?:last avail\.? (?:yr|year)\.?|year\s*-\s*(\d+))")
_LAST_YEAR = re.compile(r"(?i)last avail(\.|able)? (yr|year)\.?")
Split = Callable[[str], tuple[str, int] | None]
"""A function that splits a heading such as emp2001 into its stem and its year."""


@dataclass(frozen=True)
class Layout:
    columns: dict[str, str]
    """The file's name for each standard column."""
    slices: dict[int | None, dict[str, int]]
    """The position of each column: under None where years are a column, and otherwise under each year.

    Where headings count back from a column with each firm's last year, the keys are 0, -1 and so on.
    """
    subjects: list[str] = field(default_factory=list)
    """For each condition, the column that it tests."""
    offered: list[str] = field(default_factory=list)
    """The table's columns. In a wide table, those that differ only in the year are one."""
    unused: dict[str, str] = field(default_factory=dict)
    """The columns that are not read, each with its variable label or ""."""
    is_wide: bool = False
    _parts: list[str] = field(default_factory=list)
    """The columns that make up the identifier together with that of `firm`."""


def _stem(text: str) -> str:
    return " ".join(re.sub(r"\(\s*\)|\[\s*\]", "", text).split()).strip(" _.-").casefold() or BARE


def _split(heading: str) -> tuple[str, int] | None:
    years = re.findall(_YEAR, heading)
    return (_stem(re.sub(_YEAR, " ", heading)), int(years[0])) if len(years) == 1 else None


def _split_short(heading: str) -> tuple[str, int] | None:
    found = _SHORT_YEAR.fullmatch(heading)
    return (_stem(found[1]), int(found[2]) + (1900 if int(found[2]) >= 45 else 2000)) if found else None


def _split_back(heading: str) -> tuple[str, int] | None:
    found = _YEARS_BACK.fullmatch(heading)
    return (_stem(found[1]), -int(found[2] or 0)) if found else None


def _by_year(header: Sequence[str], split: Split) -> dict[str, dict[int, int]]:
    """For each stem that has several years, the position of each year: -1 if two columns claim it."""
    by_year: dict[str, dict[int, int]] = {}
    for position, heading in enumerate(header):
        if len(heading) < 200 and (found := split(heading.strip())):
            years = by_year.setdefault(found[0], {})
            years[found[1]] = -1 if found[1] in years else position
    return {stem: years for stem, years in by_year.items() if len(years) > 1}


def _wide_columns(header: Sequence[str], reading: Reading) -> dict[str, dict[int, int]]:
    """Find the columns that have a year in their heading, by stem and year.

    Two digits count as a year only after the name of a size, and not if they run from 01 to 12 like months.
    """
    if found := _by_year(header, _split_back) or _by_year(header, _split):
        return found
    short = _by_year(header, _split_short)
    is_named = any(theirs and _named_in(header, theirs) for name, theirs in reading.columns.items() if name in SIZES)
    has_size = any(set(standard_names(stem, reading.columns)) & set(SIZES) for stem in short)
    are_months = any(set(years) == set(range(2001, 2013)) for years in short.values())
    return short if has_size and not is_named and not are_months else {}


def header_score(row: Sequence[str], reading: Reading) -> int:
    """The number of standard columns that these headings would give."""
    names = {name for cell in row[:2000] if len(cell) < 200 for name in standard_names(cell, reading.columns)}
    if "firm" in names and (stems := _wide_columns(row[:2000], reading)):
        names |= {"year", *(name for stem in stems for name in standard_names(stem, reading.columns))}
    return len(names)


def _tested_column(condition: Condition, offered: list[str], columns: dict[str, str], source: str) -> str:
    """The file's name for the column that a condition tests."""
    is_standard = condition.column in columns and not has_column(offered, condition.column)
    return columns[condition.column] if is_standard else find_column(offered, condition.column, source)


def _subjects(offered: list[str], columns: dict[str, str], reading: Reading, source: str) -> list[tuple[str, str]]:
    """For each condition, the name under which its column is read, and the file's name for that column."""
    subjects = []
    for condition in reading.conditions():
        theirs = _tested_column(condition, offered, columns, source)
        roles = [name for name, heading in columns.items() if heading == theirs and name not in (*TEXT, *_CHANGES)]
        own = (TESTED_NUMBER if condition.operator in ORDERINGS else TESTED_TEXT) + condition.column
        subjects.append((roles[0] if roles else own, theirs))
    return subjects


def _named_year(table: RawTable) -> int | None:
    years = re.findall(_YEAR, table.name.rsplit(", sheet ")[-1].rsplit("/", 1)[-1]) or re.findall(_YEAR, table.name)
    return int(years[0]) if len(set(years)) == 1 else None


def _last_year_column(header: Sequence[str], source: str) -> str:
    for heading in filter(_LAST_YEAR.fullmatch, header):
        return heading
    raise InputError(
        f"{source}: its headings count years back from each firm's last, and no column says which year that is. "
        "Export it again with 'Last avail. year', or with absolute years."
    )


def _with_years(
    table: RawTable, reading: Reading
) -> tuple[list[str], dict[str, str | None], dict[str, dict[int, int]]]:
    """Treat years in the headings or in the file's name as if they were a column.

    Returns the columns on offer, the columns that the user named, and the positions of the wide columns.
    """
    header = [heading.strip() for heading in table.header]
    given, offered, by_year = dict(reading.columns), header, _wide_columns(header, reading)
    if {FROM_HEADINGS, FROM_NAME} & set(years_named := _as_several(given.get("year") or "")):
        del given["year"]
        if present := [one for one in years_named if has_column(header, one)]:
            given["year"] = _as_one(present)
    counts_back = any(min(years) < 0 for years in by_year.values())
    has_year = given.get("year") or any("year" in standard_names(heading, {}) for heading in header)
    if by_year and (counts_back or not has_year):
        taken = {position for years in by_year.values() for position in years.values()}
        offered = [*(heading for at, heading in enumerate(header) if at not in taken), *by_year, FROM_HEADINGS]
        given["year"] = (given.get("year") or _last_year_column(header, table.name)) if counts_back else FROM_HEADINGS
    else:
        by_year = {}
        if not has_year and _named_year(table):
            offered, given["year"] = [*header, FROM_NAME], FROM_NAME
    return offered, given, by_year


def find_layout(table: RawTable, reading: Reading, keep: Sequence[str], *, guess: bool) -> Layout:
    """Find where the standard columns are in a table.

    `keep` names further columns to carry along. One whose name begins with `TESTED_TEXT` may be absent.
    """
    if len(table.header) > MOST_COLUMNS:
        raise InputError(f"{table.name} has over {MOST_COLUMNS:,} columns. Save it with only those that you need.")
    offered, given, by_year = _with_years(table, reading)
    changes = reading._change_conditions()
    columns = match_columns(offered, given | dict.fromkeys(changes), guess=guess, source=table.name)
    wanted = columns | {name: _tested_column(one, offered, columns, table.name) for name, one in changes.items()}
    for name in (name for name in keep if name not in columns):
        if name.startswith((_MEASURE, _NUMBER, _EITHER, _CODES)):
            wanted[name] = find_column(offered, name.partition(") ")[2], table.name)
        elif not name.startswith(TESTED_TEXT):
            wanted[name] = find_column(offered, name, table.name)
        elif name.removeprefix(TESTED_TEXT) in offered:
            wanted[name] = name.removeprefix(TESTED_TEXT)
    tested = _subjects(offered, columns, reading, table.name)
    wanted |= dict(tested)
    if isinstance(reading.deflator, str):
        wanted[DEFLATOR] = find_column(offered, reading.deflator, table.name)
    parts = [find_column(offered, one, table.name) for one in _named_in(offered, given.get("firm") or columns["firm"])]
    wanted |= {f"{_PART}{at}": heading for at, heading in enumerate(parts[1:])}
    used = {*wanted.values(), "", FROM_HEADINGS, FROM_NAME}
    unused = {heading: table.meanings.get(heading, "") for heading in offered if heading not in used}
    if "unit_column" not in reading.accept:
        units = [one for one in offered if one not in (*columns.values(), *by_year) and named_like_a_unit(one)]
        wanted |= {_UNITS + heading: heading for heading in units[:_MOST_UNITS]}
    slices = _slices(table, wanted, by_year)
    return Layout(columns, slices, [name for name, _ in tested], offered, unused, bool(by_year), parts[1:])


def _slices(
    table: RawTable, wanted: dict[str, str], by_year: dict[str, dict[int, int]]
) -> dict[int | None, dict[str, int]]:
    header, elsewhere = [heading.strip() for heading in table.header], (*by_year, FROM_HEADINGS, FROM_NAME)
    fixed = {name: header.index(theirs) for name, theirs in wanted.items() if theirs not in elsewhere}
    if not by_year:
        return {_named_year(table) if wanted["year"] == FROM_NAME else None: fixed}
    varying = {name: by_year[theirs] for name, theirs in wanted.items() if theirs in by_year}
    if not varying:
        stems = " or ".join(map(repr, by_year))
        raise InputError(
            f"{table.name} has a column for each year. Say what they hold, as --column employment={stems}."
        )
    for name, years in varying.items():
        if -1 in years.values():
            raise InputError(f"{table.name}: two columns hold {wanted[name]} for one year. Remove one.")
    return {
        year: fixed | {name: years[year] for name, years in varying.items() if year in years}
        for year in sorted({year for years in varying.values() for year in years})
    }
