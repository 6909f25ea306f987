from firmdyn.jobs import job
from firmdyn.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.pugsley_sedlacek_sterk.sample import build_sample

with job(snakemake):
    settings, origin = snakemake.params.settings, read_origin(snakemake.input.panel)
    columns = ["firm", "year", "month", "birth_year", "age", "industry", settings["measure"], settings["by"]]
    sample = build_sample(read_parquet(snakemake.input.panel, columns), **settings)
    write_parquet(sample.rows, snakemake.output.sample, origin)
    write_parquet(sample.profiles, snakemake.output.profiles, origin)
    write_parquet(sample.ledger, snakemake.output.ledger, origin)
