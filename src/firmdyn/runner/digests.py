"""Digests of content, which tell Snakemake when a step is stale.

Snakemake does not see the modules that a script imports, and modification times do not survive a checkout.
"""

import ast
import functools
import hashlib
import json
import re
from pathlib import Path

from firmdyn.moved import MOVED
from firmdyn.storage import write_text

PACKAGE = Path(__file__).resolve().parents[1]
_NAMES = r"\((?:#.*\n|[^)#])*\)|(?:.*\\\n)*.*"
"""In brackets, with any comments, or on lines that backslashes join."""
_IMPORT = re.compile(
    rf"^[ \t]*(from (?:firmdyn|\.)[\w.]* import (?:{_NAMES})|import (?:[\w. ]+, *)*firmdyn.*)", re.MULTILINE
)


@functools.cache
def _module_files(module: str, package: Path) -> list[Path]:
    """The files that run when `module` is imported: its own and its parents' `__init__.py`."""
    parts = module.split(".")[1:]
    files = [package.joinpath(*parts[:depth], "__init__.py") for depth in range(len(parts) + 1)]
    if parts:
        files.append(package.joinpath(*parts).with_suffix(".py"))
    return [file for file in files if file.is_file()]


def _as_keys(name: str) -> tuple[str, str]:
    """For the table of moved modules: as a module, and as a name in one."""
    return name, ":".join(name.rsplit(".", 1))


def _source(statement: ast.ImportFrom, file: Path, package: Path) -> str:
    """The full name of the module that a statement imports from."""
    if not statement.level:
        return str(statement.module)
    folder = file.parents[statement.level - 1].relative_to(package)
    return ".".join(filter(None, ["firmdyn", *folder.parts, statement.module]))


@functools.cache
def _imports(file: Path, package: Path) -> frozenset[Path]:
    modules = []
    # Parsing only the import lines keeps a run with nothing to do short.
    for statement in ast.parse("\n".join(_IMPORT.findall(file.read_text(encoding="utf-8")))).body:
        if isinstance(statement, ast.ImportFrom):
            source = _source(statement, file, package)
            modules += [source, *(f"{source}.{alias.name}" for alias in statement.names)]
        elif isinstance(statement, ast.Import):
            modules += [alias.name for alias in statement.names if alias.name.partition(".")[0] == "firmdyn"]
    modules += [MOVED[old].partition(":")[0] for one in modules for old in _as_keys(one) if old in MOVED]
    return frozenset(found for module in modules for found in _module_files(module, package))


def imported_files(*files: Path, package: Path = PACKAGE) -> set[Path]:
    """The files and every firmdyn module that they import, directly or not."""
    seen, waiting = set(files), list(files)
    while waiting:
        new = _imports(waiting.pop(), package) - seen
        seen |= new
        waiting += new
    return seen


def content_digest(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


_content = functools.cache(content_digest)


def code_digest(*files: Path, package: Path = PACKAGE) -> str:
    """One digest for the files and all that they import. It does not depend on where they lie."""
    contents = sorted(_content(file) for file in imported_files(*files, package=package))
    return hashlib.sha256("".join(contents).encode()).hexdigest()[:16]


def file_digest(file: Path, memory: Path) -> str:
    """The SHA-256 of a data file, remembered in the folder `memory` while the file is untouched."""
    status = file.stat()
    signature = [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
    note = memory / hashlib.sha256(bytes(file)).hexdigest()
    if note.is_file():
        remembered, digest = json.loads(note.read_text())
        if remembered == signature:
            return str(digest)
    digest = content_digest(file)
    write_text(json.dumps([signature, digest]), note)
    return digest
