"""The workflow steps that run the fit's searches as separate jobs. `groups.fit_groups` then reuses their results.

The searches from independent starts come first. The paper's nested models and the models with exit by chance build on
those, and can run in parallel. The cohorts that are simulated for the test of learning need both.
"""

from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any

import pandas as pd

from firmdyn.core.errors import EstimationError, isolated
from firmdyn.core.progress import progress
from firmdyn.studies.abbring_campbell.method.chance import chance_search, stationary_starts, with_chance_models
from firmdyn.studies.abbring_campbell.method.cohort import Cohort, cohorts
from firmdyn.studies.abbring_campbell.method.nested import Search, fit_models, own_starts, rough_start
from firmdyn.studies.abbring_campbell.method.noise_test import (
    MOST_EXITS,
    NULL_OF,
    null_process,
    observed_ratio,
    simulated_test,
)
from firmdyn.studies.abbring_campbell.method.search_memory import Memory
from firmdyn.studies.abbring_campbell.method.specification import CHANCE_MODELS, MODELS, WITH_NOISE


def _remembered(
    work: Callable[[Cohort, Search], Any],
    memory: Memory,
    sample: pd.DataFrame,
    ledger: pd.DataFrame,
    *,
    seed: int,
    max_firms: int | None,
    horizon: int,
    min_firms: int,
    node_density: float,
    max_iterations: int,
    threads: int,
) -> pd.DataFrame:
    for cohort in cohorts(sample, ledger, seed=seed, max_firms=max_firms):
        with suppress(EstimationError), isolated():  # the last job meets the same fault, and reports it
            work(
                cohort, Search(cohort.up_to(horizon, min_firms, ages=3), node_density, max_iterations, threads, memory)
            )
    return memory.as_frame()


def starts_step(
    draws: range, *, seed: int, starts: int, models: Collection[str], threads: int = 1, **shared: Any
) -> pd.DataFrame:
    """Run this job's share of the searches that start from the moments or from random points.

    The list of searches alternates between the models, so that the jobs take similar times.
    """

    def work(cohort: Cohort, search: Search) -> None:
        chosen: dict[str, Any] = {"seed": seed, "group": cohort.group, "starts": starts}
        rough = rough_start(search)
        own = {model: own_starts(rough, model, **chosen) for model in MODELS}
        searches = [(model, own[model][turn]) for turn in range(starts + 1) for model in MODELS]
        searches += [("chance_exit", start) for start in stationary_starts(search.histories, **chosen)]
        for model, start in progress(searches[draws.start : draws.stop], f"starts for {cohort.group}"):
            with suppress(EstimationError):
                if model == "chance_exit" and set(CHANCE_MODELS) & set(models):
                    chance_search(search, model, [start])
                elif model in models:
                    search.fit(model, [start])

    return _remembered(work, Memory(), seed=seed, threads=threads, **shared)


def nested_step(
    started: pd.DataFrame,
    *,
    seed: int,
    starts: int,
    models: Collection[str],
    profile_points: int,
    profile_max: float | None,
    threads: int = 1,
    **shared: Any,
) -> pd.DataFrame:
    """Fit the paper's models, each starting from the one nested in it, and profile the signal noise."""
    profile: dict[str, Any] = {"profile_points": profile_points, "profile_max": profile_max}

    def work(cohort: Cohort, search: Search) -> None:
        fit_models(search, seed=seed, group=cohort.group, starts=starts, models=models, **profile)

    return _remembered(work, Memory(started), seed=seed, threads=threads, **shared)


def chance_step(
    started: pd.DataFrame, *, seed: int, starts: int, models: Collection[str], threads: int = 1, **shared: Any
) -> pd.DataFrame:
    """Fit the models with exit by chance, each starting from the one before it."""

    def work(cohort: Cohort, search: Search) -> None:
        chosen: dict[str, Any] = {"seed": seed, "group": cohort.group, "starts": starts}
        stationary = fit_models(search, models={"stationary"} & set(models), **chosen)
        with_chance_models(search, stationary, models=models, **chosen)

    return _remembered(work, Memory(started), seed=seed, threads=threads, **shared)


def null_step(
    started: pd.DataFrame,
    nested: pd.DataFrame,
    by_chance: pd.DataFrame,
    draws: range,
    *,
    seed: int,
    starts: int,
    models: Collection[str],
    profile_points: int,
    profile_max: float | None,
    null_draws: int,
    threads: int = 1,
    **shared: Any,
) -> pd.DataFrame:
    """Fit this job's share of the cohorts that are simulated without signal noise for the test of learning.

    The job stops early if its own draws are enough to end the sequential test.
    """
    profile: dict[str, Any] = {"profile_points": profile_points, "profile_max": profile_max}

    def work(cohort: Cohort, search: Search) -> None:
        if search.histories.exits().sum() > MOST_EXITS:
            return
        chosen: dict[str, Any] = {"seed": seed, "group": cohort.group, "starts": starts, "models": models}
        fits = with_chance_models(search, fit_models(search, **chosen, **profile), **chosen).fits
        for model in WITH_NOISE:
            if {model, NULL_OF[model]} <= set(fits):
                null, fit = fits[NULL_OF[model]], fits[model]
                if (observed := observed_ratio(search, null, fit)) > 0:
                    which: dict[str, Any] = {"draws": null_draws, "only": draws, "seed": seed, "group": cohort.group}
                    simulated_test(search, null_process(null, fit), observed, cohort.followed, **which)

    return _remembered(work, Memory(started, nested, by_chance), seed=seed, threads=threads, **shared)
