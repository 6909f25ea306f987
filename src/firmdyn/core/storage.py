"""Files that appear whole or not at all, and Parquet that says what wrote it and where its data came from."""

import errno
import glob
import hashlib
import itertools
import json
import os
import re
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from firmdyn import __version__
from firmdyn.core.columns import _FURTHER
from firmdyn.core.errors import InputError, NoSuchFile

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

FORMAT_VERSION = 1
ROWS_IN_A_BATCH = 1 << 20
ORIGIN_COLUMN = "data_origin"
ORIGIN_ATTRIBUTE = "firmdyn.origin"
"""The key in a DataFrame's `attrs` that marks simulated data as simulated."""
FORMULA = r"'*\s*[=+\-@]"
_PART = "block"
PathLike = str | os.PathLike[str]

SHORT_KINDS: dict[str, str] = {
    "user": "your file",
    "public": "public data",
    "published": "published numbers",
    "simulation": "simulated",
}
_KINDS = {
    "user": "the user's file",
    "public": "a public data set",
    "published": "published numbers",
    "simulation": "a simulation, not real firms",
    "mixed": "several sources",
}


@dataclass(frozen=True)
class Origin:
    """Where the numbers in a file, table or figure came from."""

    kind: Literal["user", "public", "published", "simulation", "mixed"]
    description: str

    def __str__(self) -> str:
        return f"Data: {_KINDS[self.kind]} ({self.description})."


IN_MEMORY = Origin("user", "a DataFrame")


@dataclass(frozen=True)
class Sourced:
    """A table with its origin. A step returns this where its output's origin differs from that of its first input."""

    frame: "pd.DataFrame"
    origin: Origin


def origin_kind(statement: str) -> str:
    """Return the kind of origin, such as "simulation", from the sentence that states the origin."""
    return next(kind for kind, words in _KINDS.items() if statement.startswith(f"Data: {words} ("))


def _put_in_place(scratch: Path, target: Path) -> None:
    """Rename a file or a folder. Windows refuses while another program, such as a virus scanner, has either open."""
    for seconds in (0.05, 0.2, 0.75, 2.0) if sys.platform == "win32" else ():
        with suppress(PermissionError):
            scratch.replace(target)
            return
        time.sleep(seconds)
    scratch.replace(target)


