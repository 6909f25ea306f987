"""The files that a path stands for: itself, all in a folder, or all that match a pattern."""

import glob
from pathlib import Path

from firmdyn.core.errors import InputError

DATA_SUFFIXES = {
    *(".csv", ".tsv", ".txt", ".tab", ".parquet", ".pq", ".feather", ".arrow", ".dta", ".sas7bdat", ".xpt", ".sav"),
    *(".zsav", ".por", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".rds", ".rda", ".rdata"),
    *(".zip", ".gz", ".bz2", ".xz"),
}


def is_data(path: Path) -> bool:
    """Whether a file in a folder or archive, given relative to it, is data and not a note or a program's own file."""
    hidden = any(part.startswith((".", "_", "~$")) for part in path.parts)
    return path.suffix.lower() in DATA_SUFFIXES and not hidden and not path.name.lower().startswith("readme")


def list_files(path: Path) -> list[Path]:
    if path.is_file():
        return [path]
    if path.is_dir():
        files = [file for file in path.rglob("*") if file.is_file() and is_data(file.relative_to(path))]
        problem = "this folder holds no data file"
    else:
        # Only * and ? are wild, so that brackets in a folder's name are taken as they stand.
        matches = glob.glob(str(path).replace("[", "[[]"))  # noqa: PTH207
        files, problem = [Path(match) for match in matches if Path(match).is_file()], "there is no such file"
    if not files:
        raise InputError(f"{path}: {problem}. Check the path; in a config it is relative to the config file.")
    return sorted(files)
