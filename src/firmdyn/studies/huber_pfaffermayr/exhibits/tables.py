"""Tables 2 and 3, and the study's other tables of a panel."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from firmdyn.inference.estimates import OK
from firmdyn.report.context import Context, Results
from firmdyn.report.table import Cell, Row, Table, ledger_table
from firmdyn.studies.huber_pfaffermayr.answer import sentence
from firmdyn.studies.huber_pfaffermayr.exhibits.lookup import Lookup
from firmdyn.studies.huber_pfaffermayr.exhibits.recovery import recovery_table
from firmdyn.studies.huber_pfaffermayr.method._printed import printed_groups
from firmdyn.studies.huber_pfaffermayr.method.spans import PAPERS_TESTS
from firmdyn.studies.huber_pfaffermayr.model import TESTS

TEST_NAMES = dict(zip(TESTS, ("W1", "W2", "W3", "W3 difference"), strict=True))
HYPOTHESES = dict(zip(TESTS, ("Variance", "Third moment", "Skewness, ratio", "Skewness, difference"), strict=True))
WALD_COLUMNS = {
    "π": "persistence",
    "Δ variance": "change_variance",
    "W1": "wald_variance",
    "Δ third moment": "change_third_moment",
    "W2": "wald_third_moment",
    "Ratio gap": "skewness_ratio_gap",
    "W3": "wald_skewness",
    "Δ skewness": "change_skewness",
    "W3 difference": "wald_skewness_difference",
}
DECOMPOSITION_COLUMNS = {
    "var(v)": "var_initial",
    "π² var(v)": "var_inherited",
    "var(u)": "var_shock",
    "third(v)": "third_initial",
    "π³ third(v)": "third_inherited",
    "third(u)": "third_shock",
}
P_VALUES = {
    "Two-sided": "p_value",
    "Two-sided, bootstrap": "p_value_bootstrap",
    "One-sided": "p_value_one_sided",
    "One-sided, bootstrap": "p_value_bootstrap_one_sided",
}
ERRORS_NOTE = "Standard errors, robust to heteroskedasticity, are in parentheses."
_MOMENT_COLUMNS = {
    "var(u)": "var_shock",
    "var(v)": "var_initial",
    "π³ ξ(v)": "third_inherited",
    "ξ(u)": "third_shock",
    "ξ(v)": "third_initial",
}
"""The five columns with which the paper's Table 3 ends."""
_STAR_COLUMNS = {"W1": "p1", "W2": "p2", "W3": "p3"}
_STAR_LEVELS = (0.1, 0.05, 0.01)
_PAPERS_ROW = "(the paper)"
_Printed = Mapping[str, Mapping[str, Any]]


def _summary(found: Lookup) -> Table:
    rows = [
        {"Group": group, "Firms": firms, "Finding": sentence(found, group), **found.row(group, "gmm", {})}
        for group, firms in found.firms.items()
    ]
    notes = [
        "Only the comparison of all firms at two dates says whether the distribution changed. There, a moment "
        "converges if it moves toward zero, given industry and region. Its tests are two-sided at 5%, by the bootstrap "
        "where there are draws, with skewness in difference form. It takes the panel to cover both years alike.",
        "The paper's method follows survivors, and tests one-sidedly at 5% for a fall. It averages growth over the "
        "years, which leans toward convergence, and its size classes lean the other way.",
    ]
    return Table("Does the size distribution converge?", rows, notes)


def _printed_beside(context: Context) -> dict[str, _Printed]:
    """The paper's numbers for each table, if the firms were simulated from them. Real firms have no counterpart."""
    if context.simulation is None or context.simulation.get("newborn") or "table_3" not in context.published:
        return {"table_2": {}, "table_3": {}}
    return dict(printed_groups(context.published))


