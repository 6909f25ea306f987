"""What is reported of a fitted process, and how precise it is: the sandwich of section 5.1.1 with W = I."""

import numpy as np

from firmdyn.core.arrays import FloatArray
from firmdyn.inference.curvature import delta_method, jacobian
from firmdyn.inference.estimates import SHARE, normal_interval, share_interval
from firmdyn.studies.pugsley_sedlacek_sterk.method.autocovariance import Autocovariances
from firmdyn.studies.pugsley_sedlacek_sterk.model import PARAMETERS, PERSISTENCES, SizeProcess, Specification

TWIN_SHARE = "twin_share."
SHARES = (SHARE, TWIN_SHARE)
# An arbitrary process without coincidences. What cells cannot identify here, they cannot identify anywhere.
_GENERIC = SizeProcess(0.3, 0.7, 0.9, 0.4, 2.0, 0.6, 0.1, 0.1)


def term_names(oldest: int) -> list[str]:
    return [*PARAMETERS, "steady_state_sd", *(f"{stem}{age}" for stem in SHARES for age in range(oldest + 1))]


def term_values(process: SizeProcess, oldest: int) -> FloatArray:
    parameters, ages = [getattr(process, name) for name in PARAMETERS], np.arange(oldest + 1)
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.r_[parameters, process.steady_state_sd(), process.ex_ante_share(ages), process.twin_share(ages)]


def identifies(cells: Autocovariances, specification: Specification) -> bool:
    """Whether these pairs of ages can tell all the specification's parameters apart."""
    if len(cells.age) < len(specification.free):
        return False
    slopes = _moment_slopes(specification, _GENERIC, cells)
    return bool(np.isfinite(delta_method(np.eye(slopes.shape[1]), slopes.T @ slopes, flat=1e-12)).all())


def standard_errors(specification: Specification, process: SizeProcess, cells: Autocovariances) -> FloatArray:
    """The sandwich standard error of each term.

    It is infinite if the term is not identified, and NaN if the autocovariances' sampling covariance is unknown.
    """
    oldest = int(cells.age.max())
    slopes = _moment_slopes(specification, process, cells)
    gradients = jacobian(lambda free: term_values(specification.process(free), oldest), specification.values(process))
    smooth = np.isfinite(gradients).all(axis=1)
    gradients[~smooth] = 0.0
    # In units of each parameter's effect on the cells, flatness does not depend on how the parameter is scaled.
    lengths = np.linalg.norm(slopes, axis=0)
    lengths[lengths == 0] = 1.0
    slopes, gradients = slopes / lengths, gradients / lengths
    errors = np.full(len(gradients), np.nan)
    if cells.sampling_covariance is not None:
        influence = gradients @ np.linalg.pinv(slopes, rtol=1e-6)
        errors = np.sqrt(np.maximum(np.sum(influence @ cells.sampling_covariance * influence, axis=1), 0))
    errors[~smooth] = np.nan
    return np.where(np.isinf(delta_method(gradients, slopes.T @ slopes, flat=1e-12)), np.inf, errors)


def interval(term: str, value: float, error: float) -> tuple[float, float]:
    """A 95% interval that stays within the term's range."""
    if not np.isfinite(error):
        return np.nan, np.nan
    if term.startswith(SHARES):
        return share_interval(value, error)
    if term in PERSISTENCES:
        low, high = np.clip(normal_interval(value, error), 0, 1)
    else:
        low, high = normal_interval(value, error, positive=True)
    return float(low), float(high)


def _moment_slopes(specification: Specification, process: SizeProcess, cells: Autocovariances) -> FloatArray:
    def implied(free: FloatArray) -> FloatArray:
        return specification.process(free).autocovariance(cells.age, cells.earlier_age)

    return jacobian(implied, specification.values(process))
