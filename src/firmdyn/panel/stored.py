"""Reading a stored panel or sample in little memory."""

import json
from collections.abc import Container
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from firmdyn.core.columns import _FURTHER
from firmdyn.core.storage import PathLike, checked_schema
from firmdyn.panel.life import ACTIVE, ACTIVITIES, any_activity


def read_firms(path: PathLike, without: Container[str] = ()) -> pd.DataFrame:
    """A panel or a sample in little memory: a column at a time, with its text as categories in alphabetical order.

    Where sizes are left out, a column says which rows show activity, so that no firm's life gets shorter.
    """
    wanted = [field for field in checked_schema(path) if field.name not in without]
    text = [field.name for field in wanted if field.type in (pa.string(), pa.large_string())]
    file, columns = pq.ParquetFile(Path(path), read_dictionary=text, pre_buffer=False), {}
    for name in (field.name for field in wanted):
        column = file.read([name], use_threads=False).to_pandas()[name]
        if name in text:
            names = column.cat.categories.astype("str")
            column = column.cat.rename_categories(names)
            if not names.is_monotonic_increasing:
                column = column.cat.reorder_categories(names.sort_values())
        columns[name] = column
        pa.default_memory_pool().release_unused()
    unread = [name for name in file.schema_arrow.names if name in ACTIVITIES and name in without]
    if unread and ACTIVE not in columns and (sizes := [columns[name] for name in ACTIVITIES if name in columns]):
        seen = any_activity(sizes, file.metadata.num_rows)
        if not seen.all():
            columns[ACTIVE] = seen | any_activity((file.read([name])[name].to_numpy() for name in unread), len(seen))
    panel = pd.DataFrame(columns, copy=False)
    if further := (file.schema_arrow.metadata or {}).get(_FURTHER.encode()):
        panel.attrs[_FURTHER] = json.loads(further)
    return panel
