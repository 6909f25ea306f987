from firmdyn.jobs import job
from firmdyn.report.figure import write_figures
from firmdyn.storage import read_origin, read_parquet
from firmdyn.studies.pugsley_sedlacek_sterk.figures import statistical_charts
from firmdyn.studies.pugsley_sedlacek_sterk.implied import TABLE_2_PROFILES
from firmdyn.studies.pugsley_sedlacek_sterk.moments import split_moments
from firmdyn.studies.pugsley_sedlacek_sterk.origins import ILLUSTRATION_ORIGIN
from firmdyn.studies.pugsley_sedlacek_sterk.structural.figures import simple_cases_chart, structural_charts
from firmdyn.studies.pugsley_sedlacek_sterk.structural.targets import group_targets

with job(snakemake):
    estimates, origin = read_parquet(snakemake.input.estimates), read_origin(snakemake.input.estimates)
    moments, profiles = read_parquet(snakemake.input.moments), read_parquet(snakemake.input.profiles)
    # Drawn as data, Table 2's own profiles would show a perfect fit.
    observed = profiles[profiles["source"] != TABLE_2_PROFILES]
    targets = group_targets(moments, observed, snakemake.params.settings["calibrate_to"])
    source = {"published": "Implied by Table 1", "simulation": "Simulated data"}.get(origin.kind, "Data")
    charts = statistical_charts(split_moments(moments), estimates, read_parquet(snakemake.input.processes), source)
    charts |= structural_charts(targets, estimates, read_parquet(snakemake.input.curves), source)
    write_figures(charts, snakemake.output.figures, origin)
    write_figures({"simple_cases": simple_cases_chart()}, snakemake.output.simple_cases, ILLUSTRATION_ORIGIN)
