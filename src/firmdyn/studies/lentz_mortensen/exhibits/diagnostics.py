"""The tables that the paper does not number: groups, counterfactuals, identification and searches."""

import pandas as pd

from firmdyn.core.status import label_of
from firmdyn.inference.estimates import OK, SHARE
from firmdyn.report.context import Context
from firmdyn.report.table import Cell, Row, Table, ledger_table, no_table
from firmdyn.studies.lentz_mortensen.exhibits.labels import label
from firmdyn.studies.lentz_mortensen.exhibits.lookup import Lookup
from firmdyn.studies.lentz_mortensen.exhibits.notes import SIMULATED, SYMBOLS, draws_note, precision_notes, titled
from firmdyn.studies.lentz_mortensen.method.counterfactuals import TITLES
from firmdyn.studies.lentz_mortensen.method.identification import WEAK
from firmdyn.studies.lentz_mortensen.method.moments import LABELS
from firmdyn.studies.lentz_mortensen.method.printed import printed_parameters
from firmdyn.studies.lentz_mortensen.method.terms import FITTED, LOCAL_ERROR, MAIN_TERMS, MOMENT
from firmdyn.studies.lentz_mortensen.model import GIVEN

_SHOWN_AGES = (0, 5, 10, 19)
_AFFECTED = (
    "mean_value_added.first",
    "mean_value_added.last",
    "sd_value_added.first",
    "mean_productivity.first",
    "mean_productivity.last",
    "sd_productivity.first",
    "cor_productivity_value_added.first",
    "cor_productivity_employment.first",
    "cor_productivity_next.first",
    "cor_productivity_change.first",
    "cor_growth_value_added",
)


def sample_table(ledger: pd.DataFrame | None) -> Table:
    if ledger is None or ledger.empty:
        return no_table("The sample", "The moments came without their firms, so none was dropped here.")
    return ledger_table(ledger, ["The moments use the first two years and the last two. Entrants are left out."])


def groups_table(found: Lookup) -> Table:
    terms = {"Growth": "growth", "Selection": "share_selection", "Entry and exit": "share_entry"}
    terms |= {f"Fixed at birth, age {age}": f"{SHARE}{age}" for age in _SHOWN_AGES}
    rows: list[Row] = [
        {"Group": group, "Firms": int(found.firms[group])}
        | {heading: found.with_interval(group, FITTED, term) for heading, term in terms.items()}
        for group in found.groups
    ]
    notes = [
        "Brackets hold 95% intervals. The last columns are the share of the variance of log employment, among the "
        "firms that reach an age, that their type and their first product explain. The model implies it; no firm's "
        "age is used.",
        "The intervals are from the paper's standard errors."
        if found.is_printed
        else draws_note(found, found.lead, found.estimates),
    ]
    return Table("Growth, selection and the share fixed at birth", rows, notes, column_digits={"Growth": 4})


def counterfactuals_table(found: Lookup) -> Table:
    models = {"Model": FITTED} | {title: f"{FITTED}.{name}" for name, title in TITLES.items()}
    rows: list[Row] = [
        {"Moment": LABELS[name]}
        | {title: found.simulated(found.lead, model, MOMENT + name) for title, model in models.items()}
        for name in _AFFECTED
    ]
    notes = [f"{SYMBOLS} {SIMULATED} The steady state stays as it was estimated. At constant prices nothing grows."]
    return Table(titled(None, "What each source of variation does to the moments", found.lead), rows, notes)


def identification_table(found: Lookup, context: Context) -> Table:
    group, model = found.lead, found.estimated
    own, estimated = found.terms(group, model), printed_parameters(context.published).terms()
    names = {name.partition(".")[0] for name in estimated} - set(GIVEN)
    terms = [term for term in own if term.partition(".")[0] in names and not term.endswith(LOCAL_ERROR)]
    rows: list[Row] = []
    for term in dict.fromkeys([*terms, *MAIN_TERMS]):
        cell = found.with_error(group, model, term)
        row: Row = {"Term": label(term), "Estimate": cell}
        if found.is_printed:
            row["The paper's"] = found.with_error(group, FITTED, term)
        row["Local standard error"] = found.value(group, model, term + LOCAL_ERROR)
        rows.append(row | {"Verdict": "identified" if cell.status == OK else label_of(cell.status)})
    notes = [
        "The local standard error is the sandwich formula at the estimate, with the elasticity free if it was "
        f"estimated, and with parameters on a bound held there. Over {WEAK:.0%} of the estimate it marks weak "
        "identification. The simulation's noise makes it too small in the flattest directions, so it is a floor.",
        *precision_notes(found, group, model, context),
    ]
    title = "The estimate from the printed moments" if found.is_printed else "The estimate"
    return Table(titled(None, f"{title}, and how well it is identified", group), rows, notes, digits=4)


def searches_table(searches: pd.DataFrame) -> Table:
    """Tabulate where each search ended. If all of a group's searches failed, one row gives the reason."""
    has_any = searches["criterion"].notna().groupby(searches["group"]).transform("any")
    searches = searches[has_any | (searches["kind"] == "finish")]
    rows: list[Row] = [
        {
            "Group": end["group"],
            "Search": end["kind"] + ("" if end["kind"] in ("profile", "finish") else f" {end['number'] + 1}"),
            "Elasticity": end["substitution"],
            "Iterations": int(end["iterations"]) if end.get("iterations", 0) > 0 else None,
            "Criterion": Cell(end["criterion"], status=end["status"]),
        }
        for end in searches.to_dict("records")
    ]
    note = (
        "Where each search ended. A group's criteria are all on the same panels, and its finish starts at the lowest. "
        "Only a repeat, which measures the numerical error, has a weight and panels of its own."
    )
    return Table("The global search", rows, [note], column_digits={"Criterion": 1})
