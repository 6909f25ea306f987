"""The recentred bootstrap of section 4.3.

Replication b fits the model's moments at the estimate plus a sampling error. With the paper's weights, the error is the
moments of resample b minus the data's moments. With the model's weight, it is the error of a panel simulated at the
estimate, because no resample can contain the rare giant firms that the sample happens to lack.

Each replication is a full local search from the estimate with its own random numbers, so the spread of the replications
includes simulation error.
"""

import logging
import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import EstimationError, isolated
from firmdyn.core.progress import progress
from firmdyn.inference.bootstrap import draws_frame
from firmdyn.inference.estimates import SHARE
from firmdyn.inference.journal import Journal
from firmdyn.inference.seeds import stream
from firmdyn.studies.lentz_mortensen.groups import FIXED, fitted_parameters
from firmdyn.studies.lentz_mortensen.method.ex_ante import AGES, ex_ante_shares
from firmdyn.studies.lentz_mortensen.method.moments import MOMENTS
from firmdyn.studies.lentz_mortensen.method.problem import COARSE, Method, Problem
from firmdyn.studies.lentz_mortensen.method.steady_state import solve
from firmdyn.studies.lentz_mortensen.method.targets import Target, split_targets
from firmdyn.studies.lentz_mortensen.method.terms import FITTED
from firmdyn.studies.lentz_mortensen.method.weight import weighed
from firmdyn.studies.lentz_mortensen.model import GIVEN, Parameters
from firmdyn.studies.lentz_mortensen.settings import STUDY

FAMILIES = 5_000
logger = logging.getLogger(__name__)


def moment_error(target: Target, resamples: pd.DataFrame, seed: int, draw: int) -> FloatArray:
    """One replication's sampling error: a resample's moments minus the data's.

    If only moments were given, so that no firms can be resampled, the error is drawn from a normal distribution.
    """
    if resamples.empty:
        covariance = target.sampling_covariance() if target.model_covariance is None else target.modelled_covariance()
        rng = stream(seed, STUDY, "moment error", target.group, draw)
        scale = np.sqrt(np.diag(covariance))
        correlation = covariance / np.outer(scale, scale)
        return scale * rng.multivariate_normal(np.zeros(len(scale)), correlation, method="eigh", check_valid="ignore")
    row = resamples.loc[(resamples["group"] == target.group) & (resamples["draw"] == draw), MOMENTS]
    return (row.to_numpy(dtype=float)[0] - target.values[: len(MOMENTS)])[target.used]


def _simulated_error(problem: Problem, estimate: Parameters, centre: FloatArray, draw: int) -> FloatArray:
    """One simulated panel's moments minus the model's, scaled to a panel of the data's size."""
    panel = problem.like_the_data(1, "bootstrap", draw)
    moments = replace(problem.coarse(), panels=panel).moments(problem.space.point(estimate))
    return (moments - centre) * math.sqrt(panel.firms / panel.data_firms)


def _one_draw(problem: Problem, estimate: Parameters, moments: FloatArray, draw: int) -> dict[str, float]:
    end = problem.minimise(replace(problem.coarse("bootstrap", draw), observed=moments), estimate, COARSE)
    if not end.converged:
        raise EstimationError(end.status)
    state = solve(end.parameters.ordered())
    rng = stream(problem.method.seed, STUDY, "shares", problem.target.group, draw)
    shares = dict(zip([f"{SHARE}{age}" for age in AGES], ex_ante_shares(state, AGES, rng, FAMILIES), strict=True))
    held = (*GIVEN, "substitution") if problem.substitution else GIVEN
    return {term: value for term, value in state.terms().items() if term not in held} | shares


def bootstrap_groups(
    targets: dict[str, Target],
    resamples: pd.DataFrame,
    fits: pd.DataFrame,
    method: Method,
    draws: range,
    *,
    free_substitution: bool = False,
) -> pd.DataFrame:
    """The value of each term in each bootstrap replication.

    A replication that fails or does not converge leaves one empty row, so that failures can be counted.
    """
    rows, never_free = [], set(fits.loc[fits["status"] == FIXED, "group"])
    for group, estimate in fitted_parameters(fits).items():
        is_free = free_substitution and group not in never_free
        problem = Problem(weighed(targets[group], method), method, None if is_free else estimate.substitution)
        is_simulated = method.weight == "model" and problem.target.covariance is not None
        centre = problem.fine().moments(problem.space.point(estimate)) if draws else np.empty(0)
        for draw in progress(draws, f"bootstrap draws for {group}"):
            try:
                with isolated():
                    if is_simulated:
                        error = _simulated_error(problem, estimate, centre, draw)
                    else:
                        error = moment_error(problem.target, resamples, method.seed, draw)
                    terms = _one_draw(problem, estimate, centre + error, draw)
                rows += [(group, draw, FITTED, term, value) for term, value in terms.items()]
            except EstimationError as failure:
                logger.info("group %s, draw %d failed: %s", group, draw, failure)
                rows.append((group, draw, "", "", np.nan))
    return draws_frame(rows)


def bootstrap_step(
    moments: pd.DataFrame,
    resamples: pd.DataFrame,
    fits: pd.DataFrame,
    draws: range,
    *,
    free_substitution: bool,
    threads: int,
    journal: Journal,
    **shared: Any,
) -> pd.DataFrame:
    method = Method(**shared, threads=threads, journal=journal)
    return bootstrap_groups(split_targets(moments), resamples, fits, method, draws, free_substitution=free_substitution)
