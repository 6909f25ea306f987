"""Counts in sentences."""

import difflib
import re
from collections.abc import Sequence


def counted(count: object, text: str) -> str:
    """`counted(1, "firm[s] [has|have] a gap")` is "1 firm has a gap"."""
    form = r"\1" if count == 1 else r"\2"
    return f"{count:,} " + re.sub(r"\[(?:(\w+)\||(?=s\]))(\w*)\]", form, text)


def nearest(word: str, known: Sequence[str]) -> str:
    """Return a question that suggests the known name nearest to an unknown one."""
    return f"Did you mean {difflib.get_close_matches(word, known, n=1, cutoff=0)[0]!r}?"
