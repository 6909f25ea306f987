"""A young firm's size at a later age, if it survives, by a regression on the survivors of older cohorts.

For firms of age k, log size at the later age is regressed on their log sizes up to k, their characteristics and their
industry. All sizes count from the mean of the cohort's firms at age k, which is known when the forecast is made. The
interval is that of the regression's errors among firms with about the same forecast, so it is wider for small firms
if their shocks are larger.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, csr_array

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.studies.fixed_at_birth.method.histories import Histories

FEWEST_SURVIVORS = 50
"""A regression needs this many, beyond two for each predictor."""
IN_A_CLASS, MOST_CLASSES = 200, 5
"""Errors are taken from classes of firms by their forecast, each with at least that many firms."""
MOST_TEACHERS = 100_000
"""With more survivors than this, every second or third serves. More would not narrow an interval."""
TAILS = (0.025, 0.5, 0.975)


@dataclass(frozen=True)
class Forecasts:
    """By firm. Sizes are logarithms."""

    firms: IntArray
    expected_log: FloatArray
    log_of_expected: FloatArray
    """The logarithm of the expected size, which exceeds the expected log size."""
    quantiles: FloatArray
    """At `TAILS`, in columns."""


def _quantiles(values: FloatArray, weights: FloatArray, levels: tuple[float, ...] | FloatArray) -> FloatArray:
    order = np.argsort(values)
    return np.interp(levels, (weights[order].cumsum() - weights[order] / 2) / weights.sum(), values[order])


@dataclass(frozen=True)
class Forecaster:
    """Forecasts for one group, of size at `age` from the sizes up to `known`."""

    histories: Histories
    reaches_age: BoolArray
    """The firms whose size at `age` counts. Under part years that is not so in a firm's last year."""
    characteristics: csr_array
    known: int
    age: int

    @cached_property
    def _alive(self) -> BoolArray:
        return (self.histories.ends > self.known) & self.histories.covered[self.histories.cohort, self.known]

    @cached_property
    def _centres(self) -> FloatArray:
        """By cohort and age, the mean log size of the cohort's firms that are alive at age `known`."""
        histories, cohorts = self.histories, len(self.histories.covered)
        weights = self._alive * (1.0 if histories.weights is None else histories.weights)
        members = csc_array((weights, histories.cohort, np.arange(len(weights) + 1)), shape=(cohorts, len(weights)))
        totals = np.bincount(histories.cohort, weights, cohorts)
        return (members @ histories.sizes)[:, : self.known + 1] / np.where(totals > 0, totals, 1)[:, None]

    @cached_property
    def _survivors(self) -> IntArray:
        return np.flatnonzero(self.reaches_age)

    def _ages_for(self, cohort: int) -> tuple[list[int], IntArray]:
        """The ages that predict for a cohort, and the older cohorts' survivors who are seen at them all.

        Where the file lacks years, an earlier age is passed over if it would cost half the survivors.
        """
        covered, ages, cohorts = self.histories.covered, [self.known], self.histories.cohort[self._survivors]
        survivors = np.bincount(cohorts, minlength=len(covered)) * covered[:, self.known]
        survivors[cohort] = 0
        for earlier in reversed(np.flatnonzero(covered[cohort, : self.known]).tolist()):
            if survivors @ covered[:, earlier] >= survivors.sum() / 2:
                ages, survivors = [*ages, earlier], survivors * covered[:, earlier]
        return ages, self._survivors[(survivors > 0).take(cohorts)]

    def _predictors(self, firms: IntArray, ages: list[int]) -> FloatArray:
        sizes = self.histories.sizes.take(firms, axis=0)[:, ages]
        sizes -= self._centres[:, ages].take(self.histories.cohort[firms], axis=0)
        return np.c_[np.ones(len(firms)), sizes]

    def for_cohort(self, cohort: int, *, only_survivors: bool = False) -> Forecasts | None:
        """For the cohort's firms of age `known`, from the other cohorts alone. None if these have too few survivors."""
        histories, (ages, teachers) = self.histories, self._ages_for(cohort)
        firms = np.flatnonzero((histories.cohort == cohort) & self._alive)
        firms = firms[self.reaches_age[firms]] if only_survivors else firms
        teachers = teachers[:: -(-len(teachers) // MOST_TEACHERS) or 1]
        if not len(firms) or len(teachers) < FEWEST_SURVIVORS + 2 * (len(ages) + self.characteristics.shape[1]):
            return None
        weights, sizes, others = (
            histories._weights_of(teachers),
            self._predictors(teachers, ages),
            self.characteristics[teachers],
        )
        outcome = histories.sizes[teachers, self.age] - self._centres[histories.cohort[teachers], self.known]
        weighted, cross = csr_array(others.multiply(weights[:, None])), others.T @ (sizes * weights[:, None])
        squares = np.block([[(sizes.T * weights) @ sizes, cross.T], [cross, (weighted.T @ others).toarray()]])
        slopes, _, rank, _ = np.linalg.lstsq(
            squares, np.r_[(weights * outcome) @ sizes, weighted.T @ outcome], rcond=1e-10
        )
        of_sizes, of_others = np.split(slopes, [sizes.shape[1]])
        fitted = sizes @ of_sizes + others @ of_others
        # Errors out of sample exceed the residuals, by the error of the slopes and by the fit to the sample itself.
        errors = (outcome - fitted) * np.sqrt((len(teachers) + rank) / (len(teachers) - rank))
        expected = self._predictors(firms, ages) @ of_sizes + self.characteristics[firms] @ of_others
        spread = np.zeros((len(firms), 1 + len(TAILS)))
        for is_alike, own in _classes(fitted, expected):
            spread[own, 0] = np.log(np.average(np.exp(errors[is_alike]), weights=weights[is_alike]))
            spread[own, 1:] = _quantiles(errors[is_alike], weights[is_alike], TAILS)
        expected = expected + self._centres[cohort, self.known]
        return Forecasts(firms, expected, expected + spread[:, 0], expected[:, None] + spread[:, 1:])


def _classes(fitted: FloatArray, expected: FloatArray) -> Iterator[tuple[BoolArray, BoolArray]]:
    """Equal classes of the survivors by their fitted size, each with the young firms whose forecast lies in it."""
    count = int(np.clip(len(fitted) // IN_A_CLASS, 1, MOST_CLASSES))
    edges = np.quantile(fitted, np.arange(1, count) / count)
    theirs, ours = np.searchsorted(edges, fitted), np.searchsorted(edges, expected)
    for number in range(count):
        is_alike = theirs == number
        yield is_alike if is_alike.sum() >= FEWEST_SURVIVORS else np.ones(len(fitted), dtype=bool), ours == number
