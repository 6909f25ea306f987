"""The conditions of `where`, as users write them. The Snakefile imports this, so it must not import numpy."""

import csv
import math
import re
from dataclasses import dataclass

from firmdyn.core.errors import InputError

ORDERINGS = ("<", "<=", ">", ">=")
_SPELLINGS = {"==": "=", "in": "=", "<>": "!=", "~=": "!=", "not in": "!="}
_COLUMN = r"""(?:"(?P<quoted>[^"]+)"|(?P<column>.+?))"""
_PRESENCE = re.compile(rf"(?is){_COLUMN}\s+is\s+(?P<negated>not\s+)?missing")
_COMPARISON = re.compile(rf"(?s){_COLUMN}\s*(?P<operator>==|!=|<>|~=|<=|>=|=|<|>)\s*(?P<values>.*)")
_MEMBERSHIP = re.compile(rf"(?is){_COLUMN}\s+(?P<operator>not in|in)\s+(?P<values>.+)")
_EXAMPLES = "such as indfmt=INDL, 'state!=AK,HI', 'sales>0' or 'sales is not missing'"


@dataclass(frozen=True)
class Condition:
    """What a row must meet to be kept."""

    text: str
    column: str
    operator: str
    """=, !=, one of `ORDERINGS`, missing or present."""
    values: tuple[str, ...] = ()


def as_number(text: str) -> float | None:
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) and "_" not in text else None


def _listed(text: str) -> tuple[str, ...]:
    """Values between commas, in brackets or not. A value that holds a comma is in quotes."""
    text = text[1:-1] if text[:1] + text[-1:] in ("[]", "()") else text
    quote = "'" if text.lstrip().startswith("'") else '"'
    cells = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True, quotechar=quote), [])
    return tuple(cell.strip() for cell in cells if cell.strip())


def parse_condition(text: str) -> Condition:
    text = text.strip()
    found = _PRESENCE.fullmatch(text) or _COMPARISON.fullmatch(text) or _MEMBERSHIP.fullmatch(text)
    if not found:
        raise InputError(
            f"{text!r} is no condition. Write one {_EXAMPLES}. In a shell, put it in quotes, or > and < are lost"
        )
    column = (found["quoted"] or found["column"]).strip()
    if found.re is _PRESENCE:
        return Condition(text, column, "present" if found["negated"] else "missing")
    operator, values = _SPELLINGS.get(found["operator"].lower(), found["operator"]), _listed(found["values"])
    if not values:
        raise InputError(f"{text!r} has no value. For empty cells, write '{column} is missing' or 'is not missing'")
    if re.search(r"(?i)(&|\||\sand\s|\sor\s).*[=<>]", found["values"]):
        raise InputError(f"{text!r} joins conditions. Give each by itself: a row is kept if it meets them all")
    if operator in ORDERINGS and (len(values) > 1 or as_number(values[0]) is None):
        raise InputError(f"{text!r}: {operator} needs one number, with a decimal point and no thousands separator")
    return Condition(text, column, operator, values)
