"""The study's answer for each group."""

import pandas as pd

from firmdyn.inference.estimates import OK
from firmdyn.report.answer import Answer, ex_ante_shares, in_words, resting_on_births
from firmdyn.studies.lentz_mortensen.exhibits.lookup import Lookup
from firmdyn.studies.lentz_mortensen.method.terms import FITTED, MISSED, REFITTED

MOST_FAULTY = 0.05


def _cautions(found: Lookup, group: str) -> list[str]:
    statuses = dict.fromkeys(found.plain(group, FITTED, term).status for term in ("growth", "share_selection"))
    said = [f"Take care ({status})." for status in statuses if status != OK]
    by_model = found.has_model_weight(group)
    has_interval = pd.notna(found.with_interval(group, FITTED, "share_selection").ci_low)
    if has_interval and not found.is_printed and not by_model:
        said.append("The intervals' coverage has not been measured with this weight.")
    if (missed := found.value(group, FITTED, MISSED)) > 0:
        said.append(f"The model misses {missed:.0f} of the moments by over three standard errors.")
    if found.value(group, "data", "has_covariance") == 0 and not found.is_printed:
        treated = "take the model's correlations" if by_model else "are treated as independent"
        said.append(f"The moments came without their covariance, and {treated}.")
    if (inflation := found.value(group, "data", "inflation")) > 0:
        said.append(
            f"That growth looks nominal: value added per worker rises by {inflation:.0%} a year. The model needs "
            "constant prices, so name a price index with --deflator."
        )
    if (faulty := found.value(group, "data", "faulty_share")) > MOST_FAULTY:
        said.append(f"{faulty:.0%} of the firms were dropped for gaps or unusable values, which distorts exit.")
    return said


def _refit(found: Lookup, group: str) -> str:
    """Our own estimate from the printed moments, as a sentence to follow that on the printed parameters."""
    if not found.has(group, REFITTED, "growth"):
        return ""
    growth, selection = (found.plain(group, REFITTED, term) for term in ("growth", "share_selection"))
    said = f" Our refit of its printed moments gives {growth.value:.2%} and a selection share of {selection.value:.0%}"
    return f"{said}." if growth.status == OK else f"{said} ({growth.status})."


@resting_on_births
def answers(estimates: pd.DataFrame) -> list[Answer]:
    found, said = Lookup(estimates), []
    for group in found.groups:
        growth, selection, entry = (
            found.with_interval(group, FITTED, term) for term in ("growth", "share_selection", "share_entry")
        )
        if not found.has(group, FITTED, "growth"):
            said.append(Answer(group, f"No answer ({growth.status})."))
            continue
        sentence = (
            f"Productivity grows by {in_words(growth, '.2%')} a year. Selection among types that are fixed at birth "
            f"accounts for {in_words(selection, '.0%')} of that, and entry and exit for {in_words(entry, '.0%')}."
        )
        if found.is_printed:
            sentence = f"At the paper's parameters, p{sentence[1:]}{_refit(found, group)}"
        headline = {"growth": growth, "share_selection": selection, "share_entry": entry}
        shares = ex_ante_shares(estimates, group, FITTED)
        whole = " ".join([sentence, *_cautions(found, group)])
        said.append(Answer(group, whole, headline, shares, "employment", gist=sentence))
    return said
