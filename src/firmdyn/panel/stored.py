"""Reading a stored panel or sample in little memory."""

import json
from collections.abc import Container, Iterable
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from firmdyn.core.arrays import IntArray
from firmdyn.core.columns import _FURTHER
from firmdyn.core.storage import PathLike, checked_schema
from firmdyn.panel.life import ACTIVE, ACTIVITIES, any_activity


def _is_text(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string())


def _runs(chunks: Iterable[pa.Array]) -> tuple[pa.ChunkedArray, IntArray] | None:
    """The value of each run of equal texts, and each row's run. None unless the texts are all there and sorted."""
    names: list[pa.Array] = []
    marks = [np.zeros(0, dtype=bool)]
    for chunk in filter(len, chunks):
        if chunk.null_count:
            return None
        is_new = np.r_[not names or chunk[0] != names[-1][-1], np.asarray(pc.not_equal(chunk[1:], chunk[:-1]))]
        marks.append(is_new)
        names += filter(len, [chunk.filter(is_new)])
    joined = pa.chunked_array(names, None if names else pa.string())
    if not pc.all(pc.less(joined[:-1], joined[1:]), min_count=0).as_py():
        return None
    codes = np.concatenate(marks).cumsum(dtype=np.int32)
    codes -= 1
    return joined, codes


def _named(names: pa.ChunkedArray, codes: IntArray) -> pd.Series:
    return pd.Series(pd.Categorical.from_codes(codes, pd.Index(names.to_pandas(), dtype="str"), validate=False))


def _as_series(column: pa.ChunkedArray, name: str) -> pd.Series:
    """Text becomes categories in alphabetical order."""
    if _is_text(column.type):
        if name == "firm" and (runs := _runs(column.chunks)):
            return _named(*runs)
        column = column.dictionary_encode()
    values = column.to_pandas()
    if pa.types.is_dictionary(column.type) and _is_text(column.type.value_type) and not column.type.ordered:
        names = values.cat.categories.astype("str")
        values = values.cat.rename_categories(names)
        if not names.is_monotonic_increasing:
            values = values.cat.reorder_categories(names.sort_values())
    return values


def _with_attributes(panel: pd.DataFrame, schema: pa.Schema) -> pd.DataFrame:
    if further := (schema.metadata or {}).get(_FURTHER.encode()):
        panel.attrs[_FURTHER] = json.loads(further)
    return panel


def _sorted_firms(path: PathLike, *, is_named: bool) -> pd.Series | None:
    """The identifiers of a file that is sorted by them, which need not be looked up."""
    with pq.ParquetFile(Path(path), pre_buffer=False) as file:
        runs = _runs(batch["firm"] for batch in file.iter_batches(columns=["firm"], use_threads=False))
    if runs is None:
        return None
    return _named(*runs) if is_named else pd.Series(runs[1], copy=False)


def _numbers(file: pq.ParquetFile, name: str, kind: type) -> pd.Series:
    """A column of numbers, a row group at a time, so that it is never in memory twice."""
    values, start = np.empty(file.metadata.num_rows, dtype=kind), 0
    for group in range(file.num_row_groups):
        part = file.read_row_group(group, [name], use_threads=False)[name]
        values[start : (start := start + len(part))] = part
    return pd.Series(values, copy=False)


def read_firms(path: PathLike, without: Container[str] = (), *, _is_named: bool = True) -> pd.DataFrame:
    """A panel or a sample in little memory: a column at a time, with its text as categories in alphabetical order.

    Where sizes are left out, a column says which rows show activity, so that no firm's life gets shorter. A step that
    names no firm can turn `_is_named` off, and then gets the firms numbered.
    """
    schema = checked_schema(path)
    wanted = [field for field in schema if field.name not in without]
    text = [field.name for field in wanted if _is_text(field.type)]
    columns = {}
    with pq.ParquetFile(Path(path), read_dictionary=text, pre_buffer=False) as file:
        for field, name in ((field, field.name) for field in wanted):
            if name == "firm" and name in text and (firms := _sorted_firms(path, is_named=_is_named)) is not None:
                columns[name] = firms
            elif field.type == pa.float64() and file.num_row_groups > 1:
                columns[name] = _numbers(file, name, np.float64)
            elif name == "year" and not _is_named:
                columns[name] = _numbers(file, name, np.int32)
            elif name in text:
                columns[name] = _as_series(file.read([name], use_threads=False)[name], name)
            else:
                columns[name] = file.read([name], use_threads=False).to_pandas()[name]
            pa.default_memory_pool().release_unused()
        unread = [name for name in schema.names if name in ACTIVITIES and name in without]
        if unread and ACTIVE not in columns and (sizes := [columns[name] for name in ACTIVITIES if name in columns]):
            seen = any_activity(sizes, file.metadata.num_rows)
            if not seen.all():
                others = (file.read([name])[name].to_numpy() for name in unread)
                columns[ACTIVE] = seen | any_activity(others, len(seen))
    return _with_attributes(pd.DataFrame(columns, copy=False), schema)
