"""The estimates for one group and measure, from its moments."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status, joined
from firmdyn.inference.estimates import NORMAL_975, OK, Estimate, share_interval
from firmdyn.inference.seeds import stream
from firmdyn.studies.fixed_at_birth.method.likelihood import Scatter
from firmdyn.studies.fixed_at_birth.method.misfit import Misfit, misfit
from firmdyn.studies.fixed_at_birth.method.moments import FEWEST_AGES, IMPUTED, MAIN, Moments
from firmdyn.studies.fixed_at_birth.method.profile import Scale, plausible_peaks, profile_intervals, robust_scale
from firmdyn.studies.fixed_at_birth.method.search import Peaks, Problem, search
from firmdyn.studies.fixed_at_birth.method.survivors import survivor_shares
from firmdyn.studies.fixed_at_birth.method.terms import (
    AT_BIRTH,
    EXTRAPOLATED,
    FIRST_SEEN,
    LASTING,
    PASSING,
    VARIANCE,
    Terms,
)
from firmdyn.studies.fixed_at_birth.method.unrestricted import Unrestricted, unrestricted_covariance
from firmdyn.studies.fixed_at_birth.model import (
    CONSTANT_SHOCKS,
    FAMILY,
    GENERAL,
    PAPERS,
    Specification,
    shares,
    variance_by_source,
)
from firmdyn.studies.fixed_at_birth.settings import STUDY

BAD_FIT = 0.1
"""A misfit that could move the share by this much is a fault of the fit."""
WIDE = 0.6
APART = 0.1
"""Two peaks are told apart if their shares differ by this much."""
NOT_CONVERGED = Status.NOT_CONVERGED.because("the search ran out of steps")
ON_BOUND = Status.ON_A_BOUND.because("the share's interval allows for that")
TRUNCATED = Status.SIZE_THRESHOLD.because(
    "firms under some size seem to be missing from the file, which lowers the share"
)
TOO_SHORT = Status.TOO_SHORT.because(f"the process needs enough firms at {FEWEST_AGES} ages")


class Choice(NamedTuple):
    """The fits of a family's most general process and of the one that gives the estimate.

    A birth draw that the data do not need can only raise the share, since its variance cannot be negative.
    """

    widest: Peaks
    chosen: Peaks

    @property
    def parameters(self) -> FloatArray:
        return self.chosen.parameters[0]

    def shares(self, ages: list[int]) -> FloatArray:
        return shares(self.parameters[None], max(ages) + 1)[0, ages]


@dataclass(frozen=True)
class Fitting:
    """Each part is computed when it is first needed."""

    moments: Moments
    seed: int
    starts: int
    wanted_age: int

    @property
    def terms(self) -> Terms:
        return AT_BIRTH if self.moments.facts.from_birth else FIRST_SEEN

    @property
    def scatter(self) -> Scatter:
        if self.moments.reason:
            raise EstimationError(self.moments.reason)
        return self.moments.samples[MAIN]

    @property
    def age(self) -> int:
        """That of the headline."""
        if self.moments.reason:
            return self.wanted_age
        later = self.scatter.seen_ages()[1:]
        return max((age for age in later if age <= self.wanted_age), default=later[0])

    @cached_property
    def free(self) -> Unrestricted:
        return Unrestricted(self.scatter, unrestricted_covariance(self.scatter), self.moments.score_variance)

    def search(self, scatter: Scatter, specification: Specification, also: FloatArray | None = None) -> Peaks:
        """`also` are parameter vectors to start from besides the random ones."""
        if len(scatter.seen_ages()) < FEWEST_AGES:
            raise EstimationError(TOO_SHORT)
        problem = Problem(scatter, specification)
        count = self.starts if ("var_theta",) in specification.free else self.starts // 4
        starts = problem.starts(count, stream(self.seed, STUDY, "starts"))
        if also is not None:
            starts = np.vstack([starts, np.clip(specification.values(also), *problem.bounds())])
        return search(problem, starts)

    @cached_property
    def peaks(self) -> Peaks:
        """Those of the general process."""
        return self.search(self.scatter, GENERAL)

    @cached_property
    def misfit(self) -> Misfit:
        return misfit(self.peaks, self.free)

    def choose(self, scatter: Scatter, family: Sequence[Specification]) -> Choice:
        """By the criterion of Hannan and Quinn, with the deviance scaled for fat tails."""
        first, *simpler = family
        is_main = scatter is self.scatter and first == GENERAL
        widest = self.peaks if is_main else self.search(scatter, first, self.peaks.parameters[:1])
        fits = [widest, *(self.search(scatter, one, widest.parameters[:1]) for one in simpler)]
        price = 2 * np.log(np.log(scatter.firms[:, 0].sum())) * self.free.mean_tail_scale
        return Choice(widest, min(fits, key=lambda fit: fit.deviances[0] + price * fit.values.shape[1]))

    @cached_property
    def choice(self) -> Choice:
        return self.choose(self.scatter, FAMILY)

    def check(self, scatter: Scatter) -> Choice:
        """Another sample chooses between the general process and the main sample's."""
        simpler = [] if self.choice.chosen is self.peaks else [self.choice.chosen.problem.specification]
        return self.choose(scatter, [GENERAL, *simpler])

    def intervals(self, choice: Choice, ages: list[int]) -> FloatArray:
        """Those of the widest process, stretched to hold those of the chosen one."""
        both = [choice.widest] if choice.chosen is choice.widest else choice
        each = np.array([profile_intervals(peaks, ages, self.scale(peaks)) for peaks in both])
        return np.c_[each[..., 0].min(axis=0), each[..., 1].max(axis=0)]

    def main_intervals(self, ages: list[int]) -> FloatArray:
        """Under part years they also allow for an exit that follows the last year's full size."""
        found, imputed = self.intervals(self.choice, ages), self.moments.samples.get(IMPUTED)
        if imputed is None or len(imputed.seen_ages()) < FEWEST_AGES:
            return found
        same = self.search(imputed, self.choice.chosen.problem.specification, self.choice.parameters[None])
        shift = Choice(same, same).shares(ages) - self.choice.shares(ages)
        return np.clip(found + np.c_[np.minimum(shift, 0), np.maximum(shift, 0)], 0, 1)

    def scale(self, peaks: Peaks) -> Scale:
        return robust_scale(peaks, self.free, self.misfit.excess)

    def row(self, term: str, value: float = np.nan, *, variant: str = "", status: str = OK) -> Estimate:
        model = self.moments.measure + (f".{variant}" if variant else "")
        return Estimate(self.moments.group, model, term, float(value), n_firms=self.moments.firms, status=status)

    def share_rows(self, choice: Choice, ages: list[int], variant: str = "", fault: str = "") -> Iterator[Estimate]:
        """The standard error is the interval's width over 3.92."""
        intervals = self.intervals(choice, ages) if variant else self.main_intervals(ages)
        for age, share, (low, high) in zip(ages, choice.shares(ages), intervals, strict=True):
            faults = [
                "" if age in choice.chosen.problem.scatter.seen_ages() else EXTRAPOLATED,
                "" if choice.chosen.converged and choice.widest.converged else NOT_CONVERGED,
                fault,
                TRUNCATED if self.moments.facts.threshold and self.moments.facts.from_birth else "",
                Status.WEAKLY_IDENTIFIED.because("the data allow most shares") if high - low > WIDE else "",
            ]
            status = joined(faults)
            row = self.row(f"{self.terms.share}{age}", share, variant=variant, status=status)
            yield replace(row, std_error=(high - low) / (2 * NORMAL_975), ci_low=low, ci_high=high)