def _descriptives(found: Lookup, printed: _Printed) -> Table:
    rows: list[Row] = []
    for group, firms in found.firms.items():
        for period in ("initial", "final", "last"):
            terms = {"Mean": f"mean_{period}", "Variance": f"var_{period}", "Skewness": f"skewness_{period}"}
            start: Row = {"Group": group, "Period": period, "Firms": firms}
            rows.append(start | found.row(group, "data", terms | {"Years": "mean_years"}))
            if group in printed and period != "last":
                theirs = {"Firms": "firms"} | terms
                rows[-1] |= {f"{heading}, paper": printed[group][term] for heading, term in theirs.items()}
    notes = [
        "No controls. Initial and last are a firm's first and last observation, and Years is the mean time between "
        "them. Final is initial size plus one year of the firm's average growth, as in the paper."
    ]
    if any(group in printed for group in found.firms):
        notes.append(
            "The paper's columns describe its Austrian firms. The simulation takes only their numbers and initial "
            "means from this table. Its variance and skewness are lower than the paper's, because it adds invented "
            "effects of industry and region to Table 3's residuals, and has no effects of size classes. "
            "Nor do its young firms grow on average, as the paper's do."
        )
    digits = {"Years": 1} | {f"{heading}, paper": 2 for heading in ("Mean", "Variance", "Skewness")}
    return Table("Table 2. Log employment by age group", rows, notes, column_digits=digits)


def _by_group(found: Lookup, terms: Mapping[str, str]) -> list[Row]:
    return [{"Group": group, **found.row(group, "gmm", terms)} for group in found.firms]


def _starred(row: Row, stars: Mapping[str, str]) -> Row:
    """Put each test's stars in a column after its statistic, which thus stays a number in the CSV file."""
    starred: Row = {}
    for heading, entry in row.items():
        starred[heading] = entry
        if heading in _STAR_COLUMNS:
            starred[_STAR_COLUMNS[heading]] = stars[heading]
    return starred


def _wald(found: Lookup, controls: str, printed: _Printed) -> Table:
    rows: list[Row] = []
    for group in found.firms:
        ours = found.row(group, "gmm", WALD_COLUMNS | _MOMENT_COLUMNS | {"Years": "mean_years"})
        ours |= {x: replace(y, std_error=math.nan) for x in _MOMENT_COLUMNS if isinstance(y := ours[x], Cell)}
        p_values = {x: found.value(group, "gmm", f"{WALD_COLUMNS[x]}.p_value_one_sided") for x in _STAR_COLUMNS}
        stars = {x: "*" * sum(p_value < level for level in _STAR_LEVELS) for x, p_value in p_values.items()}
        rows.append({"Group": group, **_starred(ours, stars)})
        if theirs := printed.get(group):
            numbers = {x: theirs[term] for x, term in (WALD_COLUMNS | _MOMENT_COLUMNS).items() if term in theirs}
            stars = {x: "***" * (number in theirs["starred"]) for number, x in enumerate(_STAR_COLUMNS, 1)}
            rows.append({"Group": _PAPERS_ROW, **_starred(numbers, stars)})
    notes = [
        "Each firm counts from its first observation to its last, and Years is the mean time between them.",
        f"π is persistence. Changes are over one year of average growth. {controls} {ERRORS_NOTE}",
        "Each W tests that the column before it is zero. Its stars are for the paper's one-sided test of a fall: * at "
        "10%, ** at 5% and *** at 1%. A rise has none. The ratio gap is the paper's form of the change in skewness: "
        "the final third moment over the initial one, less the same ratio of variances to the power 1.5. Prefer the "
        "difference form in the table of p-values, which does not divide by a third moment.",
        "v is initial log size net of the controls, u the shock, and ξ the third central moment. The table of mean "
        "reversion and shocks has their standard errors.",
    ]
    if len(rows) > len(found.firms):
        notes.append(
            f'A row "{_PAPERS_ROW}" has the numbers printed, to three decimals, for the group above it. '
            "Our firms were simulated from "
            "those numbers, so agreement replicates nothing. The statistics W differ widely: they grow with the number "
            "of firms and depend on higher moments that the paper does not print. Size classes, where they are used, "
            "take the upper tail out of the simulated v, which lowers var(v) and ξ(v)."
        )
    hidden = ["Δ skewness", "W3 difference"]
    hidden += ["Status"] if all(row.get("Status", OK) == OK for row in rows) else []
    digits = dict.fromkeys([*TEST_NAMES.values(), "Years"], 1) | dict.fromkeys(_MOMENT_COLUMNS, 3)
    return Table("Table 3. Wald tests of convergence", rows, notes, 4, digits, csv_only=hidden)


