"""The study's exhibits, and the aggregates that they are drawn from."""

from dataclasses import replace

import pandas as pd

from firmdyn.report.context import Context, Exhibits, Results
from firmdyn.studies.pugsley_sedlacek_sterk.figures import statistical_charts
from firmdyn.studies.pugsley_sedlacek_sterk.implied import TABLE_2_PROFILES
from firmdyn.studies.pugsley_sedlacek_sterk.moments import SAMPLING, split_moments
from firmdyn.studies.pugsley_sedlacek_sterk.origins import ILLUSTRATION_ORIGIN
from firmdyn.studies.pugsley_sedlacek_sterk.printed import printed_economy, printed_process
from firmdyn.studies.pugsley_sedlacek_sterk.structural.figures import simple_cases_chart, structural_charts
from firmdyn.studies.pugsley_sedlacek_sterk.structural.tables import simple_cases_table, structural_tables
from firmdyn.studies.pugsley_sedlacek_sterk.structural.targets import group_targets
from firmdyn.studies.pugsley_sedlacek_sterk.tables import statistical_tables

AGGREGATES = ("estimates", "moments", "profiles", "processes", "starts", "curves", "dropped")
MODELLED = ("processes", "starts", "curves")
SOURCE_NAMES = {"published": "Implied by Table 1", "simulation": "Simulated data"}


def exhibits(results: Results, context: Context) -> Exhibits:
    estimates, moments, profiles = results["estimates"], results["moments"], results["profiles"]
    settings, simulation, parts = context.settings, context.simulation or {}, split_moments(moments)
    is_printed, model = context.origin.kind == "published", simulation.get("model")
    tables = statistical_tables(
        estimates,
        parts,
        results.get("dropped"),
        measure=settings["measure"],
        is_printed=is_printed,
        truth=printed_process(context.published, simulation["panel"]) if model == "statistical" else None,
    )
    tables |= structural_tables(
        estimates,
        results["starts"],
        profiles,
        printed_economy(context.published),
        is_printed=is_printed and not settings["profiles"],
        is_truth=model == "structural",
    )
    # Drawn as data, Table 2's own profiles would show a perfect fit.
    targets = group_targets(moments, profiles[profiles["source"] != TABLE_2_PROFILES], settings["calibrate_to"])
    source = SOURCE_NAMES.get(context.origin.kind, "Data")
    charts = statistical_charts(parts, estimates, results["processes"], source)
    charts |= structural_charts(targets, estimates, results["curves"], source)
    tables["simple_cases"] = replace(simple_cases_table(), origin=ILLUSTRATION_ORIGIN)
    charts["simple_cases"] = replace(simple_cases_chart(), origin=ILLUSTRATION_ORIGIN)
    return tables, charts


def moment_files(results: Results) -> dict[str, pd.DataFrame]:
    """The files that a config can name as `moments` and `profiles`. A cell that has gone takes its column along."""
    moments = results["moments"]
    kept = [part.frame() for part in split_moments(moments)]
    empty = moments.drop(columns=moments.filter(like=SAMPLING).columns)
    return {"autocovariances": pd.concat(kept) if kept else empty, "profiles": results["profiles"]}
