"""The study's answer for each group and measure."""

import math

import pandas as pd

from firmdyn.inference.estimates import OK
from firmdyn.report._ranges import in_brief, with_interval
from firmdyn.report.answer import Answer, in_words, resting_on_births
from firmdyn.report.table import Cell
from firmdyn.studies.fixed_at_birth.exhibits._controls import control_sentences
from firmdyn.studies.fixed_at_birth.exhibits._group_words import comparison_sentences
from firmdyn.studies.fixed_at_birth.exhibits.lookup import Result, results_in
from firmdyn.studies.fixed_at_birth.method.terms import CHECKS


def _claim(result: Result) -> str:
    share, variance = with_interval(result.share), f"of the variance of log {result.size}"
    if result.from_birth:
        return (
            f"Differences fixed at birth make up {share} {variance} at age {result.age}, if no {result.units} exited."
        )
    return (
        f"Too few {result.units} are seen from birth to say what is fixed then. Where they stood when first seen sets "
        f"{share} {variance} {result.age} years later."
    )


def _further(result: Result) -> dict[str, Cell]:
    return {} if math.isnan(result.foreseen.value) else {f"{result.measure}.foreseen": result.foreseen}


def _foreseen(result: Result) -> str:
    if math.isnan(result.foreseen.value):
        return ""
    when = f"at age {result.age}" if result.from_birth else f"{result.age} years later"
    share = in_words(result.foreseen, ".0%")
    return f"{result.known_by.capitalize()} predicts {share} of the variance {when}, with no process assumed."


def cautions(result: Result) -> list[str]:
    """What a reader must know of the share, the gravest first."""
    said = [] if result.share.status == OK else [f"Take care ({result.share.status})."]
    if moved := result.moved_by():
        values = ", ".join(f"{in_brief(cell)} {CHECKS[name]}" for name, cell in moved.items())
        is_outside = all(not result.share.ci_low <= cell.value <= result.share.ci_high for cell in moved.values())
        said.append(f"Checks move it{' beyond its interval' if is_outside else ''}: {values}.")
    if result.flag("threshold") and not result.from_birth:
        said.append(f"The file seems to lack small {result.units}, which lowers the share.")
    if result.flag("part_years"):
        said.append("First years are part years, so last years are left out.")
    return said


def _answer(result: Result) -> Answer:
    if math.isnan(result.share.value):
        sentence = f"No answer for {result.size} ({result.share.status}). {_foreseen(result)}"
        return Answer(result.group, sentence.strip(), measure=result.measure, further=_further(result))
    sentence = " ".join(
        filter(
            None,
            [
                _claim(result),
                _foreseen(result),
                *control_sentences(result),
                *comparison_sentences(result),
                *cautions(result),
            ],
        )
    )
    shares = result.by_age(result.terms.share) if result.from_birth else {}
    seen = {age: share for age, share in shares.items() if age in result.seen_ages()}
    return Answer(
        result.group,
        sentence,
        {f"{result.measure}.{result.share_term}": result.share},
        seen,
        result.measure,
        further=_further(result),
    )


@resting_on_births
def answers(estimates: pd.DataFrame) -> list[Answer]:
    return [_answer(result) for result in results_in(estimates)]
