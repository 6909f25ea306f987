"""The whole study in plain Python. The workflow calls the same functions as separate jobs."""

from typing import Any

import pandas as pd

from firmdyn.core.storage import Sourced
from firmdyn.panel.births.entry import judge_entry
from firmdyn.studies.demography.groups import fit_groups
from firmdyn.studies.demography.sample import build_sample
from firmdyn.studies.demography.settings import Settings
from firmdyn.studies.in_memory import StudyTables, checked_arguments, checked_panel


def run_steps(panel: Sourced, settings: Settings, *, seed: int, threads: int = 1) -> StudyTables:
    """The steps of rules/demography.smk, one after the other."""
    sums, ledger = build_sample(panel.frame, **settings.of_step("sample", seed))
    estimates = fit_groups(sums, judge_entry(panel.frame))
    return StudyTables({"sums": sums, "dropped": ledger, "estimates": estimates}, panel.origin)


def estimate(panel: pd.DataFrame, *, seed: int = 20011, threads: int = 1, **settings: Any) -> pd.DataFrame:
    """The table of estimates. `firmdyn.estimate` also takes a file, and gives the tables and figures.

    Parameters
    ----------
    panel : in standard columns, as `firmdyn.read` gives it.
    seed, threads : change no number.
    settings : those in docs/studies/demography.md.

    Examples
    --------
    >>> import firmdyn
    >>> estimate(firmdyn.simulate(firms=400))["model"].unique()[:3].tolist()
    ['summary', 'by_year', 'by_age']
    """
    arguments = checked_arguments(Settings, settings, seed, threads)
    return run_steps(checked_panel(panel, arguments["settings"]), **arguments).tables["estimates"]