def _floors(fitting: Fitting) -> Iterator[Estimate]:
    seen = fitting.scatter.seen_ages()
    first, *later = seen[int(fitting.moments.facts.part_years) :]
    yield fitting.row("floor_from_age", first)
    for age in later:
        if fitting.scatter.pairs_seen()[first, age]:
            value, error = fitting.free.squared_correlation(first, age)
            low, high = share_interval(value, error)
            yield replace(fitting.row(f"{fitting.terms.floor}{age}", value), std_error=error, ci_low=low, ci_high=high)


def _misfit_shift(fitting: Fitting) -> float:
    """How far from the estimate the interval would reach with no sampling error, and the misfit as it is."""
    if not (excess := fitting.misfit.excess):
        return 0.0
    ends = profile_intervals(fitting.peaks, [fitting.age], lambda _, rise: np.full(len(rise), excess))[0]
    return float(np.abs(ends - shares(fitting.peaks.parameters[:1], fitting.age + 1)[0, -1]).max())


def _test_rows(fitting: Fitting, peaks: Peaks, variant: str = "") -> Iterator[Estimate]:
    found = misfit(peaks, fitting.free) if variant else fitting.misfit
    values = {"fit_test": found.ratio, "fit_test.df": found.freedom, "fit_test.p_value": found.p_value}
    values |= {"correlation_gap": found.correlation_gap, "log_likelihood": -peaks.deviances[0] / 2}
    status = OK if peaks.converged else NOT_CONVERGED
    return (fitting.row(term, value, variant=variant, status=status) for term, value in values.items())


