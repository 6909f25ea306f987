"""Tables 2 and 3, and the study's other tables of a panel."""

from collections.abc import Mapping, Sequence

import pandas as pd

from firmdyn.report.context import Context, Results
from firmdyn.report.table import Row, Table, ledger_table
from firmdyn.studies.huber_pfaffermayr.answer import sentence
from firmdyn.studies.huber_pfaffermayr.exhibits.lookup import Lookup
from firmdyn.studies.huber_pfaffermayr.exhibits.recovery import recovery_table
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


def _descriptives(found: Lookup) -> Table:
    rows: list[Row] = []
    for group, firms in found.firms.items():
        for period in ("initial", "final", "last"):
            terms = {"Mean": f"mean_{period}", "Variance": f"var_{period}", "Skewness": f"skewness_{period}"}
            start: Row = {"Group": group, "Period": period, "Firms": firms}
            rows.append(start | found.row(group, "data", terms | {"Years": "mean_years"}))
    note = (
        "No controls. Initial and last are a firm's first and last observation, and Years is the mean time between "
        "them. Final is initial size plus one year of the firm's average growth, as in the paper."
    )
    return Table("Table 2. Log employment by age group", rows, [note], column_digits={"Years": 1})


def _by_group(found: Lookup, terms: Mapping[str, str]) -> list[Row]:
    return [{"Group": group, **found.row(group, "gmm", terms)} for group in found.firms]


def _wald(found: Lookup, controls: str) -> Table:
    notes = [
        "Each firm counts from its first observation to its last, and Years is the mean time between them.",
        f"π is persistence. Changes are over one year of average growth. {controls} {ERRORS_NOTE}",
        "Each W tests that the column before it is zero, and rejects at 5% above 3.84. The ratio gap is the paper's "
        "form of the change in skewness: the final third moment over the initial one, less the same ratio of variances "
        "to the power 1.5. Prefer the difference form, which does not divide by a third moment.",
    ]
    digits = dict.fromkeys(TEST_NAMES.values(), 1)
    return Table(
        "Table 3. Wald tests of convergence",
        _by_group(found, WALD_COLUMNS | {"Years": "mean_years"}),
        notes,
        4,
        digits | {"Years": 1},
    )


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
    return Table("Table 3. Mean reversion and shocks", _by_group(found, DECOMPOSITION_COLUMNS), [note], 5)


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
    direct = (
        "Changes are from a firm's first observation to its last, with Table 3's dummies and no size classes. They "
        "describe firms as they age, not the distribution: where entrants fan out, a stationary industry shows a rise."
    )
    two_dates = "Each year has all the firms that employ anyone in it, net of any dummies for industry and region."
    return {
        "summary": _summary(found),
        "sample": ledger_table(ledger, ["Of the rows left, each firm's first and last are used."]),
        "table_2": _descriptives(found),
        "table_3": _wald(found, controls),
        "table_3_decomposition": _decomposition(found),
        "p_values": _p_values(found, "gmm", "The p-values of Table 3", "Changes are over one year of average growth."),
        "direct": _p_values(found, "direct", "Firms from their first year to their last", direct),
        "paper": _papers_tests(found, controls),
        "two_dates": _p_values(found, "two_dates", "The size distribution at two dates", two_dates),
        "recovery": recovery_table(found, context),
    }
