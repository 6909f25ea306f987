"""The whole study in plain Python. The workflow calls the same functions as separate jobs."""

from typing import Any

import pandas as pd

from firmdyn.core.storage import Sourced
from firmdyn.panel.births.entry import judge_entry
from firmdyn.panel.births.estimates import with_verdict
from firmdyn.panel.yearly import as_yearly
from firmdyn.studies.in_memory import StudyTables, checked_arguments, checked_panel, in_one_shard
from firmdyn.studies.pugsley_sedlacek_sterk.method.first_fit import fit_step
from firmdyn.studies.pugsley_sedlacek_sterk.method.resample import bootstrap_groups
from firmdyn.studies.pugsley_sedlacek_sterk.method.results import all_estimates
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.calibrate import calibrate_step
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.outcomes import experiments_step
from firmdyn.studies.pugsley_sedlacek_sterk.sample import life_cycles, trim_cohorts
from firmdyn.studies.pugsley_sedlacek_sterk.settings import Settings


def run_steps(panel: Sourced, settings: Settings, *, seed: int, threads: int = 1) -> StudyTables:
    """The steps of rules/pugsley_sedlacek_sterk.smk, one after the other."""
    cohorts = life_cycles(as_yearly(panel.frame), **settings.of_step("cohorts", seed))
    sample, panel_profiles, ledger = trim_cohorts(cohorts, **settings.of_step("trim", seed))
    fitted = fit_step(
        sample,
        panel_profiles,
        ledger,
        printed=None,
        files={"profiles": settings.profiles} if settings.profiles else {},
        origins={"sample": panel.origin},
        **settings.of_step("fit", seed),
        **settings.of_step("implied", seed),
    )
    draws = in_one_shard(bootstrap_groups, settings.draws, sample=sample, **settings.of_step("bootstrap", seed))

    moments, profiles = fitted["moments"].frame, fitted["profiles"].frame
    calibration = settings.of_step("calibrate", seed) | settings.of_step("assumptions", seed)
    starts = [
        calibrate_step(moments, profiles, range(start, start + 1), printed=None, **calibration)
        for start in range(settings.calibrations)
    ]
    structural = experiments_step(
        moments,
        profiles,
        pd.concat(starts, ignore_index=True) if starts else pd.DataFrame(),
        printed=None,
        origins={name: fitted[name].origin for name in ("moments", "profiles")},
        **settings.of_step("experiments", seed),
    )

    estimates = all_estimates(structural["economies"].frame, fitted["fits"].frame, moments, draws)
    tables = {name: table.frame for name, table in (fitted | structural).items()}
    tables |= {"sample": sample, "dropped": ledger, "estimates": with_verdict(estimates, judge_entry(panel.frame))}
    return StudyTables(tables, structural["economies"].origin)


def estimate(panel: pd.DataFrame, *, seed: int = 20011, threads: int = 1, **settings: Any) -> pd.DataFrame:
    """The table of estimates. `firmdyn.estimate` also takes a file, and gives the tables and figures.

    Parameters
    ----------
    panel : in standard columns, as `firmdyn.read` gives it.
    seed : the source of all randomness.
    threads : changes no number.
    settings : those in docs/studies/pugsley_sedlacek_sterk.md, at `effort: quick`.

    Examples
    --------
    >>> import firmdyn
    >>> panel = firmdyn.simulate("pugsley_sedlacek_sterk", firms=300)
    >>> estimate(panel, max_age=5, draws=0, starts=0).columns[:4].tolist()
    ['group', 'model', 'term', 'estimate']
    """
    arguments = checked_arguments(Settings, settings, seed, threads)
    return run_steps(checked_panel(panel, arguments["settings"]), **arguments).tables["estimates"]
