"""The seven specifications of Table 1, fitted to a table of moments."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import EstimationError, isolated
from firmdyn.core.status import Status, joined
from firmdyn.inference.estimates import OK, Estimate, estimates_frame
from firmdyn.studies.pugsley_sedlacek_sterk.method._misfit import process_misfit
from firmdyn.studies.pugsley_sedlacek_sterk.method.distance import HIGHEST, LOWEST, Distance, Fit
from firmdyn.studies.pugsley_sedlacek_sterk.method.moments import NO_AGES, PanelMoments, split_moments
from firmdyn.studies.pugsley_sedlacek_sterk.method.terms import (
    SHARES,
    identifies,
    interval,
    standard_errors,
    term_names,
    term_values,
)
from firmdyn.studies.pugsley_sedlacek_sterk.model import PARAMETERS, PERSISTENCE_OF, PERSISTENCES, SPECIFICATIONS

WEAK_PERSISTENCE_ERROR = 0.25  # a 95% interval as wide as the whole range


@dataclass(frozen=True)
class Fits:
    """The fitted specifications.

    `estimates` leaves a parameter empty if it is not identified. `processes` has every parameter, so that each fit can
    still be drawn.
    """

    estimates: pd.DataFrame
    processes: pd.DataFrame


def fit_groups(moments: pd.DataFrame, models: Sequence[str] = tuple(SPECIFICATIONS)) -> Fits:
    """Each specification on each group and panel of a table of moments."""
    rows: list[Estimate] = []
    processes = []
    for part in split_moments(moments):
        for model in models:
            try:
                with isolated():
                    fit = distance_for(part, model).minimise(part.cells.value)
                    rows += list(describe(part, model, fit))
            except EstimationError as error:
                terms = [*term_names(int(part.cells.age.max(initial=0))), "rmse"]
                rows += [Estimate(part.label, model, term, n_firms=part.n_firms, status=str(error)) for term in terms]
            else:
                processes.append({"group": part.label, "model": model, **asdict(fit.process)})
    return Fits(estimates_frame(rows), pd.DataFrame(processes, columns=["group", "model", *PARAMETERS]))


def distance_for(part: PanelMoments, model: str) -> Distance:
    """Set up the minimum distance problem. Raise an EstimationError if the panel is too short for the model."""
    cells, specification = part.cells, SPECIFICATIONS[model]
    if not len(cells.age):
        raise EstimationError(
            NO_AGES if part.caution == NO_AGES else Status.TOO_FEW_FIRMS.because("no age has as many as `min_firms`")
        )
    if not identifies(cells, specification):
        raise EstimationError(
            Status.TOO_SHORT.because(
                f"{len(cells.age)} autocovariances at ages {cells.earlier_age.min()} to {cells.age.max()} "
                f"cannot identify {len(specification.free)} parameters"
            )
        )
    return Distance(specification, cells.age, cells.earlier_age)


def describe(part: PanelMoments, model: str, fit: Fit) -> Iterator[Estimate]:
    """The rows of estimates of one fit. A problem with the fit as a whole becomes the status of every row."""
    oldest, youngest = int(part.cells.age.max()), int(part.cells.earlier_age.min())
    names = term_names(oldest)
    errors = standard_errors(SPECIFICATIONS[model], fit.process, part.cells)
    for variance in ("var_u", "var_v"):
        # Only rho^2 times the variance reaches the data, so at the lowest rho the variance is arbitrary.
        if getattr(fit.process, variance) > 0 and getattr(fit.process, PERSISTENCE_OF[variance]) <= LOWEST * 1.001:
            errors[names.index(variance)] = np.inf
    status = _status(model, fit, errors, process_misfit(part.cells, fit.rmse), part.caution)
    for term, value, error in zip(names, term_values(fit.process, oldest), errors, strict=True):
        if np.isinf(error):
            lost = Status.NOT_IDENTIFIED.because("at this fit, other values give the same autocovariances")
            yield Estimate(part.label, model, term, n_firms=part.n_firms, status=lost)
            continue
        unseen = term.startswith(SHARES) and int(term.rpartition(".")[2]) < youngest and status == OK
        own = Status.EXTRAPOLATED.because(f"the youngest age in the data is {youngest}") if unseen else status
        yield Estimate(part.label, model, term, value, error, *interval(term, value, error), part.n_firms, own)
    yield Estimate(part.label, model, "rmse", fit.rmse, n_firms=part.n_firms, status=status)


def _status(model: str, fit: Fit, errors: FloatArray, misfit: str, caution: str) -> str:
    specification, process = SPECIFICATIONS[model], fit.process
    error_of = dict(zip(PARAMETERS, errors, strict=False))
    persistences = [names[0] for names in specification.persistences if not np.isinf(error_of[names[0]])]
    bound = [name for name in persistences if not LOWEST * 1.001 < getattr(process, name) < HIGHEST - 1e-7]
    bound += [name for name in specification.variances if getattr(process, name) == 0]
    weak = [name for name in PERSISTENCES if error_of[name] > WEAK_PERSISTENCE_ERROR and name not in bound]
    faults = [
        "" if fit.converged else Status.NOT_CONVERGED.because("the search ran out of steps"),
        misfit,
        Status.ON_A_BOUND.because(f"{', '.join(bound)}, so the intervals are only a guide") if bound else "",
        Status.WEAKLY_IDENTIFIED.because(f"the data say little about {', '.join(weak)}") if weak else "",
        caution,
    ]
    return joined(faults)
