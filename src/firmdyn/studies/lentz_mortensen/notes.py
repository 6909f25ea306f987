"""The titles and notes that several tables share."""

from firmdyn.panel.groups import EVERYONE
from firmdyn.report.context import Context
from firmdyn.report.table import bootstrap_note
from firmdyn.studies.lentz_mortensen.lookup import FITTED, Lookup

SYMBOLS = "Y is value added, W the wage bill, and N* the wage bill over the year's mean wage."
SIMULATED = "The model's numbers are means over simulated panels, with their Monte Carlo errors in parentheses."
TOO_NARROW = (
    "In simulations from the model, the bootstrap's 95% intervals for the shares of growth hold the truth only about "
    "four times in five."
)
DIAGONAL = (
    "The moments' covariance is not known, only their standard errors. The weight is diagonal and the draws treat the "
    "moments as independent, so the estimate and its errors are not those of the paper's method."
)


def titled(number: int | None, title: str, group: str) -> str:
    return (f"Table {number}. " if number else "") + title + ("" if group == EVERYONE else f": {group}")


def precision_notes(found: Lookup, group: str, model: str, context: Context) -> list[str]:
    """Where a model's standard errors come from, and how many draws failed."""
    if found.is_printed and model == FITTED:
        return ["Computed from the paper's printed parameters. The standard errors in parentheses are the paper's."]
    rows = found.estimates[(found.estimates["group"] == group) & (found.estimates["model"] == model)]
    notes = [bootstrap_note(rows)]
    if found.value(group, "data", "from_firms") == 0:
        notes = [notes[0].replace("resamples of whole firms", "normal draws of the moments")]
    if rows["bootstrap_draws"].any():
        held = context.settings["bootstrap_substitution"] == "fixed"
        held |= found.plain(group, model, "substitution").status.startswith("fixed")
        notes.append(
            "Standard errors are in parentheses"
            + (", and take the elasticity of substitution as known." if held else ".")
            + f" {TOO_NARROW}"
        )
    is_diagonal = found.value(group, "data", "has_covariance") == 0 and found.has(group, model, "growth")
    return [*notes, DIAGONAL] if is_diagonal else notes
