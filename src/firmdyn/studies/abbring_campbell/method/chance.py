"""The models in which a firm may also exit by chance, whatever its size.

Without that, a large firm's exit can only mean that its sales were mostly noise. A few such exits then decide the
transitory variance and the test of learning.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from firmdyn.core.arrays import BoolArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status
from firmdyn.inference.seeds import stream
from firmdyn.studies.abbring_campbell.method.fit import (
    STEPS_IN_A_ROUND,
    TOLERANCE,
    Fit,
    Objective,
    highest_of,
    maximise,
    moment_start,
    random_start,
)
from firmdyn.studies.abbring_campbell.method.histories import Histories
from firmdyn.studies.abbring_campbell.method.likelihood import contributions
from firmdyn.studies.abbring_campbell.method.nested import LEFT_OUT, Nested, Search
from firmdyn.studies.abbring_campbell.method.specification import CHANCE_MODELS, NO_EXITS
from firmdyn.studies.abbring_campbell.model import EXITED, HAZARD, SCALARS, SURVIVED, Parameters
from firmdyn.studies.abbring_campbell.settings import STUDY

ALL_BY_CHANCE = Status.NOT_IDENTIFIED.because("no exit depends on size, and only such exits show what owners know")
LEAST_GAIN = 0.01
"""A threshold that adds less than this to the log-likelihood is removed, because it lies below every firm."""


def exit_rate(histories: Histories) -> float:
    return float(histories.exits().sum() / max(histories.at_risk().sum(), 1))


def chance_starts(histories: Histories) -> list[Parameters]:
    """Starting values from the moments, in which a quarter, three quarters or all of the exits are by chance."""
    rough = moment_start(histories)
    last = histories.sales[np.arange(len(histories)), histories.lengths - 1][histories.fates == EXITED]
    if not len(last):
        return [replace(rough, exit_hazard=0.0)]
    blind = replace(rough, thresholds=np.full(histories.horizon, -np.inf), exit_hazard=exit_rate(histories))
    mixed = [
        replace(
            rough,
            thresholds=np.full(histories.horizon, np.quantile(last, (1 - part) / 2)),
            exit_hazard=part * exit_rate(histories),
        )
        for part in (0.25, 0.75)
    ]
    return [*mixed, blind]


def _idle_thresholds(objective: Objective, fit: Fit) -> BoolArray:
    """The ages whose threshold adds next to nothing to the likelihood."""
    horizon, parameters = objective.histories.horizon, fit.parameters
    ties = [tie > 0 for tie in fit.specification.design[SCALARS + horizon : HAZARD].T if tie.any()]
    idle = np.zeros(horizon, dtype=bool)
    for ages in ties if parameters.exit_hazard else []:
        narrower = fit.specification.without_thresholds(ages)
        height = replace(objective, specification=narrower)(narrower.nearest(parameters))[0]
        if height > fit.log_likelihood - LEAST_GAIN:
            idle |= ages
    return idle


def chance_fit(objective: Objective, start: Parameters, max_iterations: int = 300) -> Fit:
    """Maximise the likelihood of a model with an exit hazard. An age without a threshold in `start` stays without one.

    If every exit at some age can be put down to chance, the likelihood keeps rising as that age's threshold falls. So
    the search pauses regularly to set such thresholds to minus infinity.
    """
    absent, left = start.thresholds == -np.inf, max_iterations
    while True:
        narrowed = replace(objective, specification=objective.specification.without_thresholds(absent))
        fit = maximise(narrowed, start, min(left, STEPS_IN_A_ROUND))
        idle, left = _idle_thresholds(narrowed, fit), left - STEPS_IN_A_ROUND
        if idle.any():
            absent, left = absent | idle, max(left, 1)
        elif fit.converged or left <= 0 or not np.isfinite(fit.log_likelihood):
            return fit
        start = fit.parameters


def _with_useful_thresholds(objective: Objective, fit: Fit) -> Parameters | None:
    """Restore each removed threshold that would raise the likelihood, or return None if none would.

    The values tried lie around the sales of the smallest firm that survived that age.
    """
    histories, fitted = objective.histories, fit.parameters
    steps = np.sqrt(fitted.transitory_var + fitted.signal_noise_var) * np.arange(-2, 3)
    has_place = objective.specification.design[SCALARS + histories.horizon : HAZARD].any(axis=1)
    thresholds = fitted.thresholds.copy()
    for age in np.flatnonzero(has_place & (thresholds == -np.inf)):
        at_risk = histories.take(histories.lengths > age)
        stayed = (at_risk.lengths > age + 1) | (at_risk.fates == SURVIVED)
        trials = np.r_[-np.inf, at_risk.sales[stayed, age].min() + steps]
        moved = (np.where(np.arange(histories.horizon) == age, trial, fitted.thresholds) for trial in trials)
        with np.errstate(all="ignore"):
            terms = [contributions(at_risk, replace(fitted, thresholds=one), objective.node_density) for one in moved]
        gains = np.nan_to_num([one.values.sum() - terms[0].values.sum() for one in terms])
        if gains.max() > LEAST_GAIN:
            thresholds[age] = trials[gains.argmax()]
    return None if np.array_equal(thresholds, fitted.thresholds) else replace(fitted, thresholds=thresholds)


def fullest_fit(objective: Objective, start: Parameters, max_iterations: int = 300) -> Fit:
    """Run `chance_fit` for a model with a threshold at each age, and retry the thresholds that it removes.

    One long step can move a threshold below every firm, where it has no gradient and is removed. Which thresholds are
    lost in this way depends on rounding. So each removed threshold is tried again, until none raises the likelihood.
    """
    fit = chance_fit(objective, start, max_iterations)
    while fit.converged and (fuller := _with_useful_thresholds(objective, fit)):
        again = chance_fit(objective, fuller, max_iterations)
        if not (again.converged and again.log_likelihood > fit.log_likelihood + LEAST_GAIN / 2):
            break
        fit = again
    return fit


def chance_search(search: Search, model: str, starts: Iterable[Parameters]) -> Fit:
    objective, method = search.objective(model), chance_fit if model == "chance_exit" else fullest_fit
    return highest_of([search.ended(method, objective, start) for start in starts])


def _inside(search: Search, start: Parameters) -> Parameters:
    """Move a start off the boundary: make its hazard positive and, if it has any threshold, give every age one."""
    finite = np.isfinite(start.thresholds)
    thresholds = np.where(finite, start.thresholds, np.median(start.thresholds[finite]) if finite.any() else -np.inf)
    return replace(start, thresholds=thresholds, exit_hazard=start.exit_hazard or exit_rate(search.histories) / 20)


def learning_fits(search: Search, start: Parameters, *, thorough: bool = True) -> tuple[Fit, Fit]:
    """Fit `chance_nonstationary`, and then `chance_learning` from that estimate.

    If `thorough`, each model is also tried from a second start.
    """
    null = chance_search(search, "chance_nonstationary", [_inside(search, start)])
    if not thorough:
        return null, chance_search(search, "chance_learning", [null.parameters])
    half = null.parameters.transitory_var / 2
    noisy = replace(_inside(search, null.parameters), transitory_var=half, signal_noise_var=half)
    fit = chance_search(search, "chance_learning", [null.parameters, noisy])
    # A null that is left on a lower peak than its alternative would inflate the likelihood ratio.
    if fit.log_likelihood > null.log_likelihood + 100 * TOLERANCE:
        both = fit.parameters.transitory_var + fit.parameters.signal_noise_var
        again = chance_search(search, "chance_nonstationary", [replace(fit.parameters, transitory_var=both)])
        null = highest_of([null, again])
    return null, fit


def stationary_starts(histories: Histories, *, seed: int, group: str, starts: int) -> list[Parameters]:
    """The starting values of `chance_exit`: those of `chance_starts`, followed by `starts` random ones."""
    tried = chance_starts(histories)
    streams = (stream(seed, STUDY, "start", group, "chance_exit", index) for index in range(starts))
    return [*tried, *(replace(random_start(tried[0], rng), exit_hazard=tried[0].exit_hazard) for rng in streams)]


def _stationary_fit(search: Search, paper: Fit | None, starts: Iterable[Parameters]) -> Fit:
    fit = chance_search(search, "chance_exit", starts)
    if paper and paper.log_likelihood > fit.log_likelihood + 100 * TOLERANCE:
        return chance_search(search, "chance_exit", [paper.parameters])
    return fit


def with_chance_models(
    search: Search, nested: Nested, *, seed: int, group: str, starts: int, models: Collection[str]
) -> Nested:
    """Add the models with an exit hazard to the fits of the paper's models. Each starts from the one before it."""
    fits, failures = {}, {}
    try:
        if set(CHANCE_MODELS) & set(models):
            tried = stationary_starts(search.histories, seed=seed, group=group, starts=starts)
            fits["chance_exit"] = first = _stationary_fit(search, nested.fits.get("stationary"), tried)
        if set(CHANCE_MODELS[1:]) & set(models):
            if not search.histories.exits().any():
                raise EstimationError(NO_EXITS)
            if np.isinf(first.parameters.thresholds).all():
                raise EstimationError(ALL_BY_CHANCE)
            fits["chance_nonstationary"], fits["chance_learning"] = learning_fits(search, first.parameters)
    except EstimationError as error:
        failures = {model: str(error) for model in CHANCE_MODELS if model not in fits}
    failures |= {model: LEFT_OUT for model in CHANCE_MODELS if model not in models}
    return Nested(nested.fits | fits, nested.failures | failures, nested.profile)
