"""The estimates that need no size process: what can be foreseen, and what the characteristics at birth predict."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.status import joined
from firmdyn.inference.estimates import Estimate, normal_interval, share_interval
from firmdyn.studies.fixed_at_birth.method._foreseen import foreseen, predictors
from firmdyn.studies.fixed_at_birth.method._whole_size import Smooth
from firmdyn.studies.fixed_at_birth.method.moments import IMPUTED
from firmdyn.studies.fixed_at_birth.method.terms import _ADDED, _OBSERVED, _OBSERVED_PART, _WITH_CONTROLS
from firmdyn.studies.fixed_at_birth.method.unrestricted import unrestricted_covariance

if TYPE_CHECKING:
    from firmdyn.studies.fixed_at_birth.method.fit import Fitting


def _share_row(fitting: "Fitting", term: str, function: Smooth, shifts: Sequence[float] = ()) -> Estimate:
    """The interval is stretched by `shifts`. Removing the sampling error of B can leave a share just under zero."""
    value, error = max(function.value, 0), fitting._whole.std_error(function)
    low, high = np.clip(np.add(share_interval(value, error), (min([0, *shifts]), max([0, *shifts]))), 0, 1)
    return replace(
        fitting.row(term, value, status=joined([fitting._truncation])), std_error=error, ci_low=low, ci_high=high
    )


def floor_rows(fitting: "Fitting") -> Iterator[Estimate]:
    """What size at birth alone predicts of size at each age. That is a lower bound on the share fixed at birth."""
    yield fitting.row("floor_from_age", 0)
    for age in fitting.scatter.seen_ages()[1:]:
        yield _share_row(fitting, f"{fitting.terms.floor}{age}", fitting._whole.foreseen(np.arange(1), age))


def _other_covariances(fitting: "Fitting") -> Iterator[tuple[FloatArray, float]]:
    """Covariances under other assumptions, each with the part of the way to them that an interval allows for.

    Under part years, exit may follow the last year's full size, as the imputed last years suppose. And the weights for
    small firms' shocks cannot speak for the very smallest firms, of which none survives. In simulations they remove two
    thirds of the bias, so the interval allows for half their correction again.
    """
    for name, part in ((IMPUTED, 1.0), ("no_survival_weights", -0.5)):
        if (scatter := fitting.moments.samples.get(name)) is not None and scatter.ages > fitting.age:
            with suppress(EstimationError):
                yield unrestricted_covariance(scatter), part


def foreseen_rows(fitting: "Fitting") -> Iterator[Estimate]:
    age, whole, others = fitting.age, fitting._whole, list(_other_covariances(fitting))
    yield fitting.row("first_full_age", fitting._first_full_age)
    for known in predictors(fitting.scatter, age):
        own = foreseen(whole.rest.covariance, known, age)[0]
        shift = [part * (foreseen(other, known, age)[0] - own) for other, part in others]
        from_sizes = whole.foreseen(known, age)
        yield _share_row(fitting, f"{fitting.terms.foreseen}{known[-1]}", from_sizes, shift)
        if whole.observed:
            from_both = whole.foreseen_with_controls(known, age)
            yield _share_row(fitting, f"{_WITH_CONTROLS}{known[-1]}", from_both, shift)
            yield _share_row(fitting, f"{_ADDED}{known[-1]}", from_both - from_sizes)
    for (kind, predicted, last), value in fitting.moments.out_of_sample.items():
        if predicted == age:
            yield fitting.row(f"{kind}.{last}", value)


def observed_share_rows(fitting: "Fitting") -> Iterator[Estimate]:
    """The observed share at each age, and each control's part of it at the headline's age."""
    whole, age = fitting._whole, fitting.age
    if whole.observed is None:
        return
    for seen in fitting.scatter.seen_ages():
        yield _share_row(fitting, f"{_OBSERVED}{seen}", whole.foreseen_with_controls(np.arange(0), seen))
    for name, part in whole.observed.parts.items() if age in fitting.scatter.seen_ages() else ():
        value, error = part[age] / whole.covariance[age, age]
        low, high = normal_interval(value, error)
        yield replace(fitting.row(f"{_OBSERVED_PART}{name}", value), std_error=error, ci_low=low, ci_high=high)
