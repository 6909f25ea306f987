"""The study's answer for each group."""

import pandas as pd

from firmdyn.inference.estimates import OK
from firmdyn.report.answer import Answer, in_words
from firmdyn.report.table import Cells


def answers(estimates: pd.DataFrame) -> list[Answer]:
    cells, found = Cells(estimates), []
    for group in estimates["group"].unique():
        slope = cells.with_interval(group, "ols", "size")
        sentence = f"Growth changes by {in_words(slope, '.3f')} with each log point of size. Gibrat's law says 0."
        found.append(Answer(group, sentence, {"size": slope}) if slope.status == OK else Answer(group, slope.status))
    return found
