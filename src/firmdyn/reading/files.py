"""The files that a path stands for: itself, all in a folder, or all that match a pattern."""

import glob
from pathlib import Path

from firmdyn.core.errors import InputError
from firmdyn.reading._left_out import same_series, start_of

DATA_SUFFIXES = {
    *(".csv", ".tsv", ".txt", ".tab", ".parquet", ".pq", ".feather", ".arrow", ".dta", ".sas7bdat", ".xpt", ".sav"),
    *(".zsav", ".por", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".rds", ".rda", ".rdata"),
    *(".zip", ".gz", ".bz2", ".xz", ".zst"),
}


def is_data(path: Path) -> bool:
    """Whether a file in a folder or archive, given relative to it, is data and not a note or a program's own file."""
    return path.suffix.lower() in DATA_SUFFIXES and not _is_hidden(path) and not path.name.lower().startswith("readme")


def _is_hidden(path: Path) -> bool:
    return any(part.startswith((".", "_", "~$")) for part in path.parts)


def _beside(path: Path, files: list[Path]) -> list[Path]:
    """The files that a folder or a pattern leaves out. A pattern's are those that lack only its extension."""
    if path.is_file():
        return []
    if path.is_dir():
        # A link to a folder is not followed in reading, so its files are among those that are left out.
        found = [one for entry in path.rglob("*") for one in (entry.glob("*") if _is_link(entry) else [entry])]
        found = [
            file for file in found if not any(part.startswith((".", "__")) for part in file.relative_to(path).parts)
        ]
    else:
        stem = str(path.with_name(f"{path.stem}.*"))
        found = list(map(Path, glob.glob(stem.replace("[", "[[]")))) if path.suffix[1:].isalpha() else []  # noqa: PTH207
    chosen = set(files)
    return [file for file in found if file not in chosen and file.is_file()]


def _is_link(entry: Path) -> bool:
    return entry.is_symlink() and entry.is_dir()


def list_files(path: Path) -> list[Path]:
    if path.is_file():
        return [path]
    if path.is_dir():
        files = [file for file in path.rglob("*") if file.is_file() and is_data(file.relative_to(path))]
        others = [file for file in _beside(path, files) if not _is_hidden(file.relative_to(path))]
        others = [file for file in others if file.suffix.lower() not in DATA_SUFFIXES]
        files += same_series(files, others, start_of)
        problem = "this folder holds no data file"
    else:
        # Only * and ? are wild, so that brackets in a folder's name are taken as they stand.
        matches = glob.glob(str(path).replace("[", "[[]"))  # noqa: PTH207
        files, problem = [Path(match) for match in matches if Path(match).is_file()], "there is no such file"
    if not files:
        raise InputError(f"{path}: {problem}. Check the path; in a config it is relative to the config file.")
    return sorted(files, key=lambda file: file.parts)  # Windows would ignore case, and give another order
