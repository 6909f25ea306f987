"""Finds a file's format from its content, and unpacks it where it is compressed."""

import atexit
import bz2
import gc
import gzip
import lzma
import os
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import IO, Any

import pyarrow as pa

from firmdyn.core.errors import InputError
from firmdyn.core.options.reading import Reading
from firmdyn.reading._left_out import START_BYTES, left_out_notes, same_series, start_of
from firmdyn.reading.files import _beside, _is_hidden, is_data, list_files
from firmdyn.reading.formats import typed
from firmdyn.reading.formats._foreign import refuse_foreign
from firmdyn.reading.formats.delimited import read_delimited
from firmdyn.reading.formats.raw import HeaderScore, RawTable, check_size

BLOCK_BYTES = 8 << 20
_SUSPECT_COMPRESSION = 25
_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
    b"\x28\xb5\x2f\xfd": lambda stream: pa.CompressedInputStream(stream, "zstd"),
}
_SIGNATURES = {
    b"PAR1": "parquet",
    b"ARROW1": "feather",
    b"FEA1": "feather",
    b"PK\x03\x04": "zip",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"<stata_dta>": "dta",
    b"$FL2": "sav",
    b"$FL3": "sav",
    b"HEADER RECORD*******LIB": "xport",
    bytes(12) + b"\xc2\xea\x81\x60": "sas7bdat",
    b"RDX": "r",
    b"X\n\0\0\0": "r",
}
_BY_SUFFIX = {".dta": "dta", ".por": "por", ".parquet": "parquet", ".feather": "feather", ".rds": "r", ".rda": "r"}


