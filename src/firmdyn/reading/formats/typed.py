"""Parquet and Feather, and what all formats whose columns have types share."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq

from firmdyn.reading.formats.raw import BATCH_ROWS, Piece, RawTable


def _plain(array: Any) -> Any:
    """An array without the views of strings that polars makes, which few of Arrow's functions take."""
    if pa.types.is_string_view(array.type):
        return array.cast(pa.large_string())
    if pa.types.is_dictionary(array.type) and pa.types.is_string_view(array.type.value_type):
        return pa.DictionaryArray.from_arrays(array.indices.cast(pa.int64()), _plain(array.dictionary))
    return array


def _from_arrow(data: Any) -> pd.DataFrame:
    """A DataFrame from any table with Arrow's stream interface. Whole numbers beside a missing one keep every digit."""
    table = pa.table(data)
    columns = [pa.chunked_array(list(map(_plain, column.chunks))) if column.num_chunks else column for column in table]
    return pa.table(columns, names=table.column_names).to_pandas(types_mapper=pd.ArrowDtype)


def _from_batches(
    name: str, header: list[str], batches: Callable[[list[str]], Iterator[Any]], constants: Mapping[str, str | None]
) -> RawTable:
    """Make a table from Arrow batches. `constants` are the columns given by a folder's name, such as year=2014."""
    constants = {key: value for key, value in constants.items() if key not in header}
    names = [*header, *constants]

    def pieces(wanted: Sequence[int], labels: set[int]) -> Iterator[Piece]:
        for batch in batches([names[at] for at in dict.fromkeys(wanted) if at < len(header)]):
            given = {key: pa.repeat(pa.scalar(value, pa.string()), len(batch)) for key, value in constants.items()}
            yield [_plain(batch[names[at]]) if at < len(header) else given[names[at]] for at in wanted].copy

    return RawTable(name, names, pieces)


def partition_values(relative: Path) -> dict[str, str | None]:
    pairs = [part.split("=", 1) for part in relative.parent.parts if "=" in part]
    return {key: None if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value) for key, value in pairs}


def read_parquet_file(name: str, path: Path, constants: Mapping[str, str | None]) -> RawTable:
    file = pq.ParquetFile(path, pre_buffer=False)  # Otherwise Arrow keeps the whole file in memory.
    return _from_batches(
        name, file.schema_arrow.names, lambda names: file.iter_batches(BATCH_ROWS, columns=names), constants
    )


def read_feather(name: str, path: Path, constants: Mapping[str, str | None]) -> RawTable:
    with path.open("rb") as stream:
        is_first_version = stream.read(4) == b"FEA1"
    if is_first_version:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about the age of the format
            table = pyarrow.feather.read_table(str(path))
        return _from_batches(name, table.column_names, lambda _: iter(table.to_batches(BATCH_ROWS)), constants)
    file = pa.ipc.open_file(pa.memory_map(str(path)))
    return _from_batches(
        name, file.schema.names, lambda _: map(file.get_batch, range(file.num_record_batches)), constants
    )


def as_array(values: pd.Series) -> pa.Array:
    try:
        array = pa.array(values, from_pandas=True)
    except (pa.ArrowInvalid, pa.ArrowTypeError):
        array = pa.array(values.astype("string"), from_pandas=True)
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def read_frame(name: str, frame: pd.DataFrame) -> RawTable:
    """Read a DataFrame as a table. A named index counts as a column, and rows are numbered as `iloc` does."""
    if levels := [level for level in frame.index.names if level is not None and level not in frame.columns]:
        frame = frame.reset_index(levels)

    def column(at: int) -> pa.Array:
        values = frame.iloc[:, at]
        return as_array(values.dt.end_time.dt.normalize() if isinstance(values.dtype, pd.PeriodDtype) else values)

    def pieces(wanted: Sequence[int], labels: set[int]) -> Iterator[Piece]:
        arrays = [column(at) for at in wanted]
        for start in range(0, len(frame), BATCH_ROWS):
            yield [array.slice(start, BATCH_ROWS) for array in arrays].copy

    return RawTable(name, list(map(str, frame.columns)), pieces, first_row=0)


def dates(days: pd.Series, since: str) -> pd.Series:
    """Convert counts of days to dates. A count outside the calendar, such as a code for missing, becomes missing."""
    counts = np.floor(days.astype("float64").where(days.abs() < 200_000)).to_numpy()
    dated = pa.array(np.datetime64(since) + np.nan_to_num(counts).astype("timedelta64[D]"), mask=np.isnan(counts))
    return pd.Series(pd.arrays.ArrowExtensionArray(dated))
