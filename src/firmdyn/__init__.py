"""Are firms born different, or do they become different? Start with `firmdyn.estimate`."""

import importlib

from firmdyn._compat.moved import MOVED, answer_old_imports

__version__ = "0.1.0"
__all__ = ["Comparison", "InputError", "Result", "compare", "estimate", "read", "simulate"]
answer_old_imports()


def __getattr__(name: str) -> object:
    """These need pandas, so they are loaded when they are first used."""
    if f"firmdyn.{name}" in MOVED:
        return importlib.import_module(f"firmdyn.{name}")
    if name not in __all__:
        raise AttributeError(f"firmdyn has no {name!r}. It offers {', '.join(__all__)}.")
    return getattr(importlib.import_module("firmdyn.core.errors" if name == "InputError" else "firmdyn.api"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
