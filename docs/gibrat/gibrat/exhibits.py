"""The study's tables."""

from firmdyn.report.answer import summary_table
from firmdyn.report.context import Context, Exhibits, Results
from firmdyn.report.table import Cells, Row, Table, bootstrap_note, ledger_table
from firmdyn.studies.gibrat.answer import answers
from firmdyn.studies.gibrat.groups import TERMS
from firmdyn.studies.gibrat.study import STUDY


def exhibits(results: Results, context: Context) -> Exhibits:
    estimates, cells = results["estimates"], Cells(results["estimates"])
    rows: list[Row] = [
        {"Group": group, **{term.capitalize(): cells.with_interval(group, "ols", term) for term in TERMS}}
        for group in estimates["group"].unique()
    ]
    tables = {
        "summary": summary_table(answers(estimates), STUDY.assumes),
        "sample": ledger_table(results["dropped"]),
        "table_1": Table("Growth on size and age", rows, [f"In brackets: 95% intervals. {bootstrap_note(estimates)}"]),
    }
    return tables, {}
