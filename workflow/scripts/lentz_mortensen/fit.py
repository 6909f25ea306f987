from firmdyn.jobs import job

from firmdyn.inference.journal import checkpoint
from firmdyn.storage import read_origin, read_parquet, read_shards, write_parquet
from firmdyn.studies.lentz_mortensen.groups import fit_groups
from firmdyn.studies.lentz_mortensen.problem import Method
from firmdyn.studies.lentz_mortensen.targets import split_targets, with_basis

with job(snakemake), checkpoint(snakemake.output.fits, snakemake.params.code["digest"]) as journal:
    method = Method(**snakemake.params.method, threads=snakemake.threads, journal=journal)
    moments, origin = read_parquet(snakemake.input.moments), read_origin(snakemake.input.moments)
    searches = read_shards([*snakemake.input.starts, *snakemake.input.profile])
    fits = fit_groups(split_targets(moments), method, searches, **snakemake.params.settings)
    write_parquet(fits.estimates, snakemake.output.fits, origin)
    write_parquet(with_basis(fits.searches, moments), snakemake.output.searches, origin)
