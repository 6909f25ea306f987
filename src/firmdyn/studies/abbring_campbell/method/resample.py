"""The bootstrap of the likelihood's estimates. A draw weights each firm's likelihood by its count."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.arrays import IntArray
from firmdyn.core.errors import EstimationError
from firmdyn.inference.bootstrap import Statistic, bootstrap, draws_frame
from firmdyn.studies.abbring_campbell.method.chance import chance_fit
from firmdyn.studies.abbring_campbell.method.cohort import Cohort, cohorts
from firmdyn.studies.abbring_campbell.method.fit import Objective, maximise, newton_axes
from firmdyn.studies.abbring_campbell.method.nested import Search
from firmdyn.studies.abbring_campbell.method.specification import CHANCE_MODELS, ONE_THRESHOLD, Specification
from firmdyn.studies.abbring_campbell.method.terms import model_terms, parameters_of
from firmdyn.studies.abbring_campbell.settings import STUDY


def _statistic(search: Search, fitted: Mapping[str, pd.DataFrame], periods_in_year: int) -> Statistic:
    horizon = search.histories.horizon
    starts = {model: parameters_of(rows["estimate"].to_dict(), horizon) for model, rows in fitted.items()}
    # No term on a bound is drawn, where the bootstrap fails, nor a summary over ages that change from draw to draw.
    wanted = {
        model: [
            term
            for term in model_terms(starts[model], model, periods_in_year)
            if rows["std_error"].get(term, 0) > 0
            and (model in ONE_THRESHOLD or term not in ("exit_threshold", "threshold_trend"))
        ]
        for model, rows in fitted.items()
    }

    # Every draw searches in the metric of the whole sample's curvature, which saves most of its steps.
    objectives = {model: search.objective(model) for model in fitted if model not in CHANCE_MODELS}
    metrics = {
        model: whole.specification.design @ newton_axes(whole, whole.specification.nearest(starts[model]))
        for model, whole in objectives.items()
    }

    def statistic(counts: IntArray) -> dict[tuple[str, str], float]:
        histories, counts = search.histories.take(counts > 0), counts[counts > 0]
        values: dict[tuple[str, str], float] = {}
        for model, start in starts.items():
            try:
                specification = Specification.of(model, histories, counts)
                objective = Objective(histories, specification, search.node_density, counts, search.threads)
                if model in CHANCE_MODELS:
                    fit = chance_fit(objective, start, search.max_iterations)
                else:
                    axes = np.linalg.qr((np.linalg.pinv(specification.design) @ metrics[model]).T).R.T
                    fit = maximise(objective, start, search.max_iterations, axes)
                terms = model_terms(fit.parameters, model, periods_in_year) if fit.converged else {}
            except EstimationError:
                terms = {}
            values |= {(model, term): terms.get(term, float("nan")) for term in wanted[model]}
        return values

    return statistic


def bootstrap_cohort(
    cohort: Cohort,
    estimates: pd.DataFrame,
    draws: range,
    *,
    seed: int,
    horizon: int,
    bootstrap_models: Sequence[str],
    node_density: float,
    max_iterations: int,
    threads: int = 1,
) -> pd.DataFrame:
    """Run the replications numbered in `draws`, for each of `bootstrap_models` that has standard errors.

    A replication that does not converge counts as failed.
    """
    needed = ["initial_mean", "initial_sd", "persistence", "drift", "shock_sd", "transitory_sd", "signal_noise_var"]
    mine = estimates[(estimates["group"] == cohort.group) & estimates["model"].isin(bootstrap_models)]
    fitted = {
        str(model): rows
        for model, rows in mine.set_index("term").groupby("model")
        if rows.loc[needed, "estimate"].notna().all() and rows["std_error"].notna().any()
    }
    if not (fitted and draws):
        return draws_frame([])
    search = Search(cohort.histories.cut(horizon), node_density, max_iterations, threads)
    statistic = _statistic(search, fitted, cohort.periods_in_year)
    return bootstrap(statistic, len(cohort), draws=draws, seed=seed, study=STUDY, group=cohort.group)


def bootstrap_groups(
    sample: pd.DataFrame,
    ledger: pd.DataFrame,
    estimates: pd.DataFrame,
    draws: range,
    *,
    seed: int,
    max_firms: int | None,
    threads: int = 1,
    **settings: Any,
) -> pd.DataFrame:
    """`bootstrap_cohort` for every group."""
    groups = cohorts(sample, ledger, seed=seed, max_firms=max_firms)
    drawn = [bootstrap_cohort(cohort, estimates, draws, seed=seed, threads=threads, **settings) for cohort in groups]
    return pd.concat(drawn, ignore_index=True)
