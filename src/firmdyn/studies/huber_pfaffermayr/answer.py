"""The study's answer for each group: what converges."""

import math
from collections.abc import Sequence

import pandas as pd

from firmdyn.panel.groups import EVERYONE
from firmdyn.report.answer import Answer, in_words
from firmdyn.report.table import Cell, Cells
from firmdyn.studies.huber_pfaffermayr.model import inherited_share

ASSUMES = "Size reverts at one rate to a mean that firms share, so nothing that a firm is born with lasts."
EXAMINED_WITH = {"age_groups": [], "size_classes": [], "draws": 0}
LEVEL = 0.05
MOMENTS = {
    "the variance": ("var", "wald_variance"),
    "the third moment": ("third", "wald_third_moment"),
    "skewness": ("skewness", "wald_skewness_difference"),
}
PLURALS = {
    "converges": "converge",
    "diverges": "diverge",
    "changes sign": "change sign",
    "shows no clear change": "show no clear change",
}


def verdict(initial: float, final: float, p_value: float) -> str:
    """To converge is to move toward zero, so a negative skewness that falls diverges."""
    if not p_value <= LEVEL:
        return "shows no clear change"
    if initial * final < 0:
        return "changes sign"
    return "converges" if abs(final) < abs(initial) else "diverges"


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _clause(cells: Cells, group: str, model: str) -> str:
    def value(term: str) -> float:
        return cells.plain(group, model, term).value

    if math.isnan(value("var_initial")):
        return f"there is no answer ({cells.plain(group, model, 'var_initial').status.split(':')[0]})"
    moments: dict[str, list[str]] = {}
    for name, (stem, test) in MOMENTS.items():
        drawn = value(f"{test}.p_value_bootstrap")
        p_value = value(f"{test}.p_value") if math.isnan(drawn) else drawn
        moments.setdefault(verdict(value(f"{stem}_initial"), value(f"{stem}_final"), p_value), []).append(name)
    parts = [f"{_listed(names)} {PLURALS[verb] if names[1:] else verb}" for verb, names in moments.items()]
    return ", while ".join(filter(None, [parts[0], _listed(parts[1:])]))


def sentence(cells: Cells, group: str) -> str:
    paper, direct = _clause(cells, group, "gmm"), _clause(cells, group, "direct")
    if paper == direct:
        return f"By the paper's method and by the direct comparison alike, {paper}."
    return f"By the paper's method {paper}; by the direct comparison {direct}."


def answers(estimates: pd.DataFrame) -> list[Answer]:
    cells, found = Cells(estimates), []
    for group in estimates["group"].unique():
        change, text = cells.with_interval(group, "direct", "change_variance"), sentence(cells, group)
        if math.isnan(change.value):
            found.append(Answer(group, text))
            continue
        text += " From a firm's first year to its last, the variance of log employment changes by "
        text += in_words(change, "+.3f") + "."
        headline = {"change_variance": change, "persistence": cells.with_interval(group, "gmm", "persistence")}
        found.append(Answer(group, text, headline))
    return found


def shares_from_birth(estimates: pd.DataFrame, ages: Sequence[int]) -> dict[int, Cell]:
    """What the growth equation implies if every firm is first seen at birth. The paper draws no such conclusion."""
    cells = Cells(estimates)
    values = {term: cells.plain(EVERYONE, "gmm", term).value for term in ("persistence", "var_initial", "var_shock")}
    return {age: Cell(share) for age in ages if not math.isnan(share := inherited_share(age, **values))}
