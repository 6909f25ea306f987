"""Every model for every group, and their bootstrap."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.arrays import IntArray
from firmdyn.errors import EstimationError, isolated
from firmdyn.inference.bootstrap import Statistic, bootstrap, draws_frame, with_bootstrap
from firmdyn.inference.estimates import Estimate, estimates_frame
from firmdyn.inference.seeds import stream
from firmdyn.panel.groups import split_groups
from firmdyn.progress import progress
from firmdyn.studies.klette_raknerud.basis import with_basis
from firmdyn.studies.klette_raknerud.fit import Fit, fit_model, metric, moment_start, random_start, refit
from firmdyn.studies.klette_raknerud.likelihood import Likelihood
from firmdyn.studies.klette_raknerud.patterns import Moments, Series, arrange, summarise
from firmdyn.studies.klette_raknerud.posterior import components, cross_section
from firmdyn.studies.klette_raknerud.results import FEWEST_FIRMS, comparisons, failed_estimates, model_estimates
from firmdyn.studies.klette_raknerud.sample import LAG, build_sample, measures_in
from firmdyn.studies.klette_raknerud.settings import Settings
from firmdyn.studies.klette_raknerud.specification import Specification
from firmdyn.studies.klette_raknerud.terms import derived_terms, parameter_terms

STUDY = "klette_raknerud"
FIT_COLUMNS = ["group", "model", "specification", "vector", "log_likelihood", "information", "converged"]
logger = logging.getLogger(__name__)


def series_for(rows: pd.DataFrame, *, univariate: bool) -> Series:
    """A group's rows as a model sees them. The univariate model has the first measure and no capital."""
    measures = measures_in(rows)
    return arrange(rows, measures[:1] if univariate else measures, capital=LAG in rows and not univariate)


def _fit_family(
    moments: Moments, models: Sequence[str], rng: np.random.Generator, starts: int, **search: Any
) -> tuple[dict[str, Fit], dict[str, str]]:
    """Fit nested models, smallest first. Each starts from the one before too, and so cannot end below it."""
    if moments.firms() < FEWEST_FIRMS:
        raise EstimationError(f"too few firms: {moments.firms():.0f}, and the model needs {FEWEST_FIRMS}")
    rough = moment_start(moments)
    fits: dict[str, Fit] = {}
    failures = {}
    for model in progress(models, "models"):
        nested = [fit.parameters for fit in fits.values()][-1:]
        random = [random_start(rough, rng) for _ in range(starts)]
        try:
            fits[model] = fit_model(moments, Specification.of(model, moments), [*nested, rough, *random], **search)
        except EstimationError as error:
            failures[model] = str(error)
        except np.linalg.LinAlgError:
            failures[model] = "singular: a covariance became singular, as it does with very few firms"
    return fits, failures


