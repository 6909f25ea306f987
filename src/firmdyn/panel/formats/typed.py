"""Formats whose columns have types: Parquet, Feather, Stata, SAS, SPSS and R."""

import functools
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from firmdyn.errors import InputError
from firmdyn.panel.formats.raw import BATCH_ROWS, HeaderScore, Piece, RawTable, choose

_STATA_PERIODS = {"%tm": 12, "%tq": 4, "%th": 2, "%tw": 52}
"""Stata counts these from 1960."""


def _from_batches(
    name: str, header: list[str], batches: Callable[[list[str]], Iterator[Any]], constants: Mapping[str, str | None]
) -> RawTable:
    """`constants` are columns that the folder's name gives, as in year=2014/part-0.parquet."""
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


def _array(values: pd.Series) -> pa.Array:
    try:
        array = pa.array(values, from_pandas=True)
    except (pa.ArrowInvalid, pa.ArrowTypeError):
        array = pa.array(values.astype("string"), from_pandas=True)
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def _unlabelled(values: pd.Series, labels: Mapping[Any, str], is_label: bool) -> pd.Series:
    """Codes, unless they only number their labels, as Stata's `encode` leaves them: then the labels are the values."""
    codes = sorted(code for code in labels if not isinstance(code, str))
    numbered = bool(codes) and codes == list(range(1, len(codes) + 1)) and values.dropna().isin(codes).all()
    distinct = len(set(labels.values())) == len(labels)
    return values.map(labels) if numbered and (distinct or not is_label) else values


def _stata_period(values: pd.Series, display: str) -> pd.Series:
    per_year = _STATA_PERIODS.get(re.sub(r"^%-", "%", display)[:3])
    if per_year is None or not pd.api.types.is_numeric_dtype(values):
        return values
    year = values // per_year + 1960
    return year * 100 + values % 12 + 1 if per_year == 12 else year


def read_statistical(name: str, path: Path, kind: str, encoding: str | None) -> RawTable:
    """A Stata, SAS or SPSS file. Their special missing values arrive as missing."""
    import pyreadstat

    read = functools.partial(getattr(pyreadstat, f"read_{kind}"), str(path))
    notes = []
    if kind != "por":
        read = functools.partial(read, encoding=encoding)
    try:
        _, about = read(metadataonly=True)
    except UnicodeDecodeError:
        read = functools.partial(read, encoding="cp1252")
        notes.append(f"{name} is not UTF-8, and was read as Windows-1252. If names look wrong, set `encoding`.")
        _, about = read(metadataonly=True)
    header = list(about.column_names)

    def pieces(wanted: Sequence[int], labels: set[int]) -> Iterator[Piece]:
        for offset in range(0, 1 << 62, BATCH_ROWS):
            frame, _ = read(usecols=[header[at] for at in set(wanted)], row_offset=offset, row_limit=BATCH_ROWS)
            columns = []
            for at in wanted:
                values = frame[header[at]]
                if kind == "dta":
                    values = _stata_period(values, about.original_variable_types.get(header[at]) or "")
                values = _unlabelled(values, about.variable_value_labels.get(header[at], {}), at in labels)
                is_single = about.readstat_variable_types.get(header[at]) == "float" and values.dtype == np.float64
                columns.append(_array(values.astype(np.float32) if is_single else values))
            yield columns.copy
            if len(frame) < BATCH_ROWS:
                return

    return RawTable(name, header, pieces, notes=notes)


def _integer64(values: Any, _: Any) -> Any:
    whole = np.asarray(values, dtype=np.float64).view(np.int64)
    return pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min)


def read_r(name: str, path: Path, wanted_frame: str | None, score: HeaderScore) -> list[RawTable]:
    import rdata

    classes = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "Date": lambda days, _: pd.to_datetime(np.ma.filled(np.ma.asarray(days, float), np.nan), unit="D"),
        # Midnight in a zone east of Greenwich is still the day before there, so move to the nearest day.
        "POSIXct": lambda seconds, _: pd.to_datetime(np.asarray(seconds, float), unit="s").round("D"),
        "integer64": _integer64,
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about classes such as tibbles, which are data frames underneath
        content = rdata.read_rds(path, constructor_dict=classes)
    objects = content if isinstance(content, dict) else {"": content}

    def table(key: str, frame: pd.DataFrame) -> RawTable:
        def pieces(wanted: Sequence[int], labels: set[int]) -> Iterator[Piece]:
            yield [_array(frame.iloc[:, at]) for at in wanted].copy

        return RawTable(f"{name}, {key}" if key else name, list(map(str, frame.columns)), pieces)

    frames = {str(key): table(key, value) for key, value in objects.items() if isinstance(value, pd.DataFrame)}
    if not frames:
        raise InputError(f"{name} holds no data frame. In R, save one with saveRDS(as.data.frame(x), file).")
    return choose(name, frames, wanted_frame, score)
