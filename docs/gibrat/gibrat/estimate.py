"""The whole study in plain Python. The workflow calls the same functions as separate jobs."""

from typing import Any

import pandas as pd

from firmdyn.core.storage import Sourced
from firmdyn.inference.bootstrap import with_bootstrap
from firmdyn.studies.gibrat.groups import bootstrap_groups, fit_groups
from firmdyn.studies.gibrat.sample import build_sample
from firmdyn.studies.gibrat.settings import Settings
from firmdyn.studies.in_memory import StudyTables, checked_arguments, checked_panel, in_one_shard


def run_steps(panel: Sourced, settings: Settings, *, seed: int, threads: int = 1) -> StudyTables:
    """The steps of rules/gibrat.smk, one after the other."""
    sample, ledger = build_sample(panel.frame, by=settings.by)
    draws = in_one_shard(bootstrap_groups, settings.draws, sample=sample, seed=seed)
    return StudyTables({"estimates": with_bootstrap(fit_groups(sample), draws), "dropped": ledger}, panel.origin)


def estimate(panel: pd.DataFrame, *, seed: int = 20011, threads: int = 1, **settings: Any) -> pd.DataFrame:
    arguments = checked_arguments(Settings, settings, seed, threads)
    return run_steps(checked_panel(panel), **arguments).tables["estimates"]
