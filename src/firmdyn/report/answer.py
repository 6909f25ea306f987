"""What one method says of one group, in the form that the report's first page compares across methods."""

import functools
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from firmdyn.inference.estimates import OK, SHARE
from firmdyn.panel.births import estimates as births
from firmdyn.panel.groups import NO_GROUP
from firmdyn.report.table import Cell, Cells, Table


@dataclass(frozen=True)
class Answer:
    group: str
    sentence: str
    """Plain words, with the interval; or why there is no answer."""
    headline: Mapping[str, Cell] = field(default_factory=dict)
    """The numbers of the sentence, by their terms."""
    shares: Mapping[int, Cell] = field(default_factory=dict)
    """By age in years, the share of the variance of log size that was fixed at birth, if the method implies it.

    All methods use one definition: the correlation of twins who share all that lasts of their birth year.
    """
    measure: str = ""
    """The size that the shares describe. Where it is empty, that is the study's setting `measure`."""
    gist: str = ""
    """The finding alone, for an answer whose sentence also says other things."""
    further: Mapping[str, Cell] = field(default_factory=dict)
    """Numbers of the sentence that are not about birth, by their terms. They too get macros."""


Answers = Callable[[pd.DataFrame], list[Answer]]
BY_ENTRY = {
    False: "A firm's first appearance is taken as its birth: --entry birth or --entry unknown settles that.",
    True: "A firm's first appearance is taken as its birth, as the settings say.",
}


def resting_on_births(answers: Answers) -> Answers:
    """Decorate a study's `answers`, so that each answer says if it takes first appearances as births.

    Where the data contradict that, a share at birth is replaced by the reason why none is given.
    """

    @functools.wraps(answers)
    def said(estimates: pd.DataFrame) -> list[Answer]:
        is_verdict = estimates["model"] == births.MODEL
        verdicts = {row.group: row for row in estimates[is_verdict].itertuples()}
        found = {}
        for answer in answers(estimates[~is_verdict]):
            verdict, sentence = verdicts.get(answer.group), answer.sentence
            rests = not answer.headline or any(stem in term for term in answer.headline for stem in births.AT_BIRTH)
            is_by_age = re.search(births.AGE_GROUP, answer.group)
            if verdict is not None and verdict.status != OK:
                refusal = (
                    f"{'These ages are in doubt' if is_by_age else 'No share at birth'}, because {verdict.status}."
                )
                sentence = refusal if rests and not is_by_age else f"{sentence} {refusal}"
            elif verdict is not None and (rests or is_by_age):
                sentence = f"{sentence} {BY_ENTRY[verdict.estimate == 1]}"
            gist = "" if verdict is not None and verdict.status != OK else answer.gist
            # Keyed by the sentence, so that a refusal is said once for a group and not once for each measure.
            found[answer.group, sentence] = replace(answer, sentence=sentence, gist=gist)
        return list(found.values())

    return said


def main_answer(answers: Sequence[Answer], estimates: pd.DataFrame) -> Answer:
    """The answer for the group with the most firms. Firms whose group is missing lead only if there are no others."""
    firms = estimates.groupby("group")["n_firms"].max()
    return max(answers, key=lambda answer: (NO_GROUP not in answer.group, firms.get(answer.group, 0)))


def ex_ante_shares(estimates: pd.DataFrame, group: str, model: str, stem: str = SHARE) -> dict[int, Cell]:
    """A model's terms `ex_ante_share.<age>` that have a number."""
    mine = estimates[(estimates["group"] == group) & (estimates["model"] == model)]
    terms = mine.loc[mine["term"].str.startswith(stem) & mine["estimate"].notna(), "term"]
    cells = Cells(mine)
    return dict(sorted((int(term.removeprefix(stem)), cells.with_interval(group, model, term)) for term in terms))


def in_words(cell: Cell, form: str = ".2f") -> str:
    """A number with its interval, for a sentence."""
    if math.isnan(cell.ci_low):
        return f"{cell.value:{form}} (no interval)"
    return f"{cell.value:{form}} (95% interval {cell.ci_low:{form}} to {cell.ci_high:{form}})"


def summary_table(answers: list[Answer], note: str) -> Table:
    rows = [{"Group": answer.group, "Answer": answer.sentence} for answer in answers]
    return Table("Born different, or become different?", rows, [note])
