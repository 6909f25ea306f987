"""The whole study in plain Python. The workflow calls the same functions as separate jobs."""

from typing import Any

import pandas as pd

from firmdyn.core.storage import Sourced
from firmdyn.inference.journal import Journal
from firmdyn.panel.births.entry import judge_entry
from firmdyn.panel.births.estimates import with_verdict
from firmdyn.studies.in_memory import StudyTables, checked_arguments, checked_panel, in_one_shard
from firmdyn.studies.lentz_mortensen.groups import fit_step
from firmdyn.studies.lentz_mortensen.method.observed import Observed, observe
from firmdyn.studies.lentz_mortensen.method.resample import bootstrap_step
from firmdyn.studies.lentz_mortensen.method.results import estimates_step
from firmdyn.studies.lentz_mortensen.method.search import profile_step, starts_step
from firmdyn.studies.lentz_mortensen.sample import build_sample
from firmdyn.studies.lentz_mortensen.settings import Settings


def run_steps(panel: Sourced, settings: Settings, *, seed: int, threads: int = 1) -> StudyTables:
    """The steps of rules/lentz_mortensen.smk, one after the other."""
    sample = build_sample(panel.frame, **settings.of_step("sample", seed))
    observed = observe(sample, **settings.of_step("moments", seed))
    tables = _fit_moments(observed, settings, seed=seed, threads=threads)
    tables["estimates"] = with_verdict(tables["estimates"], judge_entry(panel.frame))
    return StudyTables({**tables, "moments": observed.moments, "dropped": sample.ledger}, panel.origin)


def _fit_moments(observed: Observed, settings: Settings, *, seed: int, threads: int) -> dict[str, pd.DataFrame]:
    """The steps that follow the moments, wherever those came from."""
    method = {"moments": observed.moments, "threads": threads, "journal": Journal(), **settings.of_step("method", seed)}
    searched = in_one_shard(starts_step, settings.starts, **method, **settings.of_step("starts", seed))
    profiled = in_one_shard(
        profile_step, settings.profile_points, searched=searched, **method, **settings.of_step("profile", seed)
    )
    fitted = fit_step(searched=searched, profiled=profiled, **method, **settings.of_step("fit", seed))
    draws = in_one_shard(
        bootstrap_step,
        settings.draws,
        resamples=observed.resamples,
        fits=fitted["fits"],
        **method,
        **settings.of_step("bootstrap", seed),
    )
    implied = estimates_step(
        observed.moments,
        observed.description,
        observed.data_curves,
        fitted["fits"],
        draws,
        threads,
        printed=None,
        **settings.of_step("estimates", seed),
    )
    return {"searches": fitted["searches"], "estimates": implied["estimates"], "curves": implied["curves"]}


def estimate(panel: pd.DataFrame, *, seed: int = 20011, threads: int = 1, **settings: Any) -> pd.DataFrame:
    """The table of estimates. `firmdyn.estimate` also takes a file, and gives the tables and figures.

    Parameters
    ----------
    panel : in standard columns, as `firmdyn.read` gives it.
    seed : the source of all randomness.
    threads : changes no number.
    settings : those in docs/studies/lentz_mortensen.md, at `effort: quick`.

    Examples
    --------
    >>> import firmdyn
    >>> panel = firmdyn.simulate("lentz_mortensen", firms=100)  # too few to search
    >>> estimate(panel).columns[:4].tolist()
    ['group', 'model', 'term', 'estimate']
    """
    arguments = checked_arguments(Settings, settings, seed, threads)
    return run_steps(checked_panel(panel, arguments["settings"]), **arguments).tables["estimates"]


def estimate_from_moments(observed: Observed, *, seed: int = 20011, threads: int = 1, **settings: Any) -> pd.DataFrame:
    """The table of estimates from moments, as `method.observed.observe` or `from_targets` gives them."""
    return _fit_moments(observed, **checked_arguments(Settings, settings, seed, threads))["estimates"]
