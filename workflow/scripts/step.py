"""Call the function that the rule names with its inputs and settings, and write what it returns to its outputs."""

import pkgutil

from firmdyn.jobs import job, shard_draws
from firmdyn.storage import Origin, read_origin, read_parquet, read_shards, write_parquet

function = pkgutil.resolve_name(snakemake.params.code["function"])

with job(snakemake):
    arguments = {
        name: read_parquet(paths) if isinstance(paths, str) else read_shards(paths)
        for name, paths in snakemake.input.items()
    }
    if "first" in snakemake.wildcards.keys():  # noqa: SIM118  (a list with names: `in` would search its values)
        arguments["draws"] = shard_draws(snakemake)
    frames = function(**arguments, **snakemake.params.get("settings", {}))
    origin = read_origin(snakemake.input[0]) if snakemake.input else Origin("published", snakemake.params.paper)
    for frame, path in zip(frames if isinstance(frames, tuple) else [frames], snakemake.output, strict=True):
        write_parquet(frame, path, origin)
