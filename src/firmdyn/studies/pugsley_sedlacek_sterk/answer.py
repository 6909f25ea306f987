"""The study's answer for each group and panel."""

import math

import pandas as pd

from firmdyn.core.status import Status
from firmdyn.inference.estimates import OK, SHARE
from firmdyn.report.answer import Answer, ex_ante_shares, in_words, resting_on_births
from firmdyn.report.table import Cell, Cells
from firmdyn.studies.pugsley_sedlacek_sterk.method.terms import TWIN_SHARE


@resting_on_births
def answers(estimates: pd.DataFrame) -> list[Answer]:
    cells, found = Cells(estimates), []
    for group in estimates["group"].unique():
        shares = ex_ante_shares(estimates, group, "baseline")
        seen = {age: share for age, share in shares.items() if not Status.EXTRAPOLATED.leads(share.status)}
        if not seen:
            status = cells.plain(group, "baseline", f"{SHARE}0").status
            found.append(Answer(group, f"No answer ({status})."))
            continue
        young, old = min(seen), max(seen)
        headline = {f"{SHARE}{age}": seen[age] for age in (young, old)}
        gist = (
            f"Differences fixed before birth make up {in_words(seen[young], '.0%')} of the variance of log size at age "
            f"{young}, and {in_words(seen[old], '.0%')} at age {old}."
        )
        sentence = (
            f"{gist}{_caution(seen[old])} The autocovariances behind this are survivors', with no correction for exit."
        )
        key = (group, "structural", "output_without_selection")
        if key in cells and not math.isnan((change := cells.plain(*key)).value):
            headline[key[2]] = change
            elasticity = cells.value(group, "structural", "substitution")
            sentence += (
                f" In the structural model, output is {-change.value:.0%} lower without selection, a figure that "
                f"rests on an assumed elasticity of substitution of {elasticity:g}."
            )
            sentence += _caution(change)
        twins = ex_ante_shares(estimates, group, "baseline", TWIN_SHARE)
        shares = {age: twins.get(age, share) for age, share in seen.items()}
        found.append(Answer(group, sentence, headline, shares, gist=gist))
    return found


def _caution(cell: Cell) -> str:
    return "" if cell.status == OK else f" Take care ({cell.status})."
