"""Tables 1 to 15. The first six are for all firms, and the rest for the three largest groups."""

from firmdyn.report.answer import summary_table
from firmdyn.report.context import Context, Results
from firmdyn.report.table import Cell, Entry, Row, Table, no_table
from firmdyn.studies.lentz_mortensen.answer import answers
from firmdyn.studies.lentz_mortensen.exhibits import diagnostics
from firmdyn.studies.lentz_mortensen.exhibits.labels import COMPONENT_LABELS, ECONOMY, OF_TYPES, SOURCES, label
from firmdyn.studies.lentz_mortensen.exhibits.lookup import Lookup
from firmdyn.studies.lentz_mortensen.exhibits.notes import SIMULATED, SYMBOLS, precision_notes, titled
from firmdyn.studies.lentz_mortensen.exhibits.recovery import recovery_table
from firmdyn.studies.lentz_mortensen.method._griliches_regev import GRILICHES_REGEV
from firmdyn.studies.lentz_mortensen.method.counterfactuals import TITLES
from firmdyn.studies.lentz_mortensen.method.moments import LABELS
from firmdyn.studies.lentz_mortensen.method.printed import printed_terms
from firmdyn.studies.lentz_mortensen.method.terms import FITTED, MOMENT, REFITTED, WITH_ENTRY
from firmdyn.studies.lentz_mortensen.study import STUDY

GAP = "Gap, in the data's standard errors"
_CONJECTURE = (
    "Most gaps from the paper's simulation vanish if its code had two errors: first-year products that are too young, "
    "and one year of growth too many. That is our conjecture: we have not seen the code. Our numbers have neither."
)


def _period(found: Lookup, group: str) -> str:
    first, years = found.value(group, "data", "first_year"), found.value(group, "data", "years")
    span = f"from {first:.0f} to {first + years - 1:.0f}" if first > 0 else f"for {years:.0f} years"
    return f"{found.firms[group]:,} firms, followed {span}."


def correlations_table(found: Lookup, context: Context) -> Table:
    group, sizes = found.lead, {"N": "workers", "N*": "employment", "Y": "value_added"}
    rows: list[Row] = []
    notes = [f"The first year. N is employment. {SYMBOLS}"]
    for name, productivity in {"Y/N": "raw_productivity", "Y/N*": "productivity"}.items():
        terms = {heading: f"cor.{productivity}.{size}" for heading, size in sizes.items()}
        if found.is_printed:
            printed = {heading: context.published["table_1"][term] for heading, term in terms.items()}
            rows.append({"Productivity": name, "Source": "As printed", **printed})
        elif terms["N"] in found.terms(group, "data"):
            own = {heading: found.plain(group, "data", term) for heading, term in terms.items()}
            rows.append({"Productivity": name, "Source": "Data", **own})
    with_workers, with_output = (
        found.plain(group, FITTED, f"{MOMENT}cor_productivity_{size}.first") for size in ("employment", "value_added")
    )
    rows.append({"Productivity": "Y/N*", "Source": "Simulated model", "N": None, "N*": with_workers, "Y": with_output})
    notes.append("Workers are alike in the model, so there N is N*.")
    return Table(titled(1, "Correlations of productivity and size", group), rows, notes, digits=4)


def moments_table(found: Lookup) -> Table:
    group = found.lead
    rows: list[Row] = [{"Moment": text, "Data": found.with_error(group, "data", name)} for name, text in LABELS.items()]
    draws, failed = (found.value(group, "data", term) for term in ("resamples", "failed_resamples"))
    source = f"from {draws:,.0f} resamples of whole firms, of which {failed:,.0f} failed" if draws > 0 else "as given"
    notes = [
        f"{_period(found, group)} {SYMBOLS} Standard errors are in parentheses, {source}.",
        "Growth is over the first two years, and is -1 for a firm that leaves. The last four rows are shares of the "
        "change in aggregate Y/N* from the first year to the last.",
    ]
    return Table(titled(2, "The data's moments", group), rows, notes)


