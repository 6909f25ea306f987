"""The files of a release, read into memory from its archive or its folder. Nothing is ever extracted to the disk."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from firmdyn.core.errors import InputError
from firmdyn.core.plan import PLAN_FILE
from firmdyn.core.registry import HEADLINE
from firmdyn.core.storage import FORMAT_VERSION, FORMULA
from firmdyn.disclosure.export import ARCHIVE
from firmdyn.disclosure.folder._demography import NOTE_TABLE, STUDY

MOST_BYTES = 200_000_000
"""The most that is read of one release, once unpacked. A real one has a few megabytes."""
MOST_ROWS = 2_000_000
REMEDY = f"Give the {ARCHIVE} that `firmdyn export` wrote, or the folder that holds it."
_ESTIMATES = re.compile(r"(.*/|)([^/]+)/([^/]+)/estimates\.(?:parquet|csv)")
_READ = re.compile(
    rf".*/({HEADLINE}|{STUDY})/(estimates\.(parquet|csv)|share_curves\.csv|tables/summary\.csv)|(.*/)?{NOTE_TABLE}\.csv"
)
_TEXT = dict.fromkeys(["group", "model", "term", "measure", "status", "size_name", "unit_name"], "str")


@dataclass(frozen=True)
class ReleaseFiles:
    path: Path
    datasets: dict[str, str]
    """For each data set that has estimates, the start of its files' names."""
    contents: dict[str, bytes]

    def csv(self, name: str) -> pd.DataFrame | None:
        if name not in self.contents:
            return None
        frame = pd.read_csv(io.BytesIO(self.contents[name]), dtype=_TEXT, keep_default_na=False, na_values=[""])
        for column in set(_TEXT) & set(frame):  # The export put an apostrophe before what looks like a formula.
            frame[column] = frame[column].str.replace(f"^'({FORMULA})", r"\1", regex=True)
        return frame

    def estimates(self, folder: str) -> tuple[pd.DataFrame, bytes] | None:
        """A study's estimates and their recorded origin. An office may have let only the CSV file leave."""
        if (content := self.contents.get(f"{folder}/estimates.parquet")) is None:
            return None if (frame := self.csv(f"{folder}/estimates.csv")) is None else (frame, b"")
        file = pq.ParquetFile(pa.BufferReader(content))
        stamp = file.schema_arrow.metadata or {}
        if int(stamp.get(b"firmdyn.format_version", 0)) > FORMAT_VERSION:
            raise InputError(f"{self.path} was written by a later firmdyn than this one. Upgrade to read it.")
        if file.metadata.num_rows > MOST_ROWS:
            raise InputError(f"{self.path} is no release: its estimates have too many rows. {REMEDY}")
        return file.read().to_pandas(ignore_metadata=True), stamp.get(b"firmdyn.origin", b"")


@contextmanager
def damage_reported(path: Path) -> Iterator[None]:
    """A release comes from elsewhere, so whatever its files cannot give is a fault of the input."""
    try:
        yield
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, OSError, pa.ArrowException):
        raise InputError(f"{path} is damaged, or its tables were changed. Ask for the release again.") from None


def _datasets(path: Path, sizes: dict[str, int]) -> dict[str, str]:
    if any(f"/{name}".endswith((f"/{PLAN_FILE}", "/panel.parquet")) for name in sizes):
        raise InputError(f"{path} holds a run's results, which are not screened. Use `firmdyn export` on them first.")
    found = {f"{x[1]}{x[2]}": x[2] for x in map(_ESTIMATES.fullmatch, sorted(sizes)) if x}
    if not found:
        if any(Path(name).name == "report.html" for name in sizes):
            raise InputError(f"{path} holds no estimates. Ask for an export with --content headline, or of everything.")
        raise InputError(f"{path} is no release of firmdyn. {REMEDY}")
    if sum(size for name, size in sizes.items() if _READ.fullmatch(name)) > MOST_BYTES:
        raise InputError(f"{path} is no release: its tables are too large. {REMEDY}")
    if len(set(found.values())) < len(found):
        raise InputError(f"{path} holds several releases. Name each of them.")
    return {name: start for start, name in found.items()}


def _from_archive(path: Path) -> ReleaseFiles:
    try:
        with zipfile.ZipFile(path) as archive:
            sizes = {one.filename: one.file_size for one in archive.infolist()}
            datasets, contents = _datasets(path, sizes), {}
            for name in filter(_READ.fullmatch, sizes):
                with archive.open(name) as member:
                    contents[name] = member.read(sizes[name] + 1)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError):
        raise InputError(f"{path} is no release of firmdyn: it is no whole zip file. {REMEDY}") from None
    except RuntimeError:
        raise InputError(f"{path} needs a password. Unpack it, and give its folder.") from None
    return ReleaseFiles(path, datasets, contents)


def open_release(path: Path) -> ReleaseFiles:
    """Of an export's folder only the archive is read, so nothing comes from the checker's files."""
    if not path.exists():
        raise InputError(f"There is no file or folder {path}. {REMEDY}")
    if not path.is_dir():
        return _from_archive(path)
    if (path / ARCHIVE).is_file():
        return _from_archive(path / ARCHIVE)
    files = {x.relative_to(path).as_posix(): x for depth in range(4) for x in path.glob("*/" * depth + "*.*")}
    datasets = _datasets(path, {name: file.stat().st_size for name, file in files.items() if file.is_file()})
    return ReleaseFiles(path, datasets, {name: x.read_bytes() for name, x in files.items() if _READ.fullmatch(name)})