def _process_rows(fitting: Fitting) -> Iterator[Estimate]:
    peaks, choice, terms, seen = fitting.peaks, fitting.choice, fitting.terms, fitting.scatter.seen_ages()
    best, ages = choice.parameters, list(range(max(fitting.scatter.ages, fitting.wanted_age + 1)))
    shift = _misfit_shift(fitting)
    fault = Status.FITS_BADLY.because(f"the process misses the covariances by enough to move the share by {shift:.2f}")
    yield from fitting.share_rows(choice, ages, fault=fault if shift > BAD_FIT else "")
    yield fitting.row("misfit_shift", shift)
    others = plausible_peaks(peaks, fitting.scale(peaks), fitting.age)
    if apart := [share for share in others if abs(share - choice.shares([fitting.age])[0]) > APART]:
        yield fitting.row("second_peak", apart[0])

    variance = variance_by_source(best[None], len(ages))
    total = np.sum(list(variance.values()), axis=0)[0]
    by_age = {VARIANCE: total, LASTING: variance["lasting"][0] / total, PASSING: variance["passing"][0] / total}
    for term, values in by_age.items():
        yield from (
            fitting.row(f"{term}{age}", values[age], status=OK if age in seen else EXTRAPOLATED) for age in ages
        )
    among_survivors = survivor_shares(best, fitting.scatter)
    yield from (fitting.row(f"{terms.survivors}{age}", among_survivors[age]) for age in seen)
    problem, values = choice.chosen.problem, choice.chosen.values[0]
    for (name,), value, bound in zip(problem.specification.free, values, problem.on_bound(values), strict=True):
        yield fitting.row(name, value, status=ON_BOUND if bound else OK)
    yield from _test_rows(fitting, peaks)
    yield fitting.row("general_share", Choice(peaks, peaks).shares([fitting.age])[0])


def _check_rows(fitting: Fitting) -> Iterator[Estimate]:
    """A check's interval borrows the main sample's scale for tails and misfit."""
    yield from fitting.share_rows(fitting.choose(fitting.scatter, CONSTANT_SHOCKS), [fitting.age], "constant_shocks")
    for name, scatter in fitting.moments.samples.items():
        if name == MAIN:
            continue
        try:
            yield from fitting.share_rows(fitting.check(scatter), [fitting.age], name)
        except EstimationError as error:
            yield fitting.row(f"{fitting.terms.share}{fitting.age}", variant=name, status=str(error))


def _paper_rows(fitting: Fitting) -> Iterator[Estimate]:
    for name, specification in PAPERS.items():
        allowed = specification.with_birth_noise() if fitting.moments.facts.part_years else specification
        peaks = fitting.search(fitting.scatter, allowed, fitting.peaks.parameters[:1])
        share = shares(peaks.parameters[:1], fitting.age + 1)[0, -1]
        status = OK if peaks.converged else NOT_CONVERGED
        yield fitting.row(f"{fitting.terms.share}{fitting.age}", share, variant=name, status=status)
        yield from _test_rows(fitting, peaks, name)


def sample_rows(fitting: Fitting) -> Iterator[Estimate]:
    """What is known before any fit."""
    yield fitting.row("headline_age", fitting.age)
    yield from (fitting.row(name, value) for name, value in asdict(fitting.moments.facts).items() if np.isfinite(value))


def fitted_rows(fitting: Fitting, *, checks: bool) -> Iterator[Estimate]:
    """The floors come first, since a panel that is too short for the process still has them."""
    yield from _floors(fitting)
    yield from _process_rows(fitting)
    if checks:
        yield from _check_rows(fitting)
        yield from _paper_rows(fitting)
