"""From a user's file to a checked panel."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from firmdyn.errors import InputError
from firmdyn.panel.columns import SIZES, TEXT, WHOLE, find_column, match_columns
from firmdyn.storage import Origin, find_origin


@dataclass(frozen=True)
class Panel:
    frame: pd.DataFrame
    columns: dict[str, str]
    origin: Origin


def read_panel(
    path: Path,
    *,
    columns: Mapping[str, str | None] = {},
    logged: Sequence[str] = (),
    keep: Sequence[str] = (),
    guess: bool = False,
) -> Panel:
    """The file's panel in standard columns and in levels, sorted by firm and year."""
    parquet = path.suffix.lower() == ".parquet"
    raw = pd.read_parquet(path) if parquet else pd.read_csv(path, dtype="str")
    found = match_columns(list(raw), columns, guess=guess, source=path.name)
    extra = {name: find_column(list(raw), name, path.name) for name in keep if name not in found}
    frame = pd.DataFrame({name: raw[theirs] for name, theirs in {**found, **extra}.items()})
    for name in frame:
        if name in TEXT or name in extra:
            frame[name] = frame[name].astype("str")
            continue
        values = pd.to_numeric(frame[name], errors="coerce").astype("float64")
        for row in np.flatnonzero(values.isna() & frame[name].notna()):
            raise InputError(f"{path.name}, row {row + 2:,}, column {found[name]}: {frame[name][row]!r} is no number.")
        frame[name] = np.exp(values) if name in logged and name in SIZES else values
        if name in WHOLE[:2]:
            frame[name] = values.astype("int64")
    key = [name for name in ("firm", "year", "month") if name in frame]
    for row in np.flatnonzero(frame.duplicated(key)):
        raise InputError(f"{path.name}, row {row + 2:,}: firm {frame['firm'][row]} has two rows for one period.")
    origin = (find_origin(path) if parquet else None) or Origin("user", path.name)
    return Panel(frame.sort_values(key, ignore_index=True), found, origin)


def find_columns(path: Path, columns: Mapping[str, str | None]) -> dict[str, str]:
    return read_panel(path, columns=columns, guess=True).columns
