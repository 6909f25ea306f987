"""Calling a step's function, in a job and in memory alike."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from firmdyn.core.storage import Origin, Sourced
from firmdyn.panel.births.estimates import with_verdict
from firmdyn.panel.births.verdict import Entry


def _by_name(returned: Any, names: Sequence[str]) -> Mapping[str, Any]:
    if isinstance(returned, Mapping):
        return returned
    if not isinstance(returned, tuple):
        return {names[0]: returned}
    if set(names) <= set(getattr(returned, "_fields", ())):
        return {name: getattr(returned, name) for name in names}
    return dict(zip(names, returned, strict=True))


def call_step(
    function: Callable[..., Any],
    arguments: Mapping[str, Any],
    offered: Mapping[str, Any],
    names: Sequence[str],
    origin: Origin,
) -> dict[str, Sourced]:
    """What the function returns under each of `names`. Of `offered` it is given what it has an argument for."""
    arguments, wanted = dict(arguments), inspect.signature(function).parameters
    verdict = arguments.pop("entry", None)
    entry = Entry.from_frame(verdict) if verdict is not None and len(verdict) else None
    arguments |= {name: value for name, value in {**offered, "entry": entry}.items() if name in wanted}
    returned = _by_name(function(**arguments), [name for name in names if not name.endswith("_csv")])
    found = {name: returned[name.removesuffix("_csv")] for name in names}
    found = {name: table if isinstance(table, Sourced) else Sourced(table, origin) for name, table in found.items()}
    if entry and "entry" not in wanted:
        found["estimates"] = Sourced(with_verdict(found["estimates"].frame, entry), found["estimates"].origin)
    return found
