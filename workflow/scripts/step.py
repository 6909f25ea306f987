"""Call the function that the rule names with its inputs and settings, and write what it returns to its outputs."""

import inspect
import pkgutil

from firmdyn.inference.births import with_stored_verdict
from firmdyn.jobs import job, shard_draws
from firmdyn.storage import Origin, read_firms, read_origin, read_parquet, read_shards, write_parquet

function = pkgutil.resolve_name(snakemake.params.code["function"])


def read(name, paths):
    if name in ("panel", "sample"):
        return read_firms(paths, without=snakemake.params.get("unread", ()))
    return read_parquet(paths) if isinstance(paths, str) else read_shards(paths)


with job(snakemake):
    arguments = {name: read(name, paths) for name, paths in snakemake.input.items() if name != "entry"}
    if "first" in snakemake.wildcards.keys():  # noqa: SIM118  (a list with names: `in` would search its values)
        arguments["draws"] = shard_draws(snakemake)
    if "threads" in inspect.signature(function).parameters:
        arguments["threads"] = snakemake.threads
    frames = function(**arguments, **snakemake.params.get("settings", {}))
    origin = read_origin(snakemake.input[0]) if snakemake.input else Origin("published", snakemake.params.paper)
    for frame, path in zip(frames if isinstance(frames, tuple) else [frames], snakemake.output, strict=True):
        if path == snakemake.output.get("estimates"):
            frame = with_stored_verdict(frame, snakemake.input.get("entry", []))
        write_parquet(frame, path, origin)
