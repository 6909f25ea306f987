"""The study's answer to "born different, or become different?"."""

import math
from dataclasses import replace

import pandas as pd

from firmdyn.inference.estimates import OK, SHARE
from firmdyn.report.answer import Answer, ex_ante_shares, in_words
from firmdyn.studies.abbring_campbell.lookup import Lookup

ASSUMES = (
    "Log size is one persistent state plus transitory noise, all shocks are normal, and a firm exits only when its "
    "owner's estimate of that state falls to a threshold."
)
MODEL = "stationary"
MISFIT = 0.1
"""The answer warns if the model misses the standard deviation of growth by this share, and misses its interval."""
FITS_BADLY = "fits badly: the model misses the spread of growth in the data"
EXAMINED_WITH = {
    **{"models": [MODEL], "horizon": 11, "max_firms": 2000, "starts": 0, "draws": 0},
    **{"table_draws": 0, "derivative_firms": 30, "histories": 10_000},
}


def _learning(found: Lookup, group: str) -> str:
    p_value = found.value(group, "learning", "signal_noise_var.p_value")
    if math.isnan(p_value):
        return "Learning was not tested."
    finding = "Owners appear to learn from a noisy signal" if p_value <= 0.05 else "There is no sign of learning"
    return f"{finding} (p = {p_value:.3f})."


def _misfit(found: Lookup, group: str) -> str:
    """Exit that does not depend on size makes the model overstate the noise, and this is where that shows."""
    data, model = (
        found.with_interval(group, "data", "growth_spread"),
        found.value(group, MODEL, "implied_growth_spread"),
    )
    if not abs(model - data.value) > MISFIT * data.value or data.ci_low <= model <= data.ci_high:
        return ""
    return (
        f" The model fits badly: growth has a standard deviation of {model:.2f} in it and {data.value:.2f} in the "
        "data, so do not rely on these shares."
    )


def _answer(found: Lookup, group: str) -> Answer:
    shares = ex_ante_shares(found.estimates, group, MODEL)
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
    if misfit := _misfit(found, group):
        shares = {age: replace(share, status=FITS_BADLY) for age, share in shares.items()}
    return Answer(group, sentence + caution + misfit, {f"{SHARE}{age}": shares[age], **terms}, shares)


def answers(estimates: pd.DataFrame) -> list[Answer]:
    found = Lookup(estimates)
    return [_answer(found, group) for group in found.groups]
