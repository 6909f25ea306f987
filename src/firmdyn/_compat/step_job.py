"""A step as a job: its inputs from files, and its outputs to files."""

from collections.abc import Callable, Collection
from contextlib import nullcontext
from inspect import signature
from pathlib import Path
from typing import Any

import pandas as pd

from firmdyn._compat.calls import call_step
from firmdyn.core.storage import Origin, read_origin, read_parquet, read_shards, write_csv, write_parquet
from firmdyn.inference.journal import checkpoint
from firmdyn.panel._inputs import read_study_panel


def _read(name: str, paths: str | list[str], unread: Collection[str]) -> pd.DataFrame:
    if not isinstance(paths, str):
        return read_shards(paths)
    if name not in ("panel", "sample"):
        return read_parquet(paths)
    return read_study_panel(paths, unread)


def _draws(wildcards: Any) -> dict[str, range]:
    if (first := wildcards.get("first", wildcards.get("start"))) is None:
        return {}
    return {"draws": range(int(first), int(wildcards.get("last", first)) + 1)}


def run_step(function: Callable[..., Any], snakemake: Any, **writers: Callable[..., None]) -> None:
    """`writers` are for the outputs that are exhibits. These share the origin of the step's first table."""
    inputs, params = dict(snakemake.input.items()), snakemake.params
    outputs = dict(snakemake.output.items()) or {str(place): path for place, path in enumerate(snakemake.output)}
    arguments = {name: _read(name, paths, params.get("unread", ())) for name, paths in inputs.items()}
    arguments |= params.get("settings", {})
    if params.get("files") is not None:
        arguments["files"] = {key: Path(file) for key, file in params.files.items()}
    origins = {name: read_origin(path) for name, path in inputs.items() if isinstance(path, str)}
    origin = read_origin(snakemake.input[0]) if snakemake.input else Origin("published", params.paper)
    resumes = "journal" in signature(function).parameters
    with checkpoint(snakemake.output[0], params.code["digest"]) if resumes else nullcontext() as journal:
        offered = {"threads": snakemake.threads, "origins": origins, "journal": journal, **_draws(snakemake.wildcards)}
        found = call_step(function, arguments, offered, list(outputs), origin)
        for name, table in found.items():
            write = writers.get(name) or (write_csv if name.endswith("_csv") else write_parquet)
            write(table.frame, outputs[name], (next(iter(found.values())) if name in writers else table).origin)
