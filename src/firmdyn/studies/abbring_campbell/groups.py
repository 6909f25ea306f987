"""Section 6 for every group: the models, their tests, what they imply, and the profile."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import pandas as pd

from firmdyn.core.errors import EstimationError, isolated
from firmdyn.core.progress import progress
from firmdyn.core.status import Status
from firmdyn.inference.estimates import OK
from firmdyn.inference.seeds import stream
from firmdyn.studies.abbring_campbell.method.chance import with_chance_models
from firmdyn.studies.abbring_campbell.method.cohort import Cohort, cohorts
from firmdyn.studies.abbring_campbell.method.estimate_rows import Reported, Reporter, rows_frame
from firmdyn.studies.abbring_campbell.method.implied import implied_terms
from firmdyn.studies.abbring_campbell.method.misfit import marked, misfits
from firmdyn.studies.abbring_campbell.method.nested import Nested, Search, fit_models, noise_upper_limit
from firmdyn.studies.abbring_campbell.method.noise_test import MOST_EXITS, NULL_OF, null_process, simulated_test
from firmdyn.studies.abbring_campbell.method.precision import SamplingVariance
from firmdyn.studies.abbring_campbell.method.results import (
    NO_NOISE,
    fit_status,
    hazard_rows,
    noise_inflation,
    noise_is_held,
    parameter_rows,
    ratio_rows,
)
from firmdyn.studies.abbring_campbell.method.search_memory import Memory
from firmdyn.studies.abbring_campbell.method.specification import ALL_MODELS, CHANCE_MODELS, WITH_NOISE
from firmdyn.studies.abbring_campbell.method.terms import CORE
from firmdyn.studies.abbring_campbell.settings import STUDY

SIMULATED = ("stationary", "nonstationary", "chance_exit")
"""The models whose simulated cohorts are reported. The others simulate at most CHECK_LIVES, to check their fit."""
CHECK_LIVES = 20_000
PROFILE_COLUMNS = {
    **{"group": "str", "signal_noise_var": "float64", "log_likelihood": "float64", "converged": "bool"},
    **{"n_firms": "int64", "top_two_share": "float64"},
}


def _noise_rows(
    cohort: Cohort,
    search: Search,
    nested: Nested,
    mixture: dict[str, Reported],
    reporter: Reporter,
    *,
    seed: int,
    draws: int,
) -> list[Reported]:
    """The rows of the test that the signal noise is zero.

    The p-value is simulated. If the statistic is zero or there are many exits, it comes from the chi-square mixture
    instead.
    """
    observed, term = mixture["scaled_ratio"].estimate, "signal_noise_var.p_value"
    if not observed > 0 or search.histories.exits().sum() > MOST_EXITS:
        return [replace(mixture["scaled_ratio.p_value"], term=term)]
    if not draws:
        return [replace(reporter, status=Status.NOT_TESTED.because("`null_draws` is 0")).of(term)]
    null = null_process(nested.fits[NULL_OF[reporter.model]], nested.fits[reporter.model])
    test = simulated_test(search, null, observed, cohort.followed, draws=draws, seed=seed, group=cohort.group)
    tested = (
        reporter
        if test.failed < test.draws
        else replace(reporter, status=Status.NOT_TESTED.because("every simulated cohort failed"))
    )
    return [
        tested.of(term, test.p_value),
        reporter.of("null_draws", test.draws),
        reporter.of("null_failed", test.failed),
    ]


def _model_rows(
    cohort: Cohort, search: Search, nested: Nested, model: str, *, seed: int, lives: int, null_draws: int
) -> list[Reported]:
    fit = nested.fits[model]
    precision = SamplingVariance.of(search.objective_of(fit.specification), fit)
    reporter = Reporter(cohort.group, model, cohort.basis(), fit_status(search, fit, precision))
    rows = {row.term: row for row in parameter_rows(reporter, fit, precision, cohort.periods_in_year)}
    if model in WITH_NOISE and noise_is_held(fit) and reporter.status == OK:
        rows["signal_noise_var"] = noise = replace(rows["signal_noise_var"], status=NO_NOISE)
        if model == "learning" and nested.profile:
            limit = noise_upper_limit(search, nested.profile, noise_inflation(search, fit, precision))
            rows["signal_noise_var"] = replace(noise, ci_low=0.0, ci_high=limit)
    for age, exits in enumerate(search.histories.exits(), 1):
        if exits and (term := f"exit_threshold.{age}") in rows:
            rows[term] = replace(rows[term], n_behind=exits)
    more = [reporter.of("horizon", search.histories.horizon)]
    if NULL_OF.get(model) in nested.fits:
        more += ratio_rows(reporter, search, nested.fits[NULL_OF[model]], fit, precision)
        if model in WITH_NOISE:
            more += _noise_rows(
                cohort, search, nested, {row.term: row for row in more}, reporter, seed=seed, draws=null_draws
            )
    if model == "chance_exit" and "stationary" in nested.fits:
        more += hazard_rows(reporter, nested.fits["stationary"], fit)
    lives = lives if model in SIMULATED else min(lives, CHECK_LIVES)
    implied = implied_terms(fit.parameters, lives, stream(seed, STUDY, "implied", cohort.group, model))
    if model in SIMULATED:
        more += [reporter.of(f"implied_{term}", value) for term, value in implied.items()]
    with_hazard = nested.fits.get("chance_exit") if model == "stationary" else None
    return marked([*rows.values(), *more], misfits(search, fit, implied["growth_spread"], with_hazard))


def fit_cohort(
    cohort: Cohort,
    *,
    seed: int,
    horizon: int,
    min_firms: int,
    node_density: float,
    max_iterations: int,
    histories: int,
    null_draws: int,
    starts: int,
    models: Collection[str] = ALL_MODELS,
    threads: int = 1,
    memory: Memory | None = None,
    **profile_settings: Any,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The estimates without the bootstrap, and the profile. What cannot be fitted gets the reason as its status."""
    try:
        seen = cohort.up_to(horizon, min_firms, ages=3)
        search = Search(seen, node_density, max_iterations, threads, memory or Memory())
        with isolated():
            chosen: dict[str, Any] = {"seed": seed, "group": cohort.group, "starts": starts, "models": models}
            nested = with_chance_models(search, fit_models(search, **chosen, **profile_settings), **chosen)
    except EstimationError as error:
        nested = Nested({}, dict.fromkeys(ALL_MODELS, str(error)), [])
    rows = []
    for model in ALL_MODELS:
        try:
            if model in nested.failures:
                raise EstimationError(nested.failures[model])
            with isolated():
                rows += _model_rows(cohort, search, nested, model, seed=seed, lives=histories, null_draws=null_draws)
        except EstimationError as error:
            terms = [*CORE, "exit_hazard"] if model in CHANCE_MODELS else CORE
            rows += map(Reporter(cohort.group, model, cohort.basis(), str(error)).of, terms)
    points = [
        (cohort.group, fit.parameters.signal_noise_var, fit.log_likelihood, fit.converged, *cohort.basis())
        for fit in nested.profile
    ]
    return rows_frame(rows), pd.DataFrame(points, columns=list(PROFILE_COLUMNS)).astype(PROFILE_COLUMNS)


def fit_groups(
    sample: pd.DataFrame, ledger: pd.DataFrame, *, seed: int, max_firms: int | None, threads: int = 1, **settings: Any
) -> tuple[pd.DataFrame, ...]:
    """`fit_cohort` for every group."""
    groups = list(cohorts(sample, ledger, seed=seed, max_firms=max_firms))
    fitted = [fit_cohort(cohort, seed=seed, threads=threads, **settings) for cohort in progress(groups, "groups")]
    return tuple(pd.concat(frames, ignore_index=True) for frames in zip(*fitted, strict=True))


def fit_step(
    started: pd.DataFrame,
    nested: pd.DataFrame,
    by_chance: pd.DataFrame,
    nulls: pd.DataFrame,
    threads: int = 1,
    **given: Any,
) -> tuple[pd.DataFrame, ...]:
    """The workflow step that calls `fit_groups`, reusing the searches that the jobs of `search_parts` have finished."""
    return fit_groups(memory=Memory(started, nested, by_chance, nulls), threads=threads, **given)