def fit_groups(
    sample: pd.DataFrame,
    ledger: pd.DataFrame | None = None,
    *,
    seed: int,
    starts: int = 1,
    tolerance: float = 1e-6,
    max_iterations: int = 1000,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The fits, and their estimates without the bootstrap. A group of the ledger that has no firms gets a status."""
    ranks = [f"rank{rank + 1}" for rank in range(len(measures_in(sample)))]
    samples = dict(split_groups(sample))
    stored: list[tuple[Any, ...]] = []
    rows: list[Estimate] = []
    for group in progress(sorted({*samples, *(() if ledger is None else ledger["group"])}), "groups"):
        for models in (["univariate"], ["structural", *ranks]):
            try:
                if group not in samples:
                    raise EstimationError("too few firms: none is left after trimming")
                with isolated():
                    moments = summarise(series_for(samples[group], univariate=models == ["univariate"]))
                    rng = stream(seed, STUDY, "starts", group)
                    search = {"tolerance": tolerance, "max_iterations": max_iterations}
                    fits, failures = _fit_family(moments, models, rng, starts, **search)
                    fitted = [row for model, fit in fits.items() for row in model_estimates(group, model, fit, moments)]
                    rows += comparisons(group, fits, int(moments.firms())) + fitted
            except EstimationError as error:
                fits, failures = {}, dict.fromkeys(models, str(error))
            for model, fit in fits.items():
                logger.info(
                    "%s, %s: log-likelihood %.4f, converged: %s", group, model, fit.log_likelihood, fit.converged
                )
                specification = vars(fit.specification)
                fields = {name: specification[name] for name in Specification.__dataclass_fields__}
                stored.append(
                    (group, model, fields, fit.vector, fit.log_likelihood, fit.information.ravel(), fit.converged)
                )
            for model, status in failures.items():
                rows += failed_estimates(
                    group, model, status, samples[group]["firm"].nunique() if group in samples else 0
                )
    estimates = estimates_frame(rows).sort_values(["group", "model"], kind="stable", ignore_index=True)
    return pd.DataFrame(stored, columns=FIT_COLUMNS), with_basis(estimates, sample)


def fits_of(fits: pd.DataFrame, group: str) -> dict[str, Fit]:
    """One group's fits by model, from the table that `fit_groups` returns."""
    return {
        row.model: Fit(
            Specification(**{**row.specification, "measures": tuple(row.specification["measures"])}),
            np.array(row.vector),
            row.log_likelihood,
            np.reshape(row.information, (len(row.vector), -1)),
            row.converged,
        )
        for row in fits[fits["group"] == group].itertuples()
    }


def refitting_statistic(rows: pd.DataFrame, fits: Mapping[str, Fit], max_iterations: int = 1000) -> Statistic:
    """Refits the models on the reweighted moments: the panel is never copied."""
    series = {kind: series_for(rows, univariate=kind) for kind in {model == "univariate" for model in fits}}
    directions = {model: metric(fit.information) for model, fit in fits.items()}

    def statistic(counts: IntArray) -> dict[tuple[str, str], float]:
        moments = {kind: summarise(arranged, counts) for kind, arranged in series.items()}
        likelihoods = {kind: Likelihood(resample) for kind, resample in moments.items()}
        values: dict[tuple[str, str], float] = {}
        for model, fit in fits.items():
            kind = model == "univariate"
            try:
                parameters = refit(likelihoods[kind], fit, directions[model], max_iterations=max_iterations)
                terms = parameter_terms(parameters, moments[kind].measures)
                terms |= derived_terms(parameters, cross_section(moments[kind], parameters))
            except (EstimationError, np.linalg.LinAlgError) as error:
                logger.info("a draw of %s failed: %s", model, error)
                terms = dict.fromkeys(parameter_terms(fit.parameters, moments[kind].measures), np.nan)
            values |= {(model, term): value for term, value in terms.items()}
        return values

    return statistic


def bootstrap_groups(
    sample: pd.DataFrame,
    fits: pd.DataFrame,
    draws: range,
    *,
    seed: int,
    bootstrap_models: Sequence[str],
    max_iterations: int = 1000,
) -> pd.DataFrame:
    """The draws for every group's converged models among `bootstrap_models`."""
    frames = [draws_frame([])]
    for group, rows in split_groups(sample):
        chosen = {
            model: fit for model, fit in fits_of(fits, group).items() if model in bootstrap_models and fit.converged
        }
        if chosen and draws:
            statistic = refitting_statistic(rows, chosen, max_iterations)
            frames.append(
                bootstrap(statistic, rows["firm"].nunique(), draws=draws, seed=seed, study=STUDY, group=group)
            )
    return pd.concat(frames, ignore_index=True)


def smoothed_components(sample: pd.DataFrame, fits: pd.DataFrame, model: str = "rank1") -> pd.DataFrame:
    """Each firm's components under one model, for the groups in which it converged."""
    frames = [
        components(rows, series_for(rows, univariate=model == "univariate"), fit.parameters)
        for group, rows in split_groups(sample)
        if (fit := fits_of(fits, group).get(model)) and fit.converged
    ]
    return pd.concat(frames, ignore_index=True) if frames else sample[["group", "firm", "year"]].iloc[:0]


def estimate(panel: pd.DataFrame, *, seed: int = 20011, **settings: Any) -> pd.DataFrame:
    """The whole study on a panel in standard columns. `settings` are the config's, at quick effort."""
    chosen = Settings(**settings).at_effort("quick")

    def pick(*names: str) -> dict[str, Any]:
        return chosen.model_dump(include=set(names))

    trimming = pick("measures", "lagged_capital", "by", "min_years", "drop_returning", "outlier_sd")
    sample, ledger = build_sample(panel, **trimming)
    fits, estimates = fit_groups(sample, ledger, seed=seed, **pick("starts", "tolerance", "max_iterations"))
    draws = bootstrap_groups(
        sample, fits, range(chosen.draws or 0), seed=seed, **pick("bootstrap_models", "max_iterations")
    )
    return with_bootstrap(estimates, draws)
