"""The study's answer to "born different, or become different?"."""

import math

import pandas as pd

from firmdyn.inference.estimates import OK, SHARE
from firmdyn.report.answer import Answer, ex_ante_shares, in_words, resting_on_births
from firmdyn.studies.abbring_campbell.exhibits.lookup import Lookup

MODEL = "stationary"
"""The paper's model. The answer uses it if it fits as well as the model with exit by chance."""


def _learning(found: Lookup, group: str, said: str) -> str:
    """A sentence on the test of learning. `said` is a status that the answer already states, so it is not repeated."""
    model = found.testing_learning(group)
    test = found.plain(group, model, "signal_noise_var.p_value")
    if math.isnan(test.value):
        return f"Learning was not tested ({test.status})."
    finding = "Owners appear to learn from a noisy signal" if test.value <= 0.05 else "There is no sign of learning"
    notes = [f"p = {test.value:.3f}"]
    if model != "learning":
        notes[0] += ", allowing for exit by chance"
        paper = found.plain(group, "learning", "signal_noise_var.p_value")
        if paper.status == OK and (paper.value <= 0.05) != (test.value <= 0.05):
            notes.append(f"the paper's test gives {paper.value:.3f}")
    if test.status not in (OK, said):
        notes.append(test.status)
    return f"{finding} ({'; '.join(notes)})."


def _chance(found: Lookup, group: str) -> str:
    hazard = in_words(found.with_interval(group, "chance_exit", "exit_hazard"), ".2%")
    return f"Each {found.period}, {hazard} of firms exit by chance, which the paper's model leaves out."


def _answer(found: Lookup, group: str) -> Answer:
    model = found.answering(group)
    shares = ex_ante_shares(found.estimates, group, model)
    terms = {term: found.with_interval(group, model, term) for term in ("persistence", "transitory_share_growth")}
    if not shares or any(math.isnan(cell.value) for cell in terms.values()):
        statuses = (found.status(group, model, term) for term in (*terms, f"{SHARE}0"))
        return Answer(group, f"No answer ({next(status for status in statuses if status != OK)}).")
    age, status = max(shares), terms["persistence"].status
    gist = (
        f"If no firm exited, differences at birth would be {in_words(shares[age], '.0%')} of the variance of log size "
        f"at age {age} (in years)."
    )
    sentences = [
        f"{gist} Persistence from {found.period} to {found.period} is "
        f"{in_words(terms['persistence'], '.3f')}, and transitory shocks are "
        f"{in_words(terms['transitory_share_growth'], '.0%')} of the variance of growth."
    ]
    if model != MODEL:
        sentences.append(_chance(found, group))
    sentences.append(_learning(found, group, status))
    tested = found.testing_learning(group)
    if found.value(group, tested, "signal_noise_var.p_value") <= 0.05:
        share = found.with_interval(group, tested, "transitory_share_growth")
        sentences.append(f"With learning, the transitory share of growth is {in_words(share, '.0%')}.")
    if (inflation := found.value(group, "data", "inflation")) > 0:
        sentences.append(f"Sales look nominal, growing by {inflation:.0%} a year, so each period's mean is taken out.")
    if status != OK:
        sentences.append(f"Take care ({status}).")
    return Answer(group, " ".join(sentences), {f"{SHARE}{age}": shares[age], **terms}, shares, gist=gist)


@resting_on_births
def answers(estimates: pd.DataFrame) -> list[Answer]:
    found = Lookup(estimates)
    return [_answer(found, group) for group in found.groups]
