"""The titles and notes that several tables share."""

import pandas as pd

from firmdyn.core.status import Status
from firmdyn.panel.groups import EVERYONE
from firmdyn.report.context import Context
from firmdyn.report.table import bootstrap_note
from firmdyn.studies.lentz_mortensen.exhibits.lookup import Lookup
from firmdyn.studies.lentz_mortensen.method.terms import _NUMERICAL_ERROR, FITTED

SYMBOLS = "Y is value added, W the wage bill, and N* the wage bill over the year's mean wage."
SIMULATED = "The model's numbers are means over simulated panels, with their Monte Carlo errors in parentheses."
TOO_NARROW = "The coverage of the intervals has been measured only with the model's weight, and not with this one."
CORRELATED = (
    "The moments' covariance is not known, only their standard errors. The weight takes their correlations from the "
    "model, so the estimate and its errors are not those of the paper's method."
)
WIDENED = "Where the firms' moments vary more than the model's, a standard error is enlarged in proportion."
DIAGONAL = (
    "The moments' covariance is not known, only their standard errors. The weight is diagonal and the draws treat the "
    "moments as independent, so the estimate and its errors are not those of the paper's method."
)


def titled(number: int | None, title: str, group: str) -> str:
    return (f"Table {number}. " if number else "") + title + ("" if group == EVERYONE else f": {group}")


def _numerical_errors(found: Lookup, group: str, model: str) -> str:
    growth, selection = (found.value(group, model, term + _NUMERICAL_ERROR) for term in ("growth", "share_selection"))
    if pd.isna(growth):
        return ""
    return (
        f"Over fits of the same moments with other random numbers, growth has a standard deviation of {growth:.5f}, "
        f"and the selection share of {selection:.3f}."
    )


def precision_notes(found: Lookup, group: str, model: str, context: Context) -> list[str]:
    """Notes that say where a model's standard errors come from, and how many bootstrap replications failed."""
    if found.is_printed and model == FITTED:
        return ["Computed from the paper's printed parameters. The standard errors in parentheses are the paper's."]
    rows = found.estimates[(found.estimates["group"] == group) & (found.estimates["model"] == model)]
    notes = [draws_note(found, group, rows)]
    if rows["bootstrap_draws"].any():
        held = context.settings["bootstrap_substitution"] == "fixed"
        held |= Status.FIXED.leads(found.plain(group, model, "substitution").status)
        notes.append(
            "Standard errors are in parentheses"
            + (", and take the elasticity of substitution as known." if held else ".")
        )
    if numerical := _numerical_errors(found, group, model):
        notes.append(numerical)
    if found.value(group, "data", "has_covariance") == 0 and found.has(group, model, "growth"):
        notes.append(CORRELATED if found.has_model_weight(group) else DIAGONAL)
    return notes


def draws_note(found: Lookup, group: str, rows: pd.DataFrame) -> str:
    """A note on the bootstrap behind these rows: what it drew, how often it failed, and how reliable it is."""
    note, resamples = bootstrap_note(rows), "resamples of whole firms"
    if not rows["bootstrap_draws"].any():
        return note
    by_model = found.has_model_weight(group)
    if by_model and found.value(group, "data", "has_covariance") == 1:
        return f"{note.replace(resamples, 'panels simulated at the estimate')} {WIDENED}"
    if found.value(group, "data", "from_firms") == 0:
        note = note.replace(resamples, "normal draws of the moments")
    return note if by_model else f"{note} {TOO_NARROW}"
