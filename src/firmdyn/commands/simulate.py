"""`firmdyn simulate`: a study's simulated panel as a file."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from firmdyn.core.errors import InputError
from firmdyn.core.options.config_text import parse_yaml
from firmdyn.core.resources import published
from firmdyn.core.storage import atomically, write_parquet
from firmdyn.reading.read import SIMULATION_MARK
from firmdyn.simulation import simulated_panel


def _options(given: Sequence[str]) -> dict[str, Any]:
    """Each NAME=VALUE, with the value read as in a config."""
    options = {}
    for text in given:
        name, equals, value = text.partition("=")
        try:
            options[name.strip().replace("-", "_")] = parse_yaml(value) if equals else True
        except yaml.YAMLError:
            raise InputError(f"--option {text}: the value cannot be read. Write it as in a config.") from None
    return options


def write_simulation(name: str, out: Path, firms: int | None, seed: int, options: Sequence[str] = ()) -> str:
    """Write the panel, and return a line that describes it."""
    if out.suffix.lower() not in (".csv", ".parquet"):
        raise InputError(f"{out}: the name must end in .csv or .parquet.")
    if seed < 0:
        raise InputError("--seed must be 0 or more.")
    chosen = _options(options) | ({"firms": firms} if firms else {})
    panel, origin = simulated_panel(name, published(name), chosen, seed)
    if out.suffix.lower() == ".parquet":
        write_parquet(panel, out, origin)
    else:
        with atomically(out) as scratch:
            # CSV has no metadata, and a simulation must not come back as somebody's real firms.
            panel.assign(**{SIMULATION_MARK: name}).to_csv(scratch, index=False, lineterminator="\n")
    return f"Wrote {out}: {len(panel):,} rows, {panel['firm'].nunique():,} firms. {origin}"
