"""The study's answer for each group: what converges."""

import math
from collections.abc import Sequence
from functools import partial

import pandas as pd

from firmdyn.core.status import label_of
from firmdyn.inference.estimates import OK
from firmdyn.panel.groups import EVERYONE
from firmdyn.report.answer import Answer, in_words, resting_on_births
from firmdyn.report.table import Cell, Cells
from firmdyn.studies.huber_pfaffermayr.method.spans import PAPERS_TESTS, listed
from firmdyn.studies.huber_pfaffermayr.model import inherited_share, yearly_process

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
    """Say whether a moment converges, diverges or changes sign.

    A moment converges if it moves toward zero, so a negative skewness that falls further diverges.
    """
    if not p_value <= LEVEL:
        return "shows no clear change"
    if initial * final < 0:
        return "changes sign"
    return "converges" if abs(final) < abs(initial) else "diverges"


def _clause(cells: Cells, group: str, model: str) -> str:
    def value(term: str) -> float:
        return cells.plain(group, model, term).value

    if math.isnan(value("var_initial")):
        return f"there is no answer ({label_of(cells.plain(group, model, 'var_initial').status)})"
    moments: dict[str, list[str]] = {}
    for name, (stem, test) in MOMENTS.items():
        drawn = value(f"{test}.p_value_bootstrap")
        p_value = value(f"{test}.p_value") if math.isnan(drawn) else drawn
        moments.setdefault(verdict(value(f"{stem}_initial"), value(f"{stem}_final"), p_value), []).append(name)
    parts = [f"{listed(names)} {PLURALS[verb] if names[1:] else verb}" for verb, names in moments.items()]
    return ", while ".join(filter(None, [parts[0], listed(parts[1:])]))


def _years(cells: Cells, group: str, model: str) -> tuple[int, int]:
    return round(cells.value(group, model, "first_year")), round(cells.value(group, model, "last_year"))


def _of_the_distribution(cells: Cells, group: str) -> str:
    """A sentence on whether the size distribution itself changed.

    Only the model `two_dates` can show that. An age group has no such model, so its sentence is empty.
    """
    if not cells.has(group, "two_dates", "first_year"):
        return ""
    first, last = _years(cells, group, "two_dates")
    said = f"Among all firms of {first} and of {last}, {_clause(cells, group, 'two_dates')}."
    change = cells.with_interval(group, "two_dates", "change_variance")
    if math.isnan(change.value):
        return said
    return f"{said} The variance of log employment changes by {in_words(change, '+.3f')}."


def _by_the_paper(cells: Cells, group: str) -> str:
    """A sentence on the result of the paper's own tests: one-sided, at 5%, and with skewness in ratio form."""
    if not cells.has(group, "paper", "var_initial"):
        why = cells.status(group, "paper", "var_initial") if (group, "paper", "var_initial") in cells else "not fitted"
        return f"By the paper's method there is no answer ({why.split(':')[0]})."
    first, last = _years(cells, group, "paper")
    falling = [test for test in PAPERS_TESTS if cells.value(group, "paper", f"{test}.p_value_one_sided") <= LEVEL]
    finding = f"convergence in {listed([PAPERS_TESTS[test] for test in falling])}" if falling else "no convergence"
    said = f"By the paper's method, the firms seen in both {first} and {last} show {finding}."
    statuses = dict.fromkeys(cells.status(group, "paper", test) for test in ["mean_years", *falling] if falling)
    cautions = [status for status in statuses if status != OK]
    return f"{said} Take care ({'; '.join(cautions)})." if cautions else said


def sentence(cells: Cells, group: str) -> str:
    return " ".join(filter(None, [_of_the_distribution(cells, group), _by_the_paper(cells, group)]))


@resting_on_births
def answers(estimates: pd.DataFrame) -> list[Answer]:
    cells, found = Cells(estimates), []
    for group in estimates["group"].unique():
        sources = {"change_variance": "two_dates", "persistence": "gmm"}
        headline = {
            term: cells.with_interval(group, model, term)
            for term, model in sources.items()
            if cells.has(group, model, term)
        }
        found.append(
            Answer(
                group, sentence(cells, group), headline, measure="employment", gist=_of_the_distribution(cells, group)
            )
        )
    return found


def shares_from_birth(estimates: pd.DataFrame, ages: Sequence[int]) -> dict[int, Cell]:
    """The share of size variance fixed at birth, by age, if all firms are newborn at the first date.

    The growth equation implies these shares, but the paper does not compute them. They use the model `paper`, because
    average growth can be converted to a yearly process only if all firms are observed over the same span.
    """
    value = partial(Cells(estimates).value, EVERYONE, "paper")
    rho, shock = yearly_process(value("mean_years"), persistence=value("persistence"), var_shock=value("var_shock"))
    if math.isnan(rho):
        return {}
    yearly = {"persistence": rho, "var_initial": value("var_initial"), "var_shock": shock}
    return {age: Cell(inherited_share(age, **yearly)) for age in ages}