def parameters_table(number: int, found: Lookup, group: str, context: Context) -> Table:
    kinds = [term.partition(".")[2] for term in found.terms(group, FITTED) if term.rpartition(".")[0] == "step_scale"]
    rows: list[Row] = [
        {"Parameter": text, "All types": found.with_error(group, FITTED, term)} for term, text in ECONOMY.items()
    ]
    rows += [
        {"Parameter": text} | {f"Type {kind}": found.with_error(group, FITTED, f"{name}.{kind}") for kind in kinds}
        for name, text in (OF_TYPES if kinds else {}).items()
    ]
    notes = precision_notes(found, group, FITTED, context)
    if found.is_printed:
        for term, fix in context.published["groups"][group]["corrections"].items():
            notes.append(
                f"{label(term)}, is misprinted as {fix['printed']:.4f}. Its median gives {fix['corrected']:.4f}."
            )
    return Table(titled(number, "Parameters and steady state", group), rows, notes, digits=4)


def fit_table(number: int, found: Lookup, group: str, context: Context) -> Table:
    rows: list[Row] = []
    for name, text in LABELS.items():
        data, model = found.with_error(group, "data", name), found.simulated(group, FITTED, MOMENT + name)
        row: Row = {"Moment": text, "Data": found.plain(group, "data", name), "Model": model}
        if data.std_error > 0:
            row[GAP] = (model.value - data.value) / data.std_error
        if found.is_printed:
            row["The paper's model"] = float(context.published["groups"][group]["moments"][name][1])
            if found.has(group, REFITTED, "growth"):
                row["Estimated again"] = found.simulated(group, REFITTED, MOMENT + name)
        rows.append(row)
    notes = [f"{_period(found, group)} {SYMBOLS} {SIMULATED}"]
    if found.is_printed:
        notes.append("Model is our simulation at the printed parameters. The table of comparisons judges each gap.")
        notes.append(_CONJECTURE)
    return Table(titled(number, "Model fit", group), rows, notes, column_digits={GAP: 1})


def decomposition_table(found: Lookup, context: Context) -> Table:
    group, variants = found.lead, list(TITLES)[:3]
    rows: list[Row] = []
    for name, text in COMPONENT_LABELS.items():
        row: Row = {"Component": text, "Data": None, "Model": None}
        if name not in ("entry", "aggregate_growth"):
            # These two growth rates do not involve entrants, so the simulation with entry gives them too.
            term = WITH_ENTRY + name if name.endswith("growth") else MOMENT + name
            row |= {"Data": found.plain(group, "data", name), "Model": found.simulated(group, FITTED, term)}
        if found.is_printed and name == "survivor_growth":
            row["Data"] = context.published["table_5"]["data_survivor_growth"]
        row["With entry"] = found.simulated(group, FITTED, WITH_ENTRY + name)
        for number, variant in enumerate(variants, 1):
            row[f"Counterfactual {number}"] = found.simulated(group, f"{FITTED}.{variant}", WITH_ENTRY + name)
        rows.append(row)
        if found.is_printed and (printed := context.published["table_5"]["with_entry"].get(name)):
            columns = ["With entry", *(f"Counterfactual {number}" for number in (1, 2, 3))]
            rows.append({"Component": "the paper's", **dict(zip(columns, map(float, printed), strict=True))})
            if name in LABELS:
                rows[-1]["Model"] = float(context.published["groups"][group]["moments"][name][1])
    notes = [
        "The decomposition of Foster, Haltiwanger and Krizan, as shares of the change in value added per worker from "
        f"the first year to the last. Growth is yearly. {SIMULATED}",
        "The counterfactuals have entry. The first has no measurement error. In the second, all new products also have "
        "the mean demand. In the third, each type also has a single quality step, and demand does not change with age.",
    ]
    notes += [_CONJECTURE] if found.is_printed else []
    return Table(titled(5, "The empirical decomposition of productivity growth", group), rows, notes, digits=4)


