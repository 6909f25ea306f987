from firmdyn.jobs import job

from firmdyn.inference.births import with_stored_verdict
from firmdyn.storage import read_origin, read_parquet, read_shards, write_parquet
from firmdyn.studies.lentz_mortensen.observed import Observed
from firmdyn.studies.lentz_mortensen.results import collect

with job(snakemake):
    given, origin = snakemake.input, read_origin(snakemake.input.moments)
    observed = Observed(*map(read_parquet, (given.moments, given.description)), data_curves=read_parquet(given.curves))
    options = {**snakemake.params.settings, "threads": snakemake.threads, "printed": snakemake.params.printed}
    stored = collect(observed, read_parquet(given.fits), read_shards(given.draws), **options)
    frames = vars(stored) | {"estimates": with_stored_verdict(stored.estimates, given.entry)}
    for name, frame in frames.items():
        write_parquet(frame, snakemake.output[name], origin)