@contextmanager
def atomically(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` once it has been written in full."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        yield scratch
        _put_in_place(scratch, target)
    except OSError as error:
        raise OSError(error.errno, os.strerror(error.errno) if error.errno else str(error), str(target)) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def remove_scraps(paths: Iterable[PathLike]) -> None:
    """Remove the temporary files that a killed process left behind while it was writing these paths."""
    for path in map(Path, paths):
        for scrap in path.parent.glob(f".{glob.escape(path.name)}.*.partial"):
            scrap.unlink(missing_ok=True)


def write_text(text: str, path: PathLike) -> None:
    with atomically(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def _is_formula(value: object) -> bool:
    return isinstance(value, str) and bool(re.match(FORMULA, value))


def _without_formula(value: object) -> object:
    return f"'{value}" if _is_formula(value) else value


def write_csv(frame: "pd.DataFrame", path: PathLike, origin: Origin) -> None:
    """A stored table as CSV. Any text that a spreadsheet would run as a formula gets a leading apostrophe."""
    frame = frame.reset_index(drop=True)
    frame = frame[["group"]].astype("str").assign(**{ORIGIN_COLUMN: str(origin)}).join(frame.drop(columns="group"))
    for name in [name for name, kind in frame.dtypes.items() if kind.kind in "OU"]:
        distinct = frame[name] if frame[name].dtype == object else frame[name].unique()
        if any(map(_is_formula, distinct)):
            frame[name] = frame[name].astype(object).map(_without_formula)
    write_text(frame.rename(columns=_without_formula).to_csv(index=False, lineterminator="\n"), path)


def write_batches(
    batches: Iterable["pa.Table"], path: PathLike, origin: Origin, notes: Sequence[str] = (), **_options: object
) -> None:
    """Write a table that arrives in parts, with the metadata that every stored Parquet file carries.

    `_options` are those of Arrow's `ParquetWriter`.
    """
    import pyarrow as pa
    import pyarrow.parquet as pq

    stamp = {
        b"firmdyn.format_version": str(FORMAT_VERSION).encode(),
        b"firmdyn.version": __version__.encode(),
        b"firmdyn.origin": json.dumps(asdict(origin)).encode(),
        b"firmdyn.notes": json.dumps(list(notes)).encode(),
    }
    batches = iter(batches)
    first = next(batches)
    schema = first.schema.with_metadata({**(first.schema.metadata or {}), **stamp})
    # A dictionary costs time and saves nothing on measurements, or on identifiers that come in order.
    repeating = [field.name for field in schema if not pa.types.is_floating(field.type) and field.name != "firm"]
    options = {"use_dictionary": repeating, "write_statistics": False, **_options}
    with (
        atomically(path) as scratch,
        pq.ParquetWriter(scratch, schema, **options) as writer,
        ThreadPoolExecutor(1) as pool,
    ):
        batch: pa.Table | None = first
        while batch is not None:
            upcoming = pool.submit(next, batches, None)
            writer.write_table(batch)
            batch = upcoming.result()


def _batches(frame: "pd.DataFrame") -> Iterator["pa.Table"]:
    """Convert a frame to Arrow in batches. Categorical columns are stored as plain text."""
    import pyarrow as pa

    coded = [name for name, kind in frame.dtypes.items() if kind == "category" and not kind.ordered]
    for start in range(0, max(len(frame), 1), ROWS_IN_A_BATCH):
        rows = frame.iloc[start : start + ROWS_IN_A_BATCH]
        text = {name: rows[name].cat.categories.array.take(rows[name].array.codes, allow_fill=True) for name in coded}
        yield _with_further(pa.Table.from_pandas(rows.assign(**text), preserve_index=False), frame.attrs.get(_FURTHER))


def _with_further(table: "pa.Table", further: object) -> "pa.Table":
    """Record in a panel's metadata what is known of its further columns, if anything is."""
    if not further:
        return table
    return table.replace_schema_metadata({**(table.schema.metadata or {}), _FURTHER: json.dumps(further)})


def write_parquet(
    frame: "pd.DataFrame | Iterable[pd.DataFrame]", path: PathLike, origin: Origin, notes: Sequence[str] = ()
) -> None:
    """Write a table as Parquet. A table that is too large for memory may be given in parts."""
    import pandas as pd

    parts = [frame] if isinstance(frame, pd.DataFrame) else frame
    write_batches((batch for part in parts for batch in _batches(part)), path, origin, notes)


def _write_parts(parts: "Iterable[pd.DataFrame]", path: PathLike, origin: Origin, **options: object) -> None:
    """Write tables that have the same columns, so that `_read_parts` gives each again. There may be none."""
    import pyarrow as pa

    def tables() -> Iterator[pa.Table]:
        table = None
        for number, part in enumerate(parts):
            for batch in _batches(part):
                table = batch.append_column(_PART, pa.repeat(number, len(batch))).replace_schema_metadata(None)
                yield table
        if table is None:
            yield pa.table({_PART: pa.array([], pa.int64())})

    write_batches(tables(), path, origin, (), **options)


def _read_parts(paths: Iterable[PathLike]) -> "Iterator[pd.DataFrame]":
    import pyarrow as pa
    import pyarrow.parquet as pq

    for path in filter(count_rows, paths):
        with pq.ParquetFile(Path(path)) as file:
            groups = map(file.read_row_group, range(file.num_row_groups))
            for _, own in itertools.groupby(groups, lambda group: group[_PART][0].as_py()):
                yield pa.concat_tables(own).drop_columns(_PART).to_pandas()


def checked_schema(path: PathLike) -> "pa.Schema":
    """The columns and metadata of a Parquet file, if it is whole and this version of firmdyn can read it."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        schema = pq.read_schema(Path(path))
    except FileNotFoundError:
        raise NoSuchFile(
            errno.ENOENT, "there is no such file. Check the path, or run the workflow", str(path)
        ) from None
    except pa.ArrowInvalid:
        raise InputError(f"{path} is no whole Parquet file. Check the path, or remove it and run again.") from None
    if int((schema.metadata or {}).get(b"firmdyn.format_version", 0)) > FORMAT_VERSION:
        raise InputError(f"{path} was written by a later firmdyn than this one ({__version__}). Upgrade to read it.")
    return schema


def read_parquet(path: PathLike, columns: Sequence[str] | None = None) -> "pd.DataFrame":
    """Read a stored table. With `columns`, read only those of them that the file has."""
    import pyarrow.parquet as pq

    wanted = [name for name in checked_schema(path).names if columns is None or name in columns]
    return pq.ParquetFile(Path(path)).read(wanted).to_pandas(self_destruct=True, split_blocks=True)


def column_names(path: PathLike) -> list[str]:
    return list(checked_schema(path).names)


def count_rows(path: PathLike) -> int:
    import pyarrow.parquet as pq

    return int(pq.read_metadata(Path(path)).num_rows)


def read_shards(paths: Iterable[PathLike]) -> "pd.DataFrame":
    """Read several stored tables and stack them."""
    import pandas as pd

    frames = [read_parquet(path) for path in paths]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def find_origin(path: PathLike) -> Origin | None:
    """The origin recorded in a Parquet file, if firmdyn wrote it."""
    recorded = (checked_schema(path).metadata or {}).get(b"firmdyn.origin")
    return Origin(**json.loads(recorded)) if recorded else None


def read_origin(path: PathLike) -> Origin:
    origin = find_origin(path)
    if origin is None:
        raise InputError(f"{path} was not written by firmdyn. Move it out of the results folder and run again.")
    return origin


def read_notes(path: PathLike) -> list[str]:
    """What the step that wrote a Parquet file had to say about it."""
    return list(json.loads((checked_schema(path).metadata or {}).get(b"firmdyn.notes", "[]")))


def content_digest(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
