"""The whole study in plain Python. The workflow calls the same functions as separate jobs."""

from typing import Any

import pandas as pd

from firmdyn.core.storage import Sourced
from firmdyn.inference.bootstrap import with_bootstrap
from firmdyn.panel.births.entry import judge_entry
from firmdyn.panel.births.estimates import with_verdict
from firmdyn.studies.in_memory import StudyTables, checked_arguments, checked_panel, in_one_shard
from firmdyn.studies.klette_raknerud.groups import fit_models
from firmdyn.studies.klette_raknerud.method._helmert import helmert_table
from firmdyn.studies.klette_raknerud.method.describe import describe
from firmdyn.studies.klette_raknerud.method.firms_behind import count_firms
from firmdyn.studies.klette_raknerud.method.resample import bootstrap_fits
from firmdyn.studies.klette_raknerud.sample import cohort_sample, trim_panel
from firmdyn.studies.klette_raknerud.settings import Settings


def run_steps(panel: Sourced, settings: Settings, *, seed: int, threads: int = 1) -> StudyTables:
    """The steps of rules/klette_raknerud.smk, one after the other."""
    trimmed, ledger = trim_panel(panel.frame, **settings.of_step("trim", seed))
    sample = cohort_sample(panel.frame, trimmed, **settings.of_step("cohorts", seed))
    helmert = helmert_table(sample)
    fits, point_estimates = fit_models(helmert, ledger, count_firms(sample), **settings.of_step("fit", seed))
    draws = in_one_shard(
        bootstrap_fits, settings.draws, helmert=helmert, fits=fits, **settings.of_step("bootstrap", seed)
    )
    estimates = with_verdict(with_bootstrap(point_estimates, draws), judge_entry(panel.frame))

    def described() -> dict[str, pd.DataFrame]:
        _, description, profiles = describe(sample, fits)
        return {"description": description, "profiles": profiles}

    return StudyTables({"sample": sample, "dropped": ledger, "estimates": estimates}, panel.origin, described)


def estimate(panel: pd.DataFrame, *, seed: int = 20011, threads: int = 1, **settings: Any) -> pd.DataFrame:
    """The table of estimates. `firmdyn.estimate` also takes a file, and gives the tables and figures.

    Parameters
    ----------
    panel : in standard columns, as `firmdyn.read` gives it.
    seed : the source of all randomness.
    threads : changes no number.
    settings : those in docs/studies/klette_raknerud.md, at `effort: quick`.

    Examples
    --------
    >>> import firmdyn
    >>> panel = firmdyn.simulate("klette_raknerud", firms=400)
    >>> estimate(panel, measures=["sales"], draws=0, starts=0).columns[:4].tolist()
    ['group', 'model', 'term', 'estimate']
    """
    arguments = checked_arguments(Settings, settings, seed, threads)
    return run_steps(checked_panel(panel, arguments["settings"]), **arguments).tables["estimates"]
