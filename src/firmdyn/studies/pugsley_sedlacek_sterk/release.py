"""The study's exhibits, and the aggregates that they are drawn from."""

import pandas as pd

from firmdyn.inference.births import NOT_NEWBORN
from firmdyn.report.context import Context, Exhibits, Results
from firmdyn.studies.pugsley_sedlacek_sterk.figures import figures
from firmdyn.studies.pugsley_sedlacek_sterk.moments import SAMPLING, split_moments
from firmdyn.studies.pugsley_sedlacek_sterk.tables import tables

AGGREGATES = ("estimates", "moments", "profiles", "processes", "starts", "curves", "dropped")
MODELLED = ("processes", "starts", "curves")


def exhibits(results: Results, context: Context) -> Exhibits:
    return tables(results, context), figures(results, context)


def moment_files(results: Results) -> dict[str, pd.DataFrame]:
    """The files that a config can name as `moments` and `profiles`. A cell that has gone takes its column along."""
    if results["estimates"]["status"].str.startswith(NOT_NEWBORN).any():
        return {}  # read again, they would give the share that the panel was refused
    moments = results["moments"]
    kept = [part.frame() for part in split_moments(moments)]
    empty = moments.drop(columns=moments.filter(like=SAMPLING).columns)
    return {"autocovariances": pd.concat(kept) if kept else empty, "profiles": results["profiles"]}
