"""Keep the imports of earlier releases working.

An old path gives the very module, function or class that the new path gives. If the documentation of a release named
the old path, that is all. Any other old path also gives a DeprecationWarning, which names the new one.
"""

import importlib
import pkgutil
import sys
import warnings
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import CodeType, ModuleType
from typing import Any

from firmdyn._compat import moved_shared, moved_steps, moved_studies

_TABLES = moved_shared.MODULES, moved_shared.NAMES, moved_studies.MODULES, moved_studies.NAMES, moved_steps.NAMES
MOVED = {f"firmdyn.{old}": f"firmdyn.{new}" for table in _TABLES for old, new in table.items()}
"""From an old "module" or "module:name" to the present one."""
_DOCUMENTED = {
    f"firmdyn.{module}"
    for module in (
        *("arrays", "compiling", "config", "contract", "errors", "jobs", "moved", "parallel", "pipeline", "plan"),
        *("progress", "registry", "resources", "settings", "status", "storage", "runner.jobs", "release.export"),
        *("panel.builtin", "panel.cohorts", "panel.dominance", "panel.entry", "panel.read", "report.declaration"),
    )
}
"""The modules that a release's documentation named, and that have since moved or lost a name."""
_DISSOLVED = {"firmdyn.release"}
"""Packages whose modules have gone to several places. Each is imported as an empty package."""
_LOST_NAMES = {old.partition(":")[0] for old in MOVED if ":" in old}
_SILENT = _DOCUMENTED | {MOVED[old] for old in _DOCUMENTED if old in MOVED}


def _warn(old: str) -> None:
    if old.partition(":")[0] not in _SILENT:
        advice = "It is kept only for earlier programs." if "._compat." in MOVED[old] else "Import it from there."
        warnings.warn(f"{old} has moved to {MOVED[old]}. {advice}".replace(":", "."), DeprecationWarning, stacklevel=3)


class _WithMovedNames(SourceFileLoader):
    """Loads a module, and lets it answer to the names that have left it."""

    def exec_module(self, module: ModuleType) -> None:
        def moved(name: str) -> Any:
            if (old := f"{module.__name__}:{name}") not in MOVED:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            _warn(old)
            return pkgutil.resolve_name(MOVED[old])

        super().exec_module(module)
        vars(module)["__getattr__"] = moved


class _Finder:
    """Finds and loads the modules that have moved."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        if name in _DISSOLVED:
            return ModuleSpec(name, None, is_package=True)
        if name in _LOST_NAMES and (spec := PathFinder.find_spec(name, path)):
            spec.loader = _WithMovedNames(name, str(spec.origin))
            return spec
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        _warn(module.__name__)
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])

    def get_code(self, name: str) -> CodeType:
        """What `python -m` runs for an old path."""
        return compile(f"import runpy; runpy.run_module({MOVED[name]!r}, run_name='__main__')", name, "exec")


def answer_old_imports() -> None:
    sys.meta_path.insert(0, _Finder())
