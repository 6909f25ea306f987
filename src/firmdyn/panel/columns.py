"""The standard columns, and how a file's own names are matched to them."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence

from firmdyn.errors import InputError

KEYS = ("firm", "year", "month")
TEXT = ("firm", "industry", "region")
WHOLE = ("year", "month", "birth_year", "age")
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

# Single letters are left out on purpose: y is as often the year as output, and w a wage as a weight.
_OTHER_NAMES = {
    "firm": "firmid id idfirm firmno company companyid enterprise enterpriseid entid plant plantid establishment "
    "establishmentid estabid gvkey bvdid orgnr siren lbdnum",
    "year": "yr date period fyear fiscalyear jahr annee anno ano",
    "month": "mon mth",
    "birth_year": "birth born yearborn yearofbirth founded foundingyear yearfounded foundationyear startyear "
    "entryyear cohort",
    "age": "firmage",
    "industry": "sector ind industrycode nace nace2 naics sic sic2 isic",
    "region": "state province county nuts nuts2",
    "employment": "emp empl employees employ workers headcount fte nemp numemployees numberofemployees",
    "sales": "sale revenue revenues turnover output grossoutput receipts",
    "materials": "material intermediates intermediateinputs",
    "labor_cost": "labourcost laborcosts labourcosts personnelcosts staffcosts",
    "capital": "cap capitalstock fixedassets",
    "opening_capital": "laggedcapital capitallag",
    "value_added": "va gva",
    "wage_bill": "payroll wagesum",
}


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", name).casefold())


_GUESSES = {other: name for name in STANDARD for other in [_plain(name), *_OTHER_NAMES[name].split()]}


def standard_names(heading: str, given: Mapping[str, str | None]) -> list[str]:
    """The standard columns that a heading could be."""
    plain = _plain(heading)
    named = [name for name, theirs in given.items() if theirs and _plain(theirs) == plain]
    return named or ([_GUESSES[plain]] if plain in _GUESSES else [])


def match_columns(
    header: Sequence[str], given: Mapping[str, str | None], *, guess: bool, source: str
) -> dict[str, str]:
    """The file's name for each standard column: as `given`, else the standard name, else (with `guess`) a usual one.

    A given column that is not among the `KEYS` may be absent, since another file may have it.
    """
    found = {
        name: find_column(header, theirs, source)
        for name, theirs in given.items()
        if theirs and (name in KEYS or has_column(header, theirs))
    }
    free = [theirs for theirs in header if theirs not in found.values()]
    for name in STANDARD:
        if name in given:
            continue
        candidates = [theirs for theirs in free if _plain(theirs) == _plain(name)]
        if guess and not candidates:
            candidates = [theirs for theirs in free if _GUESSES.get(_plain(theirs)) == name]
            if name == "year":  # a date is the year only where nothing else is
                candidates = [one for one in candidates if _plain(one) not in ("date", "period")] or candidates
        if len(candidates) > 1:
            flags = " or ".join(f"--column {name}={_quoted(theirs)}" for theirs in candidates)
            raise InputError(f"{source}: {' and '.join(map(repr, candidates))} could each be {name}. Choose: {flags}.")
        if candidates:
            found[name] = candidates[0]
    for name in ("firm", "year"):
        if name not in found:
            raise InputError(
                f"{source}: no column for {name} among {_listed(header)}. "
                f"Name it with --column {name}=THEIRS, or under `columns:` in the config."
            )
    return {name: found[name] for name in STANDARD if name in found}


def has_column(header: Sequence[str], theirs: str) -> bool:
    return _plain(theirs) in map(_plain, header)


def find_column(header: Sequence[str], theirs: str, source: str) -> str:
    """The column called `theirs`, whatever its letter case and spacing."""
    alike = [name for name in header if name == theirs] or [name for name in header if _plain(name) == _plain(theirs)]
    if len(alike) > 1:
        raise InputError(f"{source}: {len(alike)} columns are called {theirs!r}. Rename all but one.")
    if not alike:
        close = difflib.get_close_matches(theirs, header, n=1)
        advice = f"Did you mean {close[0]!r}?" if close else "Name one of those."
        raise InputError(f"{source}: there is no column {theirs!r}. It has {_listed(header)}. {advice}")
    return alike[0]


def _quoted(name: str) -> str:
    return name if re.fullmatch(r"[\w.]+", name) else f'"{name}"'


def _listed(header: Sequence[str]) -> str:
    return ", ".join(map(repr, header[:30])) + (f" and {len(header) - 30} more" if len(header) > 30 else "")
