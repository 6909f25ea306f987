"""A digest of a file's code together with all the firmdyn modules that it imports.

It tells Snakemake when a step is stale, and Numba when its compiled code is. Neither follows imports by itself.
"""

import ast
import functools
import hashlib
import re
from collections.abc import Callable, Iterable
from pathlib import Path

from firmdyn._compat.moved import MOVED
from firmdyn.core.storage import content_digest

PACKAGE = Path(__file__).resolve().parents[1]
_NAMES = r"\((?:#.*\n|[^)#])*\)|(?:.*\\\n)*.*"
"""The names that a statement imports: in brackets with any comments, or on lines that backslashes join."""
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


def _present_homes(name: str) -> list[str]:
    """The modules that now hold an imported module or name, if it has moved since an earlier release."""
    module, _, last = name.rpartition(".")
    old = [name, f"{MOVED.get(module, module)}:{last}"]
    return [MOVED[one].partition(":")[0] for one in old if one in MOVED]


def _source(statement: ast.ImportFrom, file: Path, package: Path) -> str:
    """The full name of the module that a statement imports from."""
    if not statement.level:
        return str(statement.module)
    if package not in file.parents:  # a relative import in somebody else's package
        return ""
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
    modules += [home for module in modules for home in _present_homes(module)]
    return frozenset(found for module in modules for found in _module_files(module, package))


def _reached(files: Iterable[Path], package: Path, is_followed: Callable[[Path], bool]) -> set[Path]:
    seen = set(files)
    waiting = list(seen)
    while waiting:
        new = set(filter(is_followed, _imports(waiting.pop(), package) - seen))
        seen |= new
        waiting += new
    return seen


def imported_files(*files: Path, package: Path = PACKAGE) -> set[Path]:
    """The files and every firmdyn module that they import, directly or not."""
    return _reached(files, package, lambda file: True)


def _can_change_a_result(file: Path, package: Path) -> bool:
    """The runner only starts, locks and logs jobs, and the tables of moved names only lead to other modules."""
    place = file.relative_to(package)
    return not (place.parts[0] == "runner" or place.match("_compat/moved*.py") or place.match("_compat/__init__.py"))


_content = functools.cache(content_digest)


def code_digest(*files: Path, package: Path = PACKAGE) -> str:
    """One digest for the files and all that they import and that can change a result, wherever these lie."""
    reached = _reached(files, package, functools.partial(_can_change_a_result, package=package))
    return hashlib.sha256("".join(sorted(map(_content, reached))).encode()).hexdigest()[:16]
