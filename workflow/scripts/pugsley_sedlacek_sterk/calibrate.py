from firmdyn.jobs import job

from firmdyn.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.pugsley_sedlacek_sterk.structural.calibrate import Assumptions, calibrate_groups

with job(snakemake):
    start = calibrate_groups(
        read_parquet(snakemake.input.moments),
        read_parquet(snakemake.input.profiles),
        start=int(snakemake.wildcards.start),
        seed=snakemake.params.settings["seed"],
        panel=snakemake.params.settings["calibrate_to"],
        variants=("restricted",) if snakemake.params.given else ("baseline", "restricted"),
        assumptions=Assumptions(**snakemake.params.assumptions),
    )
    write_parquet(start, snakemake.output.start, read_origin(snakemake.input.moments))
