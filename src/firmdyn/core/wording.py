"""Counts and other numbers in sentences."""

import difflib
import math
import re
from collections.abc import Sequence
from decimal import Decimal


def counted(count: object, text: str) -> str:
    """`counted(1, "firm[s] [has|have] a gap")` is "1 firm has a gap"."""
    form = r"\1" if count == 1 else r"\2"
    return f"{count:,} " + re.sub(r"\[(?:(\w+)\||(?=s\]))(\w*)\]", form, text)


def significant(value: float, digits: int = 6) -> str:
    """A number to so many significant digits, and never with an exponent: 310 for 3.1e+02, and 0.00005 for 5e-05."""
    return f"{Decimal(f'{value:.{digits}g}'):,f}" if math.isfinite(value) else str(value)


def nearest(word: str, known: Sequence[str]) -> str:
    """Return a question that suggests the known name nearest to an unknown one."""
    return f"Did you mean {difflib.get_close_matches(word, known, n=1, cutoff=0)[0]!r}?"