@contextmanager
def damage_reported(name: str) -> Iterator[None]:
    """Each format's library has exceptions of its own, and none of them should reach the user as a traceback."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"{name} cannot be read ({type(error).__name__}: {error}). Check that it is whole, readable and not "
            "protected by a password, or save it again as CSV or Parquet."
        ) from error


def _blocks(name: str, stream: IO[bytes], packed: int) -> Iterator[bytes]:
    total = 0
    while block := stream.read(BLOCK_BYTES):
        check_size(name, total := total + len(block), packed)
        yield block


def _check_unpacked_size(name: str, file: Path, unpack: Callable[[IO[bytes]], Any]) -> None:
    """Measure a file that may be past the limit before any of it is parsed, which takes little time and memory."""
    packed = file.stat().st_size
    with file.open("rb") as stream:
        stream.seek(max(packed - 4, 0))
        # A whole gzip file ends with its size, less any multiple of 4 GB.
        stated = int.from_bytes(stream.read(4), "little") if unpack is gzip.open else 0
        stream.seek(0)
        blocks = _blocks(name, unpack(stream), packed)
        if len(next(blocks, b"")) > _SUSPECT_COMPRESSION * stream.tell() or stated > _SUSPECT_COMPRESSION * packed:
            for _ in blocks:
                pass


def _with_notes(tables: Iterator[RawTable], notes: list[str]) -> Iterator[RawTable]:
    """The tables, of which the first carries the notes."""
    for at, table in enumerate(tables):
        table.notes.extend([] if at else notes)
        yield table


def _kind(name: str, start: bytes) -> str:
    known = [kind for signature, kind in _SIGNATURES.items() if start.startswith(signature)]
    return known[0] if known else _BY_SUFFIX.get(Path(name).suffix.lower(), "text")


def _from_archive(name: str, path: Path, reading: Reading, score: HeaderScore) -> Iterator[RawTable]:
    with zipfile.ZipFile(path) as archive:
        members = sorted(archive.infolist(), key=lambda member: member.filename)
        check_size(name, sum(member.file_size for member in members), path.stat().st_size)
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            yield from _from_binary(name, path, "workbook", reading, score, {})
            return
        files = [member for member in members if not member.is_dir()]
        data = files if len(files) == 1 else [member for member in files if is_data(Path(member.filename))]
        data = [member for member in data if not member.filename.lower().endswith(".txt")] or data
        if not data or any(member.filename.lower().endswith(".zip") for member in data):
            raise InputError(f"{name} holds no data file, or holds another archive. Unpack it, and name the data file.")
        members_by_path = {Path(member.filename): member for member in files if "__MACOSX" not in member.filename}

        def start(member: Path) -> bytes:
            with archive.open(members_by_path[member]) as stream:
                return stream.read(START_BYTES)

        read = [Path(member.filename) for member in data]
        others = sorted(set(members_by_path) - set(read))
        further = same_series(read, [other for other in others if not _is_hidden(other)], start)
        notes = left_out_notes([*read, *further], others, start, score)
        for member in sorted([*data, *(members_by_path[one] for one in further)], key=lambda one: one.filename):
            with archive.open(member) as stream:
                inner = f"{name}/{member.filename}"
                blocks = _blocks(inner, stream, member.compress_size)
                yield from _with_notes(_from_blocks(inner, blocks, reading, score), notes)
            notes = []


def _from_binary(
    name: str, path: Path, kind: str, reading: Reading, score: HeaderScore, constants: dict[str, str | None]
) -> Iterator[RawTable]:
    if kind == "zip":
        yield from _from_archive(name, path, reading, score)
    elif kind == "workbook":
        from firmdyn.reading.formats.workbook import read_workbook

        yield from read_workbook(name, path, reading.sheet, score)
    elif kind == "r":
        from firmdyn.reading.formats.r import read_r

        yield from read_r(name, path, reading.sheet, score, reading.encoding)
    elif kind in ("parquet", "feather"):
        yield (typed.read_parquet_file if kind == "parquet" else typed.read_feather)(name, path, constants)
    else:
        from firmdyn.reading.formats.statistical import read_statistical

        yield read_statistical(name, path, kind, reading.encoding)


def _from_blocks(name: str, blocks: Iterator[bytes], reading: Reading, score: HeaderScore) -> Iterator[RawTable]:
    first = next(blocks, b"")
    kind = _kind(name.removesuffix(".gz").removesuffix(".bz2").removesuffix(".xz").removesuffix(".zst"), first)
    if kind == "text":
        refuse_foreign(name, first)
        yield read_delimited(name, chain([first], blocks), reading, score)
        return
    descriptor, unpacked = tempfile.mkstemp(prefix="firmdyn-")
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.writelines(chain([first], blocks))
        yield from _from_binary(name, Path(unpacked), kind, reading, score, {})
    finally:
        try:
            Path(unpacked).unlink(missing_ok=True)
        except PermissionError:  # Windows keeps a file for as long as a reader has it open.
            atexit.register(_remove_at_last, Path(unpacked))


def _remove_at_last(file: Path) -> None:
    gc.collect()
    with suppress(OSError):
        file.unlink()


def raw_tables(path: Path, reading: Reading, score: HeaderScore) -> Iterator[RawTable]:
    """Every table under a path. Each must be read before the next is asked for."""
    files = list_files(path)
    root = path if path.is_dir() else Path(os.path.commonpath([file.parent for file in files]))
    read, others = ([Path(os.path.relpath(file, root)) for file in some] for some in (files, _beside(path, files)))
    notes = left_out_notes(read, others, lambda file: start_of(root / file), score if path.is_dir() else None)
    yield from _with_notes(_from_files(path, files, reading, score), notes)


def _from_files(path: Path, files: list[Path], reading: Reading, score: HeaderScore) -> Iterator[RawTable]:
    distinct = len({file.name for file in files}) == len(files)
    for file in files:
        relative = file.relative_to(path) if path.is_dir() else Path(file.name if distinct else file)
        name = relative.as_posix()
        with damage_reported(name), file.open("rb") as stream:
            start = stream.read(32)
            stream.seek(0)
            unpack = next((unpack for mark, unpack in _COMPRESSIONS.items() if start.startswith(mark)), None)
            if unpack:
                _check_unpacked_size(name, file, unpack)
            if unpack or _kind(name, start) == "text":
                blocks = _blocks(name, unpack(stream) if unpack else stream, file.stat().st_size)
                yield from _from_blocks(name, blocks, reading, score)
            else:
                yield from _from_binary(
                    name, file, _kind(name, start), reading, score, typed.partition_values(relative)
                )
