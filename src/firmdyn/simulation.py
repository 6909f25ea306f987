"""A panel from any study's model, for the workflow and the command line alike."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from firmdyn.core.columns import _FURTHER
from firmdyn.core.contract import Simulator
from firmdyn.core.errors import InputError
from firmdyn.core.options.checking import check_count, check_options
from firmdyn.core.registry import HEADLINE, contract
from firmdyn.core.storage import Origin
from firmdyn.inference.seeds import stream


def simulator_of(name: str) -> Simulator:
    if simulator := contract(name).simulator:
        return simulator
    raise InputError(f"{name} has no model to simulate. Choose another study.")


def simulated_panel(
    name: str, published: Mapping[str, Any], options: Mapping[str, Any], seed: int
) -> tuple[pd.DataFrame, Origin]:
    """A simulated panel and its origin.

    Parameters
    ----------
    name : the study whose model it is. A study that only describes firms has no model, and gets the register.
    published : its paper's numbers, from `firmdyn.core.resources.published`.
    options : the keys of a config's `simulation`.
    seed : the source of all randomness.

    Examples
    --------
    >>> simulated_panel("fixed_at_birth", {}, {"firms": 100}, seed=1)[1].kind
    'simulation'
    """
    name = HEADLINE if contract(name).is_descriptive else name
    study, simulator = contract(name), simulator_of(name)
    generator = stream(check_count("seed", seed, 0), name, "simulation")
    panel = study.load(simulator.panel)(published, check_options(simulator.options, options), generator)
    panel = panel.sort_values([key for key in ("firm", "year", "month") if key in panel], ignore_index=True)
    if simulator.accept:
        panel.attrs[_FURTHER] = {"accepted": list(simulator.accept)}
    source = simulator.description or f"the model of {study.paper} at its published estimates"
    return panel, Origin("simulation", f"{source}, seed {seed}")
