"""The whole study in plain Python. The workflow calls the same functions as separate jobs."""

from typing import Any

import pandas as pd

from firmdyn.core.storage import Sourced
from firmdyn.inference.bootstrap import with_bootstrap
from firmdyn.panel.births.entry import judge_entry
from firmdyn.panel.births.estimates import with_verdict
from firmdyn.studies.abbring_campbell.groups import fit_step
from firmdyn.studies.abbring_campbell.method._markets import market_firms
from firmdyn.studies.abbring_campbell.method.describe import describe_groups, table_bootstrap
from firmdyn.studies.abbring_campbell.method.resample import bootstrap_groups
from firmdyn.studies.abbring_campbell.method.search_parts import chance_step, nested_step, null_step, starts_step
from firmdyn.studies.abbring_campbell.sample import follow_cohort, trim_cohort
from firmdyn.studies.abbring_campbell.settings import Settings
from firmdyn.studies.in_memory import StudyTables, checked_arguments, checked_panel, in_one_shard


def run_steps(panel: Sourced, settings: Settings, *, seed: int, threads: int = 1) -> StudyTables:
    """The steps of rules/abbring_campbell.smk, one after the other."""
    cohort, periods = follow_cohort(panel.frame, **settings.of_step("sample", seed))
    sample, ledger = trim_cohort(cohort, periods, **settings.of_step("trim", seed))
    data: dict[str, Any] = {"sample": sample, "ledger": ledger}

    table_draws = in_one_shard(table_bootstrap, settings.table_draws, **data, **settings.of_step("tables", seed))
    markets = market_firms(panel.frame, **settings.of_step("markets", seed))
    described = describe_groups(**data, drawn=table_draws, markets=markets, **settings.of_step("describe", seed))

    search = {**data, **settings.of_step("search", seed), "threads": threads}
    started = in_one_shard(starts_step, settings.searches, **search)
    nested = nested_step(started, **search, **settings.of_step("profile", seed))
    by_chance = chance_step(started, **search)
    searched: dict[str, Any] = {"started": started, "nested": nested, "by_chance": by_chance}
    noise_test = settings.of_step("profile", seed) | settings.of_step("null", seed)
    nulls = in_one_shard(null_step, settings.null_draws, **searched, **search, **noise_test)
    point_estimates, profile = fit_step(
        **searched, nulls=nulls, **data, threads=threads, **settings.of_step("fit", seed)
    )

    draws = in_one_shard(
        bootstrap_groups,
        settings.draws,
        **data,
        estimates=point_estimates,
        threads=threads,
        **settings.of_step("bootstrap", seed),
    )
    estimates = with_verdict(with_bootstrap(point_estimates, draws, described), judge_entry(panel.frame))
    return StudyTables({"sample": sample, "dropped": ledger, "profile": profile, "estimates": estimates}, panel.origin)


def estimate(panel: pd.DataFrame, *, seed: int = 20011, threads: int = 1, **settings: Any) -> pd.DataFrame:
    """The table of estimates. `firmdyn.estimate` also takes a file, and gives the tables and figures.

    Parameters
    ----------
    panel : in standard columns, as `firmdyn.read` gives it.
    seed : the source of all randomness.
    threads : changes no number.
    settings : those in docs/studies/abbring_campbell.md, at `effort: quick`.

    Examples
    --------
    >>> import firmdyn
    >>> panel = firmdyn.simulate("abbring_campbell", firms=400)
    >>> estimate(panel, models=["stationary"], horizon=4, draws=0, starts=0, table_draws=0).columns[:4].tolist()
    ['group', 'model', 'term', 'estimate']
    """
    arguments = checked_arguments(Settings, settings, seed, threads)
    return run_steps(checked_panel(panel), **arguments).tables["estimates"]
