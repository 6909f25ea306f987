"""A panel from any study's model, for the workflow and the command line alike."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from firmdyn.inference.seeds import stream
from firmdyn.registry import part, study
from firmdyn.storage import Origin


def simulated_panel(
    name: str, published: Mapping[str, Any], options: Mapping[str, Any], seed: int
) -> tuple[pd.DataFrame, Origin]:
    """The panel that study `name` simulates at its published estimates, and its origin."""
    settings = study(name)
    simulate = part(name, "simulate")
    panel = simulate.simulate_published(published, settings.Simulation(**options), stream(seed, name, "simulation"))
    panel = panel.sort_values([key for key in ("firm", "year", "month") if key in panel], ignore_index=True)
    source = getattr(simulate, "DESCRIPTION", f"the model of {settings.PAPER} at its published estimates")
    return panel, Origin("simulation", f"{source}, seed {seed}")
