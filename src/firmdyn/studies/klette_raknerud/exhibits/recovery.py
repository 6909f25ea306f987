"""The recovery table, which sets the estimates from simulated data beside the true values."""

from collections.abc import Iterator

from firmdyn.core.settings import Published
from firmdyn.report.context import Context
from firmdyn.report.recovery import beside_truth, truth_table
from firmdyn.report.table import Row, Table
from firmdyn.studies.klette_raknerud.exhibits.lookup import Lookup

NOTES = [
    "These are the one-factor model's estimates. The comparison needs the paper's four measures, and one industry in "
    "each group.",
    "The rows beside the paper's data are not expected to agree: they depend on who enters and exits, for which the "
    "paper prints no model, so the simulator's rules are assumptions.",
]


def _rows(found: Lookup, group: str, published: Published, industry: str) -> Iterator[Row]:
    printed = published["table_3"][industry]
    truth = {f"var_{kind}": sum(value**2 for value in printed[kind]) for kind in ("intrinsic", "innovation")}
    truth["var_noise"] = sum(published["table_2"][industry]["noise"])
    truth["capital_coef.sales"] = printed["capital_coef"][0]
    paper = {"mean_age": published["table_5"][industry]["mean_age"], **published["table_4"][industry]}
    for term in found.row(group, "rank1", {term: term for term in truth | paper}):
        cell = found.with_interval(group, "rank1", term)
        beside = beside_truth(cell, truth[term]) if term in truth else {"In the paper's data": paper[term]}
        yield {"Group": group, "Term": term, "Truth": None, "Estimate": cell, **beside}


def recovery_table(found: Lookup, context: Context) -> Table:
    industries = context.simulation["industries"] if context.simulation else []
    rows: list[Row] = []
    for group in found.groups:
        industry = group if group in industries else industries[0] if len(industries) == 1 else None
        if industry and found.measures == context.published["measures"]:
            rows += _rows(found, group, context.published, industry)
    return truth_table(rows, NOTES, digits=3)
