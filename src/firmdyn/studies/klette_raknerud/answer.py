"""The study's answer for each group."""

import pandas as pd

from firmdyn.inference.estimates import OK
from firmdyn.report.answer import Answer, ex_ante_shares, in_words, resting_on_births
from firmdyn.report.table import Cells
from firmdyn.studies.klette_raknerud.exhibits.cautions import industry_note, rank_note
from firmdyn.studies.klette_raknerud.method.terms import NO_BIRTHS, PRESAMPLE

RATIO = "conditional_variance_ratio"


@resting_on_births
def answers(estimates: pd.DataFrame) -> list[Answer]:
    """The answer for each group.

    Its sentence reports the one-factor model. Its ex-ante shares come from the univariate model, which leaves out
    capital.
    """
    cells = Cells(estimates)
    found = []
    for group in estimates["group"].unique():
        sentence, headline = _said(cells, group)
        gist = ""
        if headline:
            term, words = (RATIO, "the ratio") if RATIO in headline else ("var_innovation", "a year's addition")
            cautions = industry_note(cells, group), rank_note(cells, group, term, words)
            gist = "No number to quote: the data reject its one factor." if cautions[1] else sentence
            sentence = " ".join(filter(None, [sentence, *cautions]))
        shares = ex_ante_shares(estimates, group, "univariate")
        found.append(Answer(group, sentence, headline, shares, _first_measure(estimates), gist))
    return found


def _first_measure(estimates: pd.DataFrame) -> str:
    terms = estimates.loc[estimates["model"] == "univariate", "term"]
    return next((term.partition(".")[2] for term in terms if term.startswith("loading_innovation.")), "")


def _said(cells: Cells, group: str) -> tuple[str, dict]:
    ratio = cells.with_interval(group, "rank1", RATIO)
    if ratio.status == NO_BIRTHS and (group, "rank1", f"var_{PRESAMPLE}") in cells:
        known = {term: cells.with_bootstrap(group, "rank1", term) for term in (f"var_{PRESAMPLE}", "var_innovation")}
        if all(cell.status == OK for cell in known.values()):
            old, yearly = (in_words(cell, ".3f") for cell in known.values())
            return (
                "It cannot tell, as no firm is seen from birth. The lasting differences that firms have when first "
                f"seen have a variance of {old}, and each year adds {yearly}.",
                known,
            )
    if ratio.status != OK:
        return f"No answer ({ratio.status}).", {}
    verdict = "" if pd.isna(ratio.ci_low) else ": neither clearly dominates"
    if ratio.ci_low > 1 or ratio.ci_high < 1:
        verdict = ": differences at birth weigh more" if ratio.ci_low > 1 else ": later changes weigh more"
    return (
        f"Among survivors, the variance of differences at birth over that of later changes is {in_words(ratio)}"
        f"{verdict}.",
        {RATIO: ratio},
    )
