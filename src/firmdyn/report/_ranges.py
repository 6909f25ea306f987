"""A share whose interval is wide is shown as that range. Its point would move with small changes to the sample."""

import math

from firmdyn.report.answer import in_words
from firmdyn.report.table import Cell

WIDEST_FOR_A_POINT = 0.2


def is_wide(share: Cell) -> bool:
    return share.ci_high - share.ci_low > WIDEST_FOR_A_POINT


def as_range(share: Cell) -> str:
    return f"{share.ci_low:.0%} to {share.ci_high:.0%}"


def in_brief(share: Cell) -> str:
    """The point, or the range if that is wide."""
    return as_range(share) if is_wide(share) else f"{share.value:.0%}"


def with_interval(share: Cell) -> str:
    """The point with its interval, or the range alone if that is wide."""
    return f"{as_range(share)} (95% interval)" if is_wide(share) else in_words(share, ".0%")


def point(share: Cell) -> float:
    """The value to draw, which is NaN if the range is wide."""
    return math.nan if is_wide(share) else share.value


def p_in_words(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"
