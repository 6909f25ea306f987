"""The firms of a stored panel, from the tables of the jobs that shared its blocks, or from the panel itself."""

from collections.abc import Collection, Container, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from firmdyn.core.storage import PathLike, column_names, count_rows, read_parquet
from firmdyn.panel._blocks import Blocks
from firmdyn.panel._outline import Outline
from firmdyn.studies.fixed_at_birth.method._firms import Firms
from firmdyn.studies.fixed_at_birth.method._following import By
from firmdyn.studies.fixed_at_birth.method._samples import Rules


def _column(files: Sequence[PathLike], name: str) -> pd.Series:
    parts: list[pa.ChunkedArray] = []
    for path in files:
        with pq.ParquetFile(Path(path), pre_buffer=False) as file:
            parts += (file.read_row_group(at, [name], use_threads=False)[name] for at in range(file.num_row_groups))
    whole = pa.chunked_array([chunk for part in parts for chunk in part.chunks])
    return pd.Series(pd.arrays.ArrowExtensionArray(whole)) if pa.types.is_nested(whole.type) else whole.to_pandas()


def stored_firms(
    panel: PathLike,
    unread: Container[str],
    outline: Sequence[PathLike],
    histories: Sequence[PathLike],
    *,
    measures: Collection[str] | None = None,
    by: By = None,
    **rules: Any,
) -> Firms:
    """`outline` and `histories` are empty where the panel is too small to be shared among jobs."""
    if not histories:
        return Firms.of(Blocks.stored(panel, unread), measures=measures, by=by, **rules)
    files, found = list(filter(count_rows, histories)), Outline(read_parquet(outline[0]))
    return Firms(column_names(files[0]), partial(_column, files), found, Rules(**rules), by, measures)
