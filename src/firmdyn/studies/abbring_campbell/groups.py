"""Section 6 for every group: the four models, their tests, what they imply, and the profile."""

from dataclasses import replace
from typing import Any

import pandas as pd

from firmdyn.errors import EstimationError, isolated
from firmdyn.inference.estimates import OK
from firmdyn.inference.seeds import stream
from firmdyn.progress import progress
from firmdyn.studies.abbring_campbell.cohort import Cohort, cohorts
from firmdyn.studies.abbring_campbell.implied import implied_terms
from firmdyn.studies.abbring_campbell.nested import Nested, Search, fit_models, noise_upper_limit
from firmdyn.studies.abbring_campbell.noise_test import MOST_EXITS, simulated_test
from firmdyn.studies.abbring_campbell.precision import Precision
from firmdyn.studies.abbring_campbell.results import (
    NO_NOISE,
    fit_status,
    noise_inflation,
    noise_is_held,
    parameter_rows,
    ratio_rows,
)
from firmdyn.studies.abbring_campbell.rows import Reported, Reporter, rows_frame
from firmdyn.studies.abbring_campbell.settings import STUDY
from firmdyn.studies.abbring_campbell.specification import MODELS
from firmdyn.studies.abbring_campbell.terms import CORE

NULL_OF = {"nonstationary": "one_threshold", "learning": "nonstationary"}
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
    """The p-value of no signal noise: by simulation, unless the statistic is zero or the exits are many."""
    observed, term = mixture["scaled_ratio"].estimate, "signal_noise_var.p_value"
    if not observed > 0 or search.histories.exits().sum() > MOST_EXITS:
        return [replace(mixture["scaled_ratio.p_value"], term=term)]
    if not draws:
        return [replace(reporter, status="not tested: `null_draws` is 0").of(term)]
    null = nested.fits["nonstationary"].parameters
    test = simulated_test(search, null, observed, cohort.followed, draws=draws, seed=seed, group=cohort.group)
    tested = (
        reporter if test.failed < test.draws else replace(reporter, status="not tested: every simulated cohort failed")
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
    precision = Precision.of(search.objective(model), fit)
    reporter = Reporter(cohort.group, model, cohort.basis(), fit_status(search, fit, precision))
    rows = {row.term: row for row in parameter_rows(reporter, fit, precision, cohort.periods_in_year)}
    if model == "learning" and noise_is_held(fit) and reporter.status == OK:
        rows["signal_noise_var"] = noise = replace(rows["signal_noise_var"], status=NO_NOISE)
        if nested.profile:
            limit = noise_upper_limit(search, nested.profile, noise_inflation(search, fit, precision))
            rows["signal_noise_var"] = replace(noise, ci_low=0.0, ci_high=limit)
    for age, exits in enumerate(search.histories.exits(), 1):
        if exits and (term := f"exit_threshold.{age}") in rows:
            rows[term] = replace(rows[term], n_behind=exits)
    more = [reporter.of("horizon", search.histories.horizon)]
    if NULL_OF.get(model) in nested.fits:
        more += ratio_rows(reporter, search, nested.fits[NULL_OF[model]], fit, precision)
        if model == "learning":
            more += _noise_rows(
                cohort, search, nested, {row.term: row for row in more}, reporter, seed=seed, draws=null_draws
            )
    if model in ("stationary", "nonstationary"):
        implied = implied_terms(fit.parameters, lives, stream(seed, STUDY, "implied", cohort.group, model))
        more += [reporter.of(f"implied_{term}", value) for term, value in implied.items()]
    return [*rows.values(), *more]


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
    threads: int = 1,
    **search_settings: Any,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The estimates without the bootstrap, and the profile. What cannot be fitted gets the reason as its status."""
    try:
        search = Search(cohort.up_to(horizon, min_firms, ages=3), node_density, max_iterations, threads)
        with isolated():
            nested = fit_models(search, seed=seed, group=cohort.group, **search_settings)
    except EstimationError as error:
        nested = Nested({}, dict.fromkeys(MODELS, str(error)), [])
    rows = []
    for model in MODELS:
        try:
            if model in nested.failures:
                raise EstimationError(nested.failures[model])
            with isolated():
                rows += _model_rows(cohort, search, nested, model, seed=seed, lives=histories, null_draws=null_draws)
        except EstimationError as error:
            rows += map(Reporter(cohort.group, model, cohort.basis(), str(error)).of, CORE)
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
