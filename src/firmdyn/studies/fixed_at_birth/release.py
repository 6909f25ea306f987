"""The study's exhibits, and the aggregates that they are drawn from."""

import pandas as pd

from firmdyn.report.context import Context, Exhibits, Results
from firmdyn.studies.fixed_at_birth.figures import figures
from firmdyn.studies.fixed_at_birth.tables import tables

AGGREGATES = ("estimates", "moments", "curves", "dropped")


def exhibits(results: Results, context: Context) -> Exhibits:
    return tables(results, context), figures(results, context)


def moment_files(results: Results) -> dict[str, pd.DataFrame]:
    """The file that a config can name as `moments`."""
    moments = results["moments"].astype(dict.fromkeys(["age", "earlier_age", "freedom"], "Int64"))
    return {"moments": moments.drop(columns=moments.filter(like="with.").isna().all().loc[lambda empty: empty].index)}