def _dates_of(found: Lookup, group: str, model: str) -> Row:
    first, last = (found.value(group, model, term) for term in ("first_year", "last_year"))
    years = f"{first:.0f} to {last:.0f}" if found.has(group, model, "first_year") else None
    return {"Years": years, "Firms": round(found.value(group, model, "var_initial", "n_firms")) or None}


def _papers_tests(found: Lookup, controls: str) -> Table:
    rows: list[Row] = []
    for group in found.firms:
        for test in PAPERS_TESTS if (group, "paper", "var_initial") in found else ():
            terms = {"Change": TESTS[test], "z": f"{test}.z", "p-value": f"{test}.p_value_one_sided"}
            cells = found.row(group, "paper", terms | {"z, time reversed": f"{test}.z_reversed"})
            rows.append({"Group": group, **_dates_of(found, group, "paper"), "Test of": HYPOTHESES[test], **cells})
    notes = [
        f"The firms seen in both years. Changes are over one year of average growth. {controls} {ERRORS_NOTE}",
        "The alternative is a fall. A true change reverses its sign with time, so a z below -1.64 in both directions "
        "is the work of the averaging.",
    ]
    return Table(
        "The paper's one-sided tests, on survivors over a common span", rows, notes, column_digits={"Change": 4}
    )


def _decomposition(found: Lookup) -> Table:
    note = (
        "v is initial log size net of the controls, u the shock, and third() the third central moment. A final moment "
        f"is the part inherited from v plus that of u. {ERRORS_NOTE}"
    )
    return Table("Mean reversion and shocks", _by_group(found, DECOMPOSITION_COLUMNS), [note], 5)


def _p_values(found: Lookup, model: str, title: str, note: str) -> Table:
    rows: list[Row] = []
    for group in found.firms:
        for test, change in TESTS.items():
            if (group, model, test) in found:
                terms = {"Change": change} | {heading: f"{test}.{name}" for heading, name in P_VALUES.items()}
                dates = _dates_of(found, group, model) if model == "two_dates" else {}
                rows.append({"Group": group, **dates, "Test of": HYPOTHESES[test], **found.row(group, model, terms)})
    draws = found.draws_note(model)
    notes = [f"{note} {ERRORS_NOTE}", f"The last columns are p-values. The one-sided alternative is a fall. {draws}"]
    return Table(title, rows, notes, column_digits={"Change": 4})


def _controls_note(controls: pd.DataFrame, size_classes: Sequence[float]) -> str:
    """A table note that lists the dummies. `controls` has those that vary in the sample, and so were used."""
    used = [name.replace("_", " ") for name in controls["control"] if name != "size_class"]
    text = f"Dummies: {', '.join(used) or 'none'}."
    if "size_class" in set(controls["control"]):
        edges = ", ".join(f"{edge:g}" for edge in size_classes)
        text += f" Initial size is also net of size classes, which start at an employment of {edges}."
    return text


def tables(results: Results, context: Context) -> dict[str, Table]:
    found, ledger = Lookup(results["estimates"]), results["dropped"]
    controls = _controls_note(results["controls"], context.settings["size_classes"])
    printed = _printed_beside(context)
    direct = (
        "Changes are from a firm's first observation to its last, with Table 3's dummies and no size classes. They "
        "describe firms as they age, not the distribution: where entrants fan out, a stationary industry shows a rise."
    )
    two_dates = "Each year has all the firms that employ anyone in it, net of any dummies for industry and region."
    return {
        "summary": _summary(found),
        "sample": ledger_table(ledger, ["Of the rows left, each firm's first and last are used."]),
        "table_2": _descriptives(found, printed["table_2"]),
        "table_3": _wald(found, controls, printed["table_3"]),
        "table_3_decomposition": _decomposition(found),
        "p_values": _p_values(found, "gmm", "The p-values of Table 3", "Changes are over one year of average growth."),
        "direct": _p_values(found, "direct", "Firms from their first year to their last", direct),
        "paper": _papers_tests(found, controls),
        "two_dates": _p_values(found, "two_dates", "The size distribution at two dates", two_dates),
        "recovery": recovery_table(found, context),
    }
