"""Compute the autocovariances of log size by age, and fit each size process to them."""

from pathlib import Path

from firmdyn.runner.jobs import job

import pandas as pd

from firmdyn.core.storage import read_origin, read_parquet, write_csv, write_parquet
from firmdyn.panel.stored import read_firms
from firmdyn.studies.pugsley_sedlacek_sterk.method.first_fit import fit_step

with job(snakemake):
    sample, profiles, ledger, origins = pd.DataFrame(), pd.DataFrame(), pd.DataFrame(), {}
    if snakemake.input.sample:  # The data set is a panel.
        sample, origins = read_firms(snakemake.input.sample), {"sample": read_origin(snakemake.input.sample)}
        profiles, ledger = read_parquet(snakemake.input.profiles), read_parquet(snakemake.input.ledger)
    files = {key: Path(file) for key, file in snakemake.params.files.items()}
    fitted = fit_step(
        sample,
        profiles,
        ledger,
        printed=snakemake.params.printed,
        files=files,
        origins=origins,
        **snakemake.params.settings,
    )
    for name, table in fitted.items():
        write_parquet(table.frame, snakemake.output[name], table.origin)
    write_csv(fitted["moments"].frame, snakemake.output.moments_csv, fitted["moments"].origin)
    write_csv(fitted["profiles"].frame, snakemake.output.profiles_csv, fitted["profiles"].origin)
