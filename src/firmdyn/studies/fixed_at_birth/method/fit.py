"""The estimates for one group and measure, from its moments."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status, joined
from firmdyn.inference.estimates import NORMAL_975, OK, Estimate
from firmdyn.inference.seeds import stream
from firmdyn.studies.fixed_at_birth.method._curve import NEGLIGIBLE, Curve, ShareCurve, share_curve
from firmdyn.studies.fixed_at_birth.method._foreseen import predictors
from firmdyn.studies.fixed_at_birth.method._foreseen_rows import floor_rows, foreseen_rows, observed_share_rows
from firmdyn.studies.fixed_at_birth.method._tracing import trace_profile
from firmdyn.studies.fixed_at_birth.method._whole_size import WholeSize
from firmdyn.studies.fixed_at_birth.method.likelihood import Scatter
from firmdyn.studies.fixed_at_birth.method.misfit import Misfit, misfit
from firmdyn.studies.fixed_at_birth.method.moments import FEWEST_AGES, IMPUTED, MAIN, Moments, _oldest_age
from firmdyn.studies.fixed_at_birth.method.profile import Scale, plausible_peaks, profile_intervals, robust_scale
from firmdyn.studies.fixed_at_birth.method.search import Peaks, Problem, search
from firmdyn.studies.fixed_at_birth.method.survivors import survivor_shares
from firmdyn.studies.fixed_at_birth.method.terms import (
    _UNOBSERVED,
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
    """The fits of a family of processes to one sample."""

    widest: Peaks
    """That of the most general process."""
    chosen: Peaks
    """That of the process which Hannan and Quinn's criterion prefers. Its parameters are shown as an example."""

    @property
    def parameters(self) -> FloatArray:
        return self.chosen.parameters[0]

    def shares(self, ages: list[int]) -> FloatArray:
        return shares(self.parameters[None], max(ages) + 1)[0, ages]


class _PricedChoice(Choice):
    priced: Sequence[tuple[Peaks, float]]
    """Every fit, the most general first, with its scaled deviance plus the criterion's price, less the least such."""


def _priced(choice: Choice) -> Sequence[tuple[Peaks, float]]:
    return choice.priced if isinstance(choice, _PricedChoice) else [(choice.widest, 0.0)]


