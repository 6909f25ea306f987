"""The standard columns, and how a file's own names are matched to them."""

import difflib
import re
from collections.abc import Mapping, Sequence

from firmdyn.core.columns import KEYS, STANDARD
from firmdyn.core.errors import InputError
from firmdyn.core.options.reading import _as_several
from firmdyn.reading.columns._kinds import spell_ends
from firmdyn.reading.columns.usual_names import USUAL, guess_name, plain


def standard_names(heading: str, given: Mapping[str, str | None]) -> list[str]:
    """The standard columns that a heading could be."""
    named = [name for name, theirs in given.items() if theirs and _named_in([heading], theirs)]
    return named or ([guess.name] if (guess := guess_name(heading)) else [])


def _named_in(header: Sequence[str], theirs: str) -> list[str]:
    """Which of the headings that the user has listed for one column are in this header."""
    return [theirs] if has_column(header, theirs) else [one for one in _as_several(theirs) if has_column(header, one)]


def _guessed(name: str, free: Sequence[str], exact: list[str]) -> list[str]:
    """Return the headings that fit a standard column best.

    If two rare names fit equally well, neither is returned, and the user must choose.
    """
    ranks = {theirs: guess.rank for theirs in free if (guess := guess_name(theirs)) and guess.name == name}
    if exact and name != "age":  # beside a firm's age, `age` may be its owner's
        return exact
    best = min(ranks.values(), default=USUAL)
    candidates = [theirs for theirs in free if ranks.get(theirs) == best]
    return candidates if best == USUAL or len(candidates) == 1 or name in KEYS else []


def _only_candidate(name: str, free: list[str], source: str, *, guess: bool) -> str | None:
    candidates = [theirs for theirs in free if plain(theirs) == plain(name)]
    if guess:
        candidates = _guessed(name, free, candidates)
    if len(candidates) > 1:
        flags = " or ".join(f"--column {name}={_quoted(theirs)}" for theirs in candidates)
        raise InputError(f"{source}: {' and '.join(map(repr, candidates))} could each be {name}. Choose: {flags}.")
    return candidates[0] if candidates else None


def match_columns(
    header: Sequence[str], given: Mapping[str, str | None], *, guess: bool, source: str
) -> dict[str, str]:
    """The file's name for each standard column: as `given`, else the standard name, else (with `guess`) a usual one.

    A given column that is not among the `KEYS` may be absent, since another file may have it.
    """
    found = {
        name: find_column(header, (_named_in(header, theirs) or [theirs])[0], source)
        for name, theirs in given.items()
        if theirs and (name in KEYS or _named_in(header, theirs))
    }
    free = [theirs for theirs in header if theirs not in found.values()]
    for name in STANDARD:
        if name not in given and (candidate := _only_candidate(name, free, source, guess=guess)):
            found[name] = candidate
    if guess and "year" not in found and (part := next((name for name in KEYS[2:] if name in found), None)):
        found["year"] = found.pop(part)  # such as 2014Q1
    for name in ("firm", "year"):
        if name not in found:
            below = (
                "" if found else " If that is not the header, remove the rows above it: it must be in the first 100."
            )
            if name == "year" and (ends := spell_ends(header)):
                below += (
                    f" If the rows are spells from {ends[0]!r} to {ends[1]!r}, first write one row for each year of "
                    "a spell."
                )
            raise InputError(
                f"{source}: no column for {name} among {_listed(header)}. "
                f"Name it with --column {name}=THEIRS, or under `columns:` in the config.{below}"
            )
    return {name: found[name] for name in STANDARD if name in found}


def has_column(header: Sequence[str], theirs: str) -> bool:
    return plain(theirs) in map(plain, header)


def find_column(header: Sequence[str], theirs: str, source: str) -> str:
    """The column called `theirs`, whatever its letter case and spacing."""
    alike = [name for name in header if name == theirs] or [name for name in header if plain(name) == plain(theirs)]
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
