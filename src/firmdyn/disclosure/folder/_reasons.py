"""Each reason for suppressing a cell or withholding a file, in words for a checker who does not know firmdyn."""

from firmdyn.core.options.disclosure import Disclosure
from firmdyn.disclosure.evidence import DUMMY, FREEDOM, LARGEST, P_PERCENT
from firmdyn.disclosure.screening import UNDECLARED
from firmdyn.disclosure.suppression import DOMINATED, FEW, IMPLICIT, ONE_VALUE

PLAIN = "in_plain_words"
FOR_FILES = {
    "it is not drawn from screened aggregates": (
        "This file cannot be made from the numbers that passed the rules, and may hold rows of single firms."
    ),
    "every group is suppressed": (
        "No group of firms in this study passed the rules, so nothing is left to show. suppressed.csv says why."
    ),
    "its exhibits cannot be drawn without the suppressed cells": (
        "The study's tables and figures need numbers that failed the rules. suppressed.csv lists those numbers."
    ),
    "the step failed": "The computation did not finish, and its error message could quote a firm's row.",
    "the data check can name rows and small counts": (
        "This is the researcher's list of faults in the data. It can name single firms, so it is never released."
    ),
    "the study declares nothing for release": (
        "The study's program does not say which of its numbers may leave, so none of them was screened."
    ),
}
PARTS = (
    "A firm's part in a number is its value for a total or a mean, and the square of its value for a standard "
    "deviation. Where only logarithms enter, it is the squared distance of its logarithm from the mean. Skewness, "
    "kurtosis and their standard errors take higher powers."
)


def for_cells(rules: Disclosure) -> dict[str, str]:
    """Explain each rule that a cell can fail, with the thresholds in force."""
    limit = f"{rules.top_two_share:.0%} or more" if rules._fails_at_limit else f"over {rules.top_two_share:.0%}"
    dominated = (
        f"The {rules.largest} firms that add most to this number, or to its group's results, make up {limit} of it, "
        "so it would show roughly their values."
    )
    return {
        FEW: f"This number or its group rests on fewer than {rules.min_firms} firms, or would show so small a count.",
        DOMINATED: dominated,
        LARGEST: dominated,
        P_PERCENT: (
            "The firm that adds second most to this number could subtract its own part, and so estimate the largest "
            f"part to within {rules.p_percent:g}%."
        ),
        ONE_VALUE: "A median or another percentile is the value of a single firm.",
        IMPLICIT: (
            "This number is safe by itself. But adding it to or subtracting it from other numbers that pass would give "
            "a number for too few firms, or for firms of which one or two dominate. The column detail names them."
        ),
        FREEDOM: (
            f"The model has fewer than {rules.min_freedom} more observations than parameters, so its estimates come "
            "close to repeating the data."
        ),
        DUMMY: f"The model has a category, such as an industry or a year, of fewer than {rules.min_firms} firms.",
        UNDECLARED: "The study's program does not say which firms are behind this number, so it could not be checked.",
    }
