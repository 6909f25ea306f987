"""The study's exhibits, and the aggregates that they are drawn from."""

import pandas as pd

from firmdyn.report.context import Context, Exhibits, Results
from firmdyn.studies.lentz_mortensen.figures import figures
from firmdyn.studies.lentz_mortensen.moments import MOMENTS
from firmdyn.studies.lentz_mortensen.tables import tables

AGGREGATES = ("estimates", "moments", "curves", "searches", "dropped")
MODELLED = ("searches",)


def exhibits(results: Results, context: Context) -> Exhibits:
    return tables(results, context), figures(results, context)


def moment_files(results: Results) -> dict[str, pd.DataFrame]:
    """The file that a config can name as `moments`. A moment that has gone takes its covariances along."""
    moments = results["moments"].copy()
    for name in MOMENTS:
        has_it = moments["group"].isin(moments.loc[moments["moment"] == name, "group"])
        moments[f"cov.{name}"] = moments[f"cov.{name}"].where(has_it)
    return {"moments": moments}
