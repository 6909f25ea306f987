"""Reading a study's `release.py`. What it does not declare does not leave, and a misspelt name is an error."""

import difflib
import importlib.util
from collections.abc import Collection, Iterable
from types import ModuleType

from firmdyn.core import registry
from firmdyn.core.errors import InputError
from firmdyn.core.wording import nearest
from firmdyn.disclosure.declaration import Release
from firmdyn.disclosure.suppression import as_tables
from firmdyn.report.context import Results

NAMES = ("RELEASE", "AGGREGATES", "MODELLED", "COUNTS", "SINGLE_VALUES", "moment_files")
"""The names that a `release.py` may define.

All but the first are a simpler way to declare a release, for a study whose rows state their own counts and shares.
"""


def _refuse_unknown(names: Iterable[str], known: Collection[str], what: str, study: str) -> None:
    for name in names:
        if name not in known:
            hint = f" {nearest(name, list(known))}" if known else ""
            raise InputError(f"The release.py of {study} names {name!r}, which is no {what}.{hint}")


def _plain_form(module: ModuleType, study: str) -> Release:
    modelled, counts, single = (getattr(module, name, {}) for name in ("MODELLED", "COUNTS", "SINGLE_VALUES"))
    _refuse_unknown([*modelled, *counts, *single], module.AGGREGATES, "table of its AGGREGATES", study)
    tables = as_tables(module.AGGREGATES, modelled, counts, single)
    return Release(tables=tables, moment_files=getattr(module, "moment_files", lambda results: {}))


def declaration(study: str) -> Release | None:
    contract = registry.contract(study)
    home, _, variable = contract.function(contract.release or "").partition(":")
    if not contract.release or not importlib.util.find_spec(home):
        return None
    module = importlib.import_module(home)
    lower = [name.lower() for name in NAMES]
    alike = [
        name
        for name, value in vars(module).items()
        if name != variable
        and not isinstance(value, type)
        and difflib.get_close_matches(name.lower(), lower, cutoff=0.8)
    ]
    _refuse_unknown(alike, NAMES, "declaration", study)
    if hasattr(module, variable):
        if ignored := [name for name in NAMES[2:-1] if name in vars(module)]:
            raise InputError(f"The release.py of {study} has RELEASE, so {ignored[0]} has no effect. Move it there.")
        release = getattr(module, variable)
    elif getattr(module, "AGGREGATES", None):
        release = _plain_form(module, study)
    else:
        return None
    if not isinstance(release, Release) or "estimates" not in release.tables:
        raise InputError(f"The release.py of {study} must declare a Release that has the table 'estimates'.")
    return release


def check_columns(release: Release, frames: Results, study: str) -> None:
    for name, frame in frames.items():
        if len(frame):
            _refuse_unknown(release.tables[name].named_columns(), list(frame), f"column of {name}", study)
