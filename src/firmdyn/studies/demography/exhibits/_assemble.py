"""All the study's tables and figures, drawn from its stored results."""

from firmdyn.report.context import Context, Exhibits, Results
from firmdyn.report.table import Table, ledger_table
from firmdyn.studies.demography.answer import answers
from firmdyn.studies.demography.exhibits._figures import figures
from firmdyn.studies.demography.exhibits._lookup import Facts
from firmdyn.studies.demography.exhibits._tables import tables
from firmdyn.studies.demography.study import STUDY


def exhibits(results: Results, context: Context) -> Exhibits:
    """The tables and the figures, each by its name."""
    facts = Facts(results["estimates"])
    said = [{"Group": answer.group, "Finding": answer.sentence} for answer in answers(results["estimates"])]
    summary = Table("Entry, exit and growth in brief", said, [STUDY.assumes])
    return {"summary": summary, **tables(facts), "sample": ledger_table(results["dropped"])}, figures(facts)
