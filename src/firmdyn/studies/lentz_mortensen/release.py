"""The study's exhibits, and the aggregates that they are drawn from."""

import pandas as pd

from firmdyn.report.answer import summary_table
from firmdyn.report.context import Context, Exhibits, Results
from firmdyn.studies.lentz_mortensen import diagnostics
from firmdyn.studies.lentz_mortensen.answer import ASSUMES, answers
from firmdyn.studies.lentz_mortensen.figures import charts
from firmdyn.studies.lentz_mortensen.lookup import Lookup
from firmdyn.studies.lentz_mortensen.moments import MOMENTS
from firmdyn.studies.lentz_mortensen.tables import TOO_NARROW, numbered_tables

AGGREGATES = ("estimates", "moments", "curves", "searches", "dropped")
MODELLED = ("searches",)


def exhibits(results: Results, context: Context) -> Exhibits:
    found = Lookup(results["estimates"])
    note = ASSUMES if found.is_printed else f"{ASSUMES} {TOO_NARROW}"
    tables = numbered_tables(found, context) | {
        "summary": summary_table(answers(results["estimates"]), note),
        "sample": diagnostics.sample_table(results.get("dropped")),
        "groups": diagnostics.groups_table(found),
        "counterfactuals": diagnostics.counterfactuals_table(found),
        "identification": diagnostics.identification_table(found, context),
        "searches": diagnostics.searches_table(results["searches"]),
        "recovery": diagnostics.recovery_table(found, context),
    }
    return tables, charts(found, results["curves"], results["searches"], context.origin)


def moment_files(results: Results) -> dict[str, pd.DataFrame]:
    """The file that a config can name as `moments`. A moment that has gone takes its covariances along."""
    moments = results["moments"].copy()
    for name in MOMENTS:
        has_it = moments["group"].isin(moments.loc[moments["moment"] == name, "group"])
        moments[f"cov.{name}"] = moments[f"cov.{name}"].where(has_it)
    return {"moments": moments}
