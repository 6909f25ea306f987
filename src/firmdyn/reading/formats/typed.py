"""Parquet and Feather, and what all formats whose columns have types share."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from firmdyn.reading.formats.raw import BATCH_ROWS, Piece, RawTable


def _from_batches(
    name: str, header: list[str], batches: Callable[[list[str]], Iterator[Any]], constants: Mapping[str, str | None]
) -> RawTable:
    """Make a table from Arrow batches. `constants` are the columns given by a folder's name, such as year=2014."""
    constants = {key: value for key, value in constants.items() if key not in header}
    names = [*header, *constants]

    def pieces(wanted: Sequence[int], labels: set[int]) -> Iterator[Piece]:
        for batch in batches([names[at] for at in dict.fromkeys(wanted) if at < len(header)]):
            given = {key: pa.repeat(pa.scalar(value, pa.string()), len(batch)) for key, value in constants.items()}
            yield [batch[names[at]] if at < len(header) else given[names[at]] for at in wanted].copy

    return RawTable(name, names, pieces)


def partition_values(relative: Path) -> dict[str, str | None]:
    pairs = [part.split("=", 1) for part in relative.parent.parts if "=" in part]
    return {key: None if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value) for key, value in pairs}


def read_parquet_file(name: str, path: Path, constants: Mapping[str, str | None]) -> RawTable:
    file = pq.ParquetFile(path)
    return _from_batches(
        name, file.schema_arrow.names, lambda names: file.iter_batches(BATCH_ROWS, columns=names), constants
    )


def read_feather(name: str, path: Path, constants: Mapping[str, str | None]) -> RawTable:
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