def _griliches_regev_table(found: Lookup) -> Table:
    group = found.lead
    rows: list[Row] = [
        {
            "Component": COMPONENT_LABELS[term.rpartition("_")[2]],
            "Data": found.plain(group, "data", term) if term in found.terms(group, "data") else None,
            "Model": None if term.endswith("entry") else found.simulated(group, FITTED, MOMENT + term),
            "With entry": found.simulated(group, FITTED, WITH_ENTRY + term),
        }
        for term in GRILICHES_REGEV
    ]
    note = (
        "Shares of the change in value added per worker from the first year to the last, as in Table 5, but with "
        f"each firm's mean weight and productivity over the two years (footnote 8). {SIMULATED}"
    )
    return Table(titled(None, "The decomposition of Griliches and Regev", group), rows, [note], digits=4)


def _printed_growth(found: Lookup, context: Context, term: str) -> Row:
    """The paper's estimate of a term in each column of Table 6 that it has."""
    columns = {f"Elasticity {at:g}": row[term] for at, row in context.published["table_6"].items()}
    shown = [f"Elasticity {at:g}" for at in found.profile(found.lead)]
    free = printed_terms(context.published, found.lead)[term]
    return {"Term": "the paper's", "Estimated again": free, **{x: columns[x] for x in shown if x in columns}}


def growth_table(found: Lookup, context: Context) -> Table:
    group = found.lead
    models = {"Printed parameters": FITTED, "Estimated again": REFITTED} if found.is_printed else {"Estimate": FITTED}
    models |= {f"Elasticity {at:g}": model for at, model in found.profile(group).items()}
    terms = ["growth", *(f"share_{source}" for source in SOURCES), "substitution", "criterion"]
    rows: list[Row] = []
    for term in terms:
        rows.append({"Term": label(term)} | {x: found.with_error(group, model, term) for x, model in models.items()})
        if found.is_printed and term in terms[:4]:
            rows.append(_printed_growth(found, context, term))
    notes = [
        "Selection is the growth that comes of the types' shares of products differing from their shares at entry "
        "(equation 35). At each fixed elasticity all other parameters are estimated again. The criterion has local "
        "minima, and an estimate is the lowest that the search found: `effort: paper` searches much further.",
        *precision_notes(found, group, FITTED, context),
    ]
    if found.is_printed:
        notes[-1] = f"First column: {notes[-1]} The other columns are our estimates from the printed moments."
        notes += precision_notes(found, group, REFITTED, context)
    return Table(titled(6, "Growth and its sources", group), rows, notes, digits=4)


def group_growth_table(number: int, found: Lookup, group: str, context: Context) -> Table:
    def row(text: str, points: str, share: Entry) -> Row:
        return {"Source": text, "Growth": found.with_error(group, FITTED, points), "Share of growth": share}

    rows = [row("All", "growth", Cell())]
    for source, text in SOURCES.items():
        rows.append(row(text, f"growth_{source}", found.with_error(group, FITTED, f"share_{source}")))
    notes = precision_notes(found, group, FITTED, context)
    return Table(titled(number, "Growth and its sources", group), rows, notes, digits=4)


def _numbered(found: Lookup, context: Context) -> dict[str, Table]:
    tables = {
        1: correlations_table(found, context),
        2: moments_table(found),
        3: parameters_table(3, found, found.lead, context),
        4: fit_table(4, found, found.lead, context),
        5: decomposition_table(found, context),
        6: growth_table(found, context),
    }
    others = [group for group in found.groups if group != found.lead]
    for place in range(3):
        for number, build in enumerate((parameters_table, fit_table, group_growth_table), 7 + 3 * place):
            reason = f"This table needs a group number {place + 1}. Set `by: industry`, or name another column."
            absent = no_table(f"Table {number}. By group", reason)
            tables[number] = build(number, found, others[place], context) if place < len(others) else absent
    return {f"table_{number}": table for number, table in tables.items()}


def tables(results: Results, context: Context) -> dict[str, Table]:
    found = Lookup(results["estimates"])
    return _numbered(found, context) | {
        "summary": summary_table(answers(results["estimates"]), STUDY.assumes),
        "sample": diagnostics.sample_table(results.get("dropped")),
        "groups": diagnostics.groups_table(found),
        "counterfactuals": diagnostics.counterfactuals_table(found),
        "identification": diagnostics.identification_table(found, context),
        "griliches_regev": _griliches_regev_table(found),
        "searches": diagnostics.searches_table(results["searches"]),
        "recovery": recovery_table(found, context),
    }
