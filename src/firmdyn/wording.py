"""Counts in sentences."""

import re


def counted(count: object, text: str) -> str:
    """`counted(1, "firm[s] [has|have] a gap")` is "1 firm has a gap"."""
    form = r"\1" if count == 1 else r"\2"
    return f"{count:,} " + re.sub(r"\[(?:(\w+)\||(?=s\]))(\w*)\]", form, text)