@dataclass(frozen=True)
class Fitting:
    """Each part is computed when it is first needed."""

    moments: Moments
    seed: int
    starts: int
    wanted_age: int
    common_age: int | None = None
    """The age at which all groups are compared, whether or not this one reaches it."""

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
        if self.common_age or self.moments.reason:
            return self.common_age or self.wanted_age
        return _oldest_age(self.moments, self.wanted_age)

    @property
    def _first_full_age(self) -> int:
        """A firm's first full calendar year is the one after its birth year, unless its sizes only start then."""
        facts = self.moments.facts
        wanted = int(bool(facts.part_years or (facts.from_birth and not facts.late_start)))
        known = [ages[-1] for ages in predictors(self.scatter, self.age)]
        return int(min((age for age in known if age >= wanted), default=0))

    @cached_property
    def free(self) -> Unrestricted:
        return Unrestricted(self.scatter, unrestricted_covariance(self.scatter), self.moments.score_variance)

    @cached_property
    def _whole(self) -> WholeSize:
        return WholeSize(self.free, self.moments.observed)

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
        """Fit each process. The deviances are scaled for fat tails and misfit before they pay their prices."""
        first, *simpler = family
        is_main = scatter is self.scatter and first == GENERAL
        widest = self.peaks if is_main else self.search(scatter, first, self.peaks.parameters[:1])
        fits = [widest, *(self.search(scatter, one, widest.parameters[:1]) for one in simpler)]
        scale, price = self.free.mean_tail_scale + self.misfit.excess, 2 * np.log(np.log(scatter.firms[:, 0].sum()))
        paid = np.array([fit.deviances[0] / scale + price * fit.values.shape[1] for fit in fits])
        choice = _PricedChoice(widest, fits[paid.argmin()])
        choice.priced = list(zip(fits, paid - paid.min(), strict=True))
        return choice

    @cached_property
    def choice(self) -> Choice:
        return self.choose(self.scatter, FAMILY)

    def check(self, scatter: Scatter) -> Choice:
        """Another sample is fitted with the general process and those that come near the best in the main sample."""
        near = [fit.problem.specification for fit, paid in _priced(self.choice)[1:] if paid < 2 * NEGLIGIBLE]
        return self.choose(scatter, [GENERAL, *near])

    def _trace(self, choice: Choice) -> ShareCurve:
        general, *others = _priced(choice)
        traced = [general, *((fit, paid) for fit, paid in others if paid < NEGLIGIBLE)]
        profiles = [
            trace_profile(fit, self.age, self.scale(fit), furthest=np.sqrt(NEGLIGIBLE - (fit is not general[0]) * paid))
            for fit, paid in traced
        ]
        return share_curve(profiles, [paid for _, paid in traced])

    @cached_property
    def _curve(self) -> ShareCurve:
        return self._trace(self.choice)

    @cached_property
    def _imputed(self) -> tuple[Choice, ShareCurve] | None:
        scatter = self.moments.samples.get(IMPUTED)
        if scatter is None or len(scatter.seen_ages()) < FEWEST_AGES:
            return None
        return (choice := self.check(scatter)), self._trace(choice)

    @cached_property
    def _range_curve(self) -> Curve:
        """The curve from which the headline's interval is read.

        Under part years it allows for an exit that follows the last year's full size, which no file records. It is then
        the lower of the curves without last years and with last years imputed.
        """
        lowest = self._curve.lowest
        return self._whole.curve(lowest.lower_of(self._imputed[1].lowest) if self._imputed else lowest, self.age)

    def intervals(self, choice: Choice, ages: list[int]) -> FloatArray:
        """Those of the widest process, stretched to hold those of the chosen one."""
        both = [choice.widest] if choice.chosen is choice.widest else [choice.widest, choice.chosen]
        each = np.array([profile_intervals(peaks, ages, self.scale(peaks)) for peaks in both])
        return np.c_[each[..., 0].min(axis=0), each[..., 1].max(axis=0)]

    def _ranges(self, choice: Choice, curve: ShareCurve, ages: list[int]) -> FloatArray:
        """At the headline's age the curve gives the interval. Every other age needs a search of its own."""
        plausible = shares(curve.parameters[curve.is_plausible], max(ages) + 1)[:, ages]
        found = np.c_[plausible.min(axis=0), plausible.max(axis=0)]
        if others := [place for place, age in enumerate(ages) if age != self.age]:
            searched = self.intervals(choice, [ages[place] for place in others])
            found[others] = _spanning(found[others], searched)
        found = self._whole.intervals(found, _mean_shares(curve, ages), ages)
        found[np.equal(ages, self.age)] = self._whole.curve(curve.lowest, self.age).ends()
        return found

    def main_intervals(self, ages: list[int]) -> FloatArray:
        """Under part years they also allow for an exit that follows the last year's full size."""
        found = self._ranges(self.choice, self._curve, ages)
        if self._imputed:
            found = _spanning(found, self._ranges(*self._imputed, ages))
        found[np.equal(ages, self.age)] = self._range_curve.ends()
        return np.clip(found, 0, 1)

    @property
    def _truncation(self) -> str:
        return TRUNCATED if self.moments.facts.threshold and self.moments.facts.from_birth else ""

    def scale(self, peaks: Peaks) -> Scale:
        return robust_scale(peaks, self.free, self.misfit.excess)

    def row(self, term: str, value: float = np.nan, *, variant: str = "", status: str = OK) -> Estimate:
        model = self.moments.measure + (f".{variant}" if variant else "")
        scatter = self.moments.samples.get(variant, self.moments.samples.get(MAIN))
        firms = self.moments.firms if scatter is None else int(scatter.firms[:, 0].sum())
        return Estimate(self.moments.group, model, term, float(value), n_firms=firms, status=status)

    def share_rows(self, choice: Choice, ages: list[int], variant: str = "", fault: str = "") -> Iterator[Estimate]:
        """The standard error is the interval's width over 3.92."""
        if choice is self.choice:
            curve, intervals = self._curve, self.main_intervals(ages)
        else:
            curve = self._imputed[1] if self._imputed and choice is self._imputed[0] else self._trace(choice)
            intervals = self._ranges(choice, curve, ages)
        for age, share, (low, high) in zip(
            ages, self._whole.shares(_mean_shares(curve, ages), ages), intervals, strict=True
        ):
            low, high = min(low, share), max(high, share)
            faults = [
                "" if age in choice.chosen.problem.scatter.seen_ages() else EXTRAPOLATED,
                "" if choice.chosen.converged and choice.widest.converged else NOT_CONVERGED,
                fault,
                self._truncation,
                Status.WEAKLY_IDENTIFIED.because("the data allow most shares") if high - low > WIDE else "",
            ]
            status = joined(faults)
            row = self.row(f"{self.terms.share}{age}", share, variant=variant, status=status)
            yield replace(row, std_error=(high - low) / (2 * NORMAL_975), ci_low=low, ci_high=high)


def _spanning(first: FloatArray, second: FloatArray) -> FloatArray:
    """For two sets of intervals in rows, the intervals that hold both."""
    return np.c_[np.minimum(first[:, 0], second[:, 0]), np.maximum(first[:, 1], second[:, 1])]


