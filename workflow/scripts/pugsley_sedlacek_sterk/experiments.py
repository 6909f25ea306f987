from firmdyn.jobs import job

from firmdyn.storage import read_origin, read_parquet, read_shards, write_parquet
from firmdyn.studies.pugsley_sedlacek_sterk.origins import joint_origin
from firmdyn.studies.pugsley_sedlacek_sterk.structural.economy import Economy
from firmdyn.studies.pugsley_sedlacek_sterk.structural.outcomes import outcomes
from firmdyn.studies.pugsley_sedlacek_sterk.structural.targets import group_targets

with job(snakemake):
    settings, given = snakemake.params.settings, snakemake.params.given
    moments, profiles = read_parquet(snakemake.input.moments), read_parquet(snakemake.input.profiles)
    starts = read_shards(snakemake.input.starts)
    found = outcomes(
        group_targets(moments, profiles, settings["calibrate_to"]),
        starts,
        settings["entry_cost_multiples"],
        given=Economy(**given) if given else None,
        timing=settings["timing"],
    )
    origin = joint_origin(read_origin(snakemake.input.moments), read_origin(snakemake.input.profiles))
    write_parquet(found.estimates, snakemake.output.economies, origin)
    write_parquet(found.curves, snakemake.output.curves, origin)
    write_parquet(starts, snakemake.output.starts, origin)
