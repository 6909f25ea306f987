"""The study's answer to "born different, or become different?"."""

import math

import pandas as pd

from firmdyn.inference.estimates import OK
from firmdyn.report.answer import SHARE, Answer, ex_ante_shares, in_words
from firmdyn.studies.abbring_campbell.lookup import Lookup

ASSUMES = (
    "Log size is one persistent state plus transitory noise, all shocks are normal, and a firm exits only when its "
    "owner's estimate of that state falls to a threshold."
)
MODEL = "stationary"


def _learning(found: Lookup, group: str) -> str:
    p_value = found.value(group, "learning", "scaled_ratio.p_value")
    if math.isnan(p_value):
        return "Learning could not be tested."
    finding = (
        "Owners appear to learn the state from a noisy signal" if p_value < 0.05 else "There is no sign of learning"
    )
    return f"{finding} (p = {p_value:.3f})."


def _answer(found: Lookup, group: str) -> Answer:
    shares = ex_ante_shares(found.frame, group, MODEL)
    terms = {term: found.with_interval(group, MODEL, term) for term in ("persistence", "transitory_share_growth")}
    if not shares or any(math.isnan(cell.value) for cell in terms.values()):
        statuses = (found.status(group, MODEL, term) for term in (*terms, f"{SHARE}0"))
        return Answer(group, f"No answer ({next(status for status in statuses if status != OK)}).")
    age, status = max(shares), terms["persistence"].status
    sentence = (
        f"If no firm exited, differences at birth would be {in_words(shares[age], '.0%')} of the variance of log size "
        f"at age {age} (in years). Persistence from {found.period} to {found.period} is "
        f"{in_words(terms['persistence'], '.3f')}, and transitory shocks are "
        f"{in_words(terms['transitory_share_growth'], '.0%')} of the variance of growth. {_learning(found, group)}"
    )
    caution = "" if status == OK else f" Take care ({status})."
    return Answer(group, sentence + caution, {f"{SHARE}{age}": shares[age], **terms}, shares)


def answers(estimates: pd.DataFrame) -> list[Answer]:
    found = Lookup(estimates)
    return [_answer(found, group) for group in found.groups]
