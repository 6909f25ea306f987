"""Simulate the cross-examination's panels, and estimate on them.

The wording of the results is in `examination`, so that a change to it does not rerun these steps.
"""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from firmdyn.core._findings import CHECKS
from firmdyn.core.columns import _FURTHER
from firmdyn.core.errors import EstimationError, InputError, isolated
from firmdyn.core.progress import progress
from firmdyn.core.registry import contract
from firmdyn.core.status import Status
from firmdyn.core.storage import Origin
from firmdyn.inference.estimates import Estimate, estimates_frame
from firmdyn.panel.cohorts import with_ages
from firmdyn.simulation import simulated_panel, simulator_of

AGES = range(11)
SIZE = "size"
"""The column that holds the measure which the true shares describe."""
REFUSED = "refused"
"""The value of `model` in the row that says why a method has no estimates for a panel."""


def examination_origin(seed: int) -> Origin:
    return Origin("simulation", f"a register, and each paper's model at its published estimates, seed {seed}")


def _born(panel: pd.DataFrame) -> pd.DataFrame:
    return panel[panel["birth_year"] >= panel["year"].min()].reset_index(drop=True)


def known_truth(
    name: str, published: Mapping[str, Any], firms: int, seed: int
) -> tuple[pd.DataFrame, pd.DataFrame, Origin]:
    """A study's simulation, the true ex-ante shares, and their origin."""
    simulator = simulator_of(name)
    options = {**simulator.from_birth, "firms": firms}
    panel, origin = simulated_panel(name, published, options, seed)
    panel = with_ages(panel).drop(columns="age")
    true = contract(name).load(simulator.true_shares)(published, simulator.options(**options), AGES)
    shares = pd.DataFrame({"truth": name, "age": AGES, "true_share": true, "firms": _born(panel)["firm"].nunique()})
    return panel.assign(**{SIZE: panel[simulator.measure]}), shares, origin


def _as_seen_by(method: str, panel: pd.DataFrame) -> pd.DataFrame:
    """Prepare a panel for a method.

    A method that takes one measure of size gets the one that the true shares describe, and only the firms seen from
    birth.
    """
    keys = [name for name in ("firm", "year", "month", "birth_year") if name in panel]
    single = _born(panel[keys].assign(employment=panel[SIZE], sales=panel[SIZE]))
    if not contract(method).lacks(single.columns):
        return single
    if lack := contract(method).lacks(panel.columns):
        raise EstimationError(Status.DOES_NOT_APPLY.because(f"it needs {lack}"))
    return panel.drop(columns=SIZE)


def _estimates(method: str, panel: pd.DataFrame, seed: int) -> pd.DataFrame:
    study, panel = contract(method), panel.copy(deep=False)
    panel.attrs[_FURTHER] = {"accepted": list(CHECKS)}  # the model's firms are as they are
    try:
        with isolated():
            return study.load(study.estimate)(_as_seen_by(method, panel), seed=seed, **study.examined_with)
    except (EstimationError, InputError) as error:
        status = str(error) if ": " in str(error) else Status.NO_ANSWER.because(f"{error}")
        return estimates_frame([Estimate("all", REFUSED, "", status=status)])


def estimates_on(method: str, panels: Mapping[str, pd.DataFrame], seed: int) -> pd.DataFrame:
    """The method's estimates on each panel, whose name is in the column `truth`."""
    found = [_estimates(method, panels[truth], seed).assign(truth=truth) for truth in progress(panels, "panels")]
    return pd.concat(found, ignore_index=True)
