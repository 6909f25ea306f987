from firmdyn.jobs import job
from firmdyn.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.klette_raknerud.describe import describe_groups, profiles
from firmdyn.studies.klette_raknerud.estimate import smoothed_components

with job(snakemake):
    origin, sample = read_origin(snakemake.input.sample), read_parquet(snakemake.input.sample)
    components = smoothed_components(sample, read_parquet(snakemake.input.fits))
    write_parquet(components, snakemake.output.components, origin)
    write_parquet(describe_groups(sample), snakemake.output.description, origin)
    write_parquet(profiles(sample, components), snakemake.output.profiles, origin)
