"""Tables 2 and 3, and the study's other tables of a panel."""

from collections.abc import Mapping, Sequence

import pandas as pd

from firmdyn.report.context import Context, Results
from firmdyn.report.table import Row, Table, ledger_table
from firmdyn.studies.huber_pfaffermayr.answer import sentence
from firmdyn.studies.huber_pfaffermayr.lookup import Lookup
from firmdyn.studies.huber_pfaffermayr.model import TESTS
from firmdyn.studies.huber_pfaffermayr.recovery import recovery_table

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
        "A moment converges if it moves toward zero, given the controls. Tests are two-sided at 5%, by the bootstrap "
        "where there are draws, and skewness is tested in difference form.",
        "The paper's method averages growth over the years between a firm's first and last observation, which can "
        "show convergence in a distribution that is not changing. Its size classes lean the other way. The direct "
        "comparison of the two observations uses neither: where they disagree, it is the one that says whether the "
        "distribution changed.",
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
        f"π is persistence. Changes are over one year of average growth. {controls} {ERRORS_NOTE}",
        "Each W tests that the column before it is zero, and rejects at 5% above 3.84. The ratio gap is the paper's "
        "form of the change in skewness: the final third moment over the initial one, less the same ratio of variances "
        "to the power 1.5. Prefer the difference form, which does not divide by a third moment.",
    ]
    digits = dict.fromkeys(TEST_NAMES.values(), 1)
    return Table("Table 3. Wald tests of convergence", _by_group(found, WALD_COLUMNS), notes, 4, digits)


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
                rows.append({"Group": group, "Test of": HYPOTHESES[test], **found.row(group, model, terms)})
    draws = found.draws_note(model)
    notes = [f"{note} {ERRORS_NOTE}", f"The last columns are p-values. The one-sided alternative is a fall. {draws}"]
    return Table(title, rows, notes, column_digits={"Change": 4})


def _controls_note(controls: pd.DataFrame, size_classes: Sequence[float]) -> str:
    """`controls` are those that vary in the sample, and so were used."""
    used = [name.replace("_", " ") for name in controls["control"] if name != "size_class"]
    text = f"Dummies: {', '.join(used) or 'none'}."
    if "size_class" in set(controls["control"]):
        edges = ", ".join(f"{edge:g}" for edge in size_classes)
        text += f" Initial size is also net of size classes, which start at an employment of {edges}."
    return text


def tables(results: Results, context: Context) -> dict[str, Table]:
    found, ledger = Lookup(results["estimates"]), results["dropped"]
    controls = _controls_note(results["controls"], context.settings["size_classes"])
    direct = "Changes are from a firm's first observation to its last, with Table 3's dummies and no size classes."
    return {
        "summary": _summary(found),
        "sample": ledger_table(ledger, ["Of the rows left, each firm's first and last are used."]),
        "table_2": _descriptives(found),
        "table_3": _wald(found, controls),
        "table_3_decomposition": _decomposition(found),
        "p_values": _p_values(found, "gmm", "The p-values of Table 3", "Changes are over one year of average growth."),
        "direct": _p_values(found, "direct", "The direct comparison", direct),
        "recovery": recovery_table(found, context),
    }
