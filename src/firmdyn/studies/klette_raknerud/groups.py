"""Every model for every group."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.errors import SINGULAR, EstimationError, isolated
from firmdyn.core.progress import progress
from firmdyn.core.status import Status
from firmdyn.inference.estimates import Estimate, estimates_frame
from firmdyn.inference.seeds import stream
from firmdyn.panel.groups import split_groups
from firmdyn.studies.klette_raknerud.method._helmert import transformed_series
from firmdyn.studies.klette_raknerud.method.firms_behind import with_firm_counts
from firmdyn.studies.klette_raknerud.method.fit import Fit, fit_model, moment_start, random_start
from firmdyn.studies.klette_raknerud.method.industries import FEWEST_FOR_AN_EFFECT, industry_sizes, net_of_industries
from firmdyn.studies.klette_raknerud.method.patterns import Moments, Series, arrange, summarise
from firmdyn.studies.klette_raknerud.method.results import FEWEST_FIRMS, failed_estimates, model_choice, model_estimates
from firmdyn.studies.klette_raknerud.method.specification import Specification
from firmdyn.studies.klette_raknerud.sample import LAG, measures_in
from firmdyn.studies.klette_raknerud.settings import STUDY

FIT_COLUMNS = ["group", "model", "specification", "vector", "log_likelihood", "information", "converged"]
logger = logging.getLogger(__name__)


def series_for(rows: pd.DataFrame, *, univariate: bool) -> Series:
    """A group's sample in calendar time, arranged for a model. The univariate one has one measure and no capital."""
    measures = measures_in(rows)[:1] if univariate else measures_in(rows)
    capital = LAG in rows and not univariate
    return arrange(net_of_industries(rows, [*measures, LAG] if capital else measures), measures, capital=capital)


def _industry_rows(group: str, rows: pd.DataFrame, fits: Mapping[str, Fit], n_firms: int) -> list[Estimate]:
    """How many industries have effects, and the share of the firms whose industry is too small for one."""
    if not len(sizes := industry_sizes(rows)):
        return []
    small = sizes < FEWEST_FOR_AN_EFFECT
    terms = {"industry_effects": float((~small).sum()), "share_without_effect": sizes[small].sum() / sizes.sum()}
    return [Estimate(group, model, *item, n_firms=n_firms) for model in fits for item in terms.items()]


def _fit_family(
    moments: Moments, models: Sequence[str], rng: np.random.Generator, starts: int, **search: Any
) -> tuple[dict[str, Fit], dict[str, str]]:
    """Fit nested models, smallest first. Each starts from the one before too, and so cannot end below it."""
    if moments.firms() < FEWEST_FIRMS:
        raise EstimationError(
            Status.TOO_FEW_FIRMS.because(f"{moments.firms():.0f}, and the model needs {FEWEST_FIRMS}")
        )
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
            failures[model] = SINGULAR
    return fits, failures


def fit_models(
    helmert: pd.DataFrame,
    ledger: pd.DataFrame | None,
    firm_counts: pd.DataFrame,
    *,
    seed: int,
    starts: int = 1,
    tolerance: float = 1e-6,
    max_iterations: int = 1000,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Fit every model to each group of the Helmert-transformed sample.

    Returns the fits, and their estimates without the bootstrap. A group of the ledger that has no firms left gets a
    status. `firm_counts` is from `count_firms`, and says how many firms stand behind each estimate.
    """
    ranks = [f"rank{rank + 1}" for rank in range(len(measures_in(helmert)))]
    samples = dict(split_groups(helmert))
    stored: list[tuple[Any, ...]] = []
    rows: list[Estimate] = []
    for group in progress(sorted({*samples, *(() if ledger is None else ledger["group"])}), "groups"):
        for models in (["univariate"], ["structural", *ranks]):
            try:
                if group not in samples:
                    raise EstimationError(Status.TOO_FEW_FIRMS.because("none is left after trimming"))
                with isolated():
                    moments = summarise(transformed_series(samples[group], univariate=models == ["univariate"]))
                    rng = stream(seed, STUDY, "starts", group)
                    search = {"tolerance": tolerance, "max_iterations": max_iterations}
                    fits, failures = _fit_family(moments, models, rng, starts, **search)
                    fitted = [row for model, fit in fits.items() for row in model_estimates(group, model, fit, moments)]
                    rows += model_choice(group, fits, int(moments.firms())) + fitted
                    rows += _industry_rows(group, samples[group], fits, int(moments.firms()))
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
    return pd.DataFrame(stored, columns=FIT_COLUMNS), with_firm_counts(estimates, firm_counts)


def fits_of(fits: pd.DataFrame, group: str) -> dict[str, Fit]:
    """One group's fits by model, from the table that `fit_models` returns."""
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
