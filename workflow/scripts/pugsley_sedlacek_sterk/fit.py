from firmdyn.jobs import job
from firmdyn.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.pugsley_sedlacek_sterk.fit import fit_moments
from firmdyn.studies.pugsley_sedlacek_sterk.implied import printed_fits

with job(snakemake):
    printed, origin = snakemake.params.printed, read_origin(snakemake.input.moments)
    fits = printed_fits(printed) if printed else fit_moments(read_parquet(snakemake.input.moments))
    write_parquet(fits.estimates, snakemake.output.fits, origin)
    write_parquet(fits.processes, snakemake.output.processes, origin)
