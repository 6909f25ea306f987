"""The bootstrap. A draw reweights the firms' sums, and starts from the sample's fit."""

import logging
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from firmdyn.core.arrays import IntArray
from firmdyn.core.errors import EstimationError
from firmdyn.inference.bootstrap import Statistic, bootstrap, draws_frame
from firmdyn.panel.groups import split_groups
from firmdyn.studies.klette_raknerud.groups import fits_of
from firmdyn.studies.klette_raknerud.method._helmert import transformed_series
from firmdyn.studies.klette_raknerud.method.fit import Fit, metric, refit
from firmdyn.studies.klette_raknerud.method.likelihood import Likelihood
from firmdyn.studies.klette_raknerud.method.patterns import summarise
from firmdyn.studies.klette_raknerud.method.posterior import cross_section
from firmdyn.studies.klette_raknerud.method.terms import derived_terms, parameter_terms
from firmdyn.studies.klette_raknerud.settings import STUDY

logger = logging.getLogger(__name__)


def resampled_terms(rows: pd.DataFrame, fits: Mapping[str, Fit], max_iterations: int = 1000) -> Statistic:
    """The statistic that refits the models to a resample of one group's transformed rows, without copying them."""
    series = {kind: transformed_series(rows, univariate=kind) for kind in {model == "univariate" for model in fits}}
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


def bootstrap_fits(
    helmert: pd.DataFrame,
    fits: pd.DataFrame,
    draws: range,
    *,
    seed: int,
    bootstrap_models: Sequence[str],
    max_iterations: int = 1000,
) -> pd.DataFrame:
    """The draws for every group's converged models among `bootstrap_models`."""
    frames = [draws_frame([])]
    for group, rows in split_groups(helmert):
        chosen = {
            model: fit for model, fit in fits_of(fits, group).items() if model in bootstrap_models and fit.converged
        }
        if chosen and draws:
            statistic = resampled_terms(rows, chosen, max_iterations)
            frames.append(
                bootstrap(statistic, rows["firm"].nunique(), draws=draws, seed=seed, study=STUDY, group=group)
            )
    return pd.concat(frames, ignore_index=True)
