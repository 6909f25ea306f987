"""The whole study in plain Python. The workflow calls the same functions as separate jobs."""

from typing import Any

import pandas as pd

from firmdyn.core.storage import Sourced
from firmdyn.panel.births.entry import judge_entry
from firmdyn.panel.births.estimates import with_verdict
from firmdyn.studies.huber_pfaffermayr.groups import fit_and_describe
from firmdyn.studies.huber_pfaffermayr.method.dates import build_dates
from firmdyn.studies.huber_pfaffermayr.method.resample import bootstrap_groups, with_p_values
from firmdyn.studies.huber_pfaffermayr.sample import cross_section, trim_panel
from firmdyn.studies.huber_pfaffermayr.settings import Settings
from firmdyn.studies.in_memory import StudyTables, checked_arguments, checked_panel, in_one_shard


def run_steps(panel: Sourced, settings: Settings, *, seed: int, threads: int = 1) -> StudyTables:
    """The steps of rules/huber_pfaffermayr.smk, one after the other."""
    trimmed, ledger = trim_panel(panel.frame, **settings.of_step("trim", seed))
    classes = settings.of_step("cross_section", seed)
    sample = cross_section(panel.frame, trimmed, **classes)
    dates = build_dates(panel.frame, **classes, **settings.of_step("dates", seed))
    point_estimates, densities, controls = fit_and_describe(sample, ledger, dates, **settings.of_step("fit", seed))
    draws = in_one_shard(
        bootstrap_groups,
        settings.draws,
        sample=sample,
        estimates=point_estimates,
        dates=dates,
        **settings.of_step("bootstrap", seed),
    )
    estimates = with_verdict(with_p_values(point_estimates, draws), judge_entry(panel.frame))
    tables = {"sample": sample, "dropped": ledger, "dates": dates, "densities": densities, "controls": controls}
    return StudyTables({**tables, "estimates": estimates}, panel.origin)


def estimate(panel: pd.DataFrame, *, seed: int = 20011, threads: int = 1, **settings: Any) -> pd.DataFrame:
    """The table of estimates. `firmdyn.estimate` also takes a file, and gives the tables and figures.

    Parameters
    ----------
    panel : in standard columns, as `firmdyn.read` gives it.
    seed : the source of all randomness.
    threads : changes no number.
    settings : those in docs/studies/huber_pfaffermayr.md, at `effort: quick`.

    Examples
    --------
    >>> import firmdyn
    >>> panel = firmdyn.simulate("huber_pfaffermayr", firms=400)
    >>> estimate(panel, draws=20).columns[:4].tolist()
    ['group', 'model', 'term', 'estimate']
    """
    arguments = checked_arguments(Settings, settings, seed, threads)
    return run_steps(checked_panel(panel, arguments["settings"]), **arguments).tables["estimates"]