def _mean_shares(curve: ShareCurve, ages: list[int]) -> FloatArray:
    return curve.mean(shares(curve.parameters, max(ages) + 1))[ages]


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
    curve, ages = fitting._curve, list(range(max(fitting.scatter.ages, fitting.wanted_age + 1, fitting.age + 1)))
    shift = _misfit_shift(fitting)
    fault = Status.FITS_BADLY.because(f"the process misses the covariances by enough to move the share by {shift:.2f}")
    yield from fitting.share_rows(choice, ages, fault=fault if shift > BAD_FIT else "")
    yield fitting.row("misfit_shift", shift)
    others = plausible_peaks(peaks, fitting.scale(peaks), fitting.age)
    if apart := [share for share in others if abs(share - _mean_shares(curve, [fitting.age])[0]) > APART]:
        yield fitting.row("second_peak", fitting._whole.shares(np.array(apart[0]), [fitting.age])[0])

    variance = variance_by_source(curve.parameters, len(ages))
    total = np.sum(list(variance.values()), axis=0)
    rest = 1 - fitting._whole.observed_shares(ages)[0]
    sources = {LASTING: "lasting", PASSING: "passing", **({_UNOBSERVED: "fixed"} if fitting.moments.observed else {})}
    by_age = {VARIANCE: curve.mean(total) / rest}
    by_age |= {term: rest * curve.mean(variance[source] / total) for term, source in sources.items()}
    for term, values in by_age.items():
        yield from (
            fitting.row(f"{term}{age}", values[age], status=OK if age in seen else EXTRAPOLATED) for age in ages
        )
    if fitting.moments.observed is None:
        among_survivors = np.mean([survivor_shares(one, fitting.scatter) for one in curve.typical(9)], axis=0)
        yield from (fitting.row(f"{terms.survivors}{age}", among_survivors[age]) for age in seen)
    problem, values = choice.chosen.problem, choice.chosen.values[0]
    for (name,), value, bound in zip(problem.specification.free, values, problem.on_bound(values), strict=True):
        yield fitting.row(name, value, status=ON_BOUND if bound else OK)
    yield from _test_rows(fitting, peaks)
    yield fitting.row(
        "general_share", fitting._whole.shares(Choice(peaks, peaks).shares([fitting.age]), [fitting.age])[0]
    )


def _check_rows(fitting: Fitting) -> Iterator[Estimate]:
    """A check's interval borrows the main sample's scale for tails and misfit."""
    yield from fitting.share_rows(fitting.choose(fitting.scatter, CONSTANT_SHOCKS), [fitting.age], "constant_shocks")
    for name, scatter in fitting.moments.samples.items():
        if name == MAIN:
            continue
        try:
            choice = fitting._imputed[0] if name == IMPUTED and fitting._imputed else fitting.check(scatter)
            yield from fitting.share_rows(choice, [fitting.age], name)
        except EstimationError as error:
            yield fitting.row(f"{fitting.terms.share}{fitting.age}", variant=name, status=str(error))


def _paper_rows(fitting: Fitting) -> Iterator[Estimate]:
    for name, specification in PAPERS.items():
        allowed = specification.with_birth_noise() if fitting.moments.facts.part_years else specification
        peaks = fitting.search(fitting.scatter, allowed, fitting.peaks.parameters[:1])
        ages, of_rest = [fitting.age], shares(peaks.parameters[:1], fitting.age + 1)[:, -1]
        (share,) = fitting._whole.shares(of_rest, ages)
        status = OK if peaks.converged else NOT_CONVERGED
        scale = robust_scale(peaks, fitting.free, misfit(peaks, fitting.free).excess)
        ((low, high),) = fitting._whole.intervals(profile_intervals(peaks, ages, scale), of_rest, ages)
        row = fitting.row(f"{fitting.terms.share}{fitting.age}", share, variant=name, status=status)
        yield replace(row, ci_low=low, ci_high=high)
        yield from _test_rows(fitting, peaks, name)


def sample_rows(fitting: Fitting) -> Iterator[Estimate]:
    """What is known before any fit."""
    facts = {"headline_age": fitting.age, **asdict(fitting.moments.facts)}
    for name, value in facts.items():
        if np.isfinite(value):
            yield replace(fitting.row(name, value), n_firms=fitting.moments.firms)
    if not fitting.moments.reason:
        firms = fitting.scatter.firms.sum(axis=0)
        yield fitting.row("firms_fitted", firms[0])
        if fitting.age in fitting.scatter.seen_ages():
            yield fitting.row("firms_at_age", firms[fitting.age])


def fitted_rows(fitting: Fitting, *, checks: bool) -> Iterator[Estimate]:
    """What needs no process comes first, since a panel that is too short for the process still has it."""
    yield from floor_rows(fitting)
    yield from foreseen_rows(fitting)
    yield from observed_share_rows(fitting)
    yield from _process_rows(fitting)
    if checks:
        yield from _check_rows(fitting)
        yield from _paper_rows(fitting)
