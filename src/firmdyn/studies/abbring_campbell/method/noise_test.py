"""The test of no signal noise, against its distribution in cohorts simulated without any.

A threshold for each age fits the few exits of a small cohort too well, which looks like learning. The chi-square
mixture then rejects far too often.
"""

from dataclasses import dataclass, replace

import numpy as np

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.progress import progress
from firmdyn.inference.seeds import stream
from firmdyn.studies.abbring_campbell.method.chance import learning_fits
from firmdyn.studies.abbring_campbell.method.fit import Fit
from firmdyn.studies.abbring_campbell.method.histories import Histories
from firmdyn.studies.abbring_campbell.method.nested import Search
from firmdyn.studies.abbring_campbell.method.precision import SamplingVariance
from firmdyn.studies.abbring_campbell.method.search_memory import Memory
from firmdyn.studies.abbring_campbell.model import NOISE, UNKNOWN, Parameters
from firmdyn.studies.abbring_campbell.settings import STUDY
from firmdyn.studies.abbring_campbell.simulate import simulate_histories

NULL_OF = {"nonstationary": "one_threshold", "learning": "nonstationary", "chance_learning": "chance_nonstationary"}
MOST_EXITS = 2000
"""With more exits than this, the p-value comes from the chi-square mixture and is not simulated."""


@dataclass(frozen=True)
class NoiseTest:
    p_value: float
    draws: int
    failed: int


def censored(histories: Histories, followed: IntArray) -> Histories:
    """Censor simulated histories as the panel would, in which each firm is followed for `followed` periods."""
    sales = np.where(np.arange(histories.horizon) < followed[:, None], histories.sales, np.nan)
    fates = np.where(histories.lengths >= followed, UNKNOWN, histories.fates)
    return Histories(sales, np.minimum(histories.lengths, followed), fates)


def scaled_ratio(search: Search, start: Parameters) -> float:
    """The scaled likelihood ratio for learning in one sample, or NaN if a fit fails.

    If `start` has an exit hazard, both the null and the alternative estimate one.
    """
    try:
        if start.exit_hazard is None:
            null = search.fit("nonstationary", [start])
            fit = search.fit("learning", [null.parameters])
        else:
            null, fit = learning_fits(search, start, thorough=False)
    except EstimationError:
        return np.nan
    return observed_ratio(search, null, fit)


def observed_ratio(search: Search, null: Fit, fit: Fit) -> float:
    if not (null.converged and fit.converged):
        return np.nan
    if not fit.parameters.signal_noise_var:
        return 0.0
    precision = SamplingVariance.of(search.objective_of(fit.specification), fit)
    inflation = precision.inflation(fit.specification.design[[NOISE]]) if precision.at_a_peak else np.nan
    return 2 * (fit.log_likelihood - null.log_likelihood) / inflation


def null_process(null: Fit, fit: Fit) -> Parameters:
    """The parameters from which cohorts are simulated under the null of no learning.

    If both fits estimate the exit hazard at zero, the hazard is dropped, which gives the paper's test.
    """
    has_hazard = null.parameters.exit_hazard or fit.parameters.exit_hazard
    return null.parameters if has_hazard else replace(null.parameters, exit_hazard=None)


def null_statistic(search: Search, null: Parameters, followed: IntArray, rng: np.random.Generator) -> float:
    histories = censored(simulate_histories(null, len(followed), rng), followed)
    return scaled_ratio(replace(search, histories=histories, memory=Memory()), null)


def _drawn(search: Search, null: Parameters, followed: IntArray, seed: int, group: str, draw: int) -> float:
    def numbers() -> FloatArray:
        return np.array([null_statistic(search, null, followed, stream(seed, STUDY, "null", group, draw))])

    return float(search.recall(["null", null.as_vector(), followed, seed, group, draw], numbers)[0])


def simulated_test(
    search: Search,
    null: Parameters,
    observed: float,
    followed: IntArray,
    *,
    draws: int,
    seed: int,
    group: str,
    only: range | None = None,
) -> NoiseTest:
    """Besag and Clifford's sequential Monte Carlo p-value.

    Simulation stops early once an eighth of `draws` statistics, and at least five, have reached the observed value.
    With `only`, just the draws with those numbers are simulated.
    """
    enough, above, good, failed = max(draws // 8, 5), 0, 0, 0
    for draw in progress(only or range(draws), f"cohorts without signal noise for {group}"):
        statistic = _drawn(search, null, followed, seed, group, draw)
        failed, good, above = (
            failed + np.isnan(statistic),
            good + np.isfinite(statistic),
            above + (statistic >= observed),
        )
        if above == enough:
            return NoiseTest(float(above / good), draw + 1, int(failed))
    return NoiseTest(float((above + 1) / (good + 1)) if good else np.nan, draws, int(failed))
