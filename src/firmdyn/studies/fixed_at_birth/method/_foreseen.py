"""What can be foreseen: the share of the variance of size at one age that the sizes up to an earlier age predict."""

from collections.abc import Iterator

import numpy as np

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.studies.fixed_at_birth.method.histories import Histories, _means
from firmdyn.studies.fixed_at_birth.method.likelihood import Scatter

FEWEST_TO_LEARN_FROM = 30
"""A cohort is predicted only if the other cohorts have this many survivors, beyond two for each predictor."""


def predictors(scatter: Scatter, age: int) -> Iterator[IntArray]:
    """For each earlier age k, the ages up to k that predict size at `age`.

    Where the file lacks years, an age serves only if some firm is seen there and at each of the others.
    """
    pairs = scatter.pairs_seen()
    used: list[int] = []
    for earlier in range(age if age < scatter.ages else 0):
        if pairs[earlier].take([*used, earlier, age]).all():
            used.append(earlier)
            yield np.array(used)


def foreseen(covariance: FloatArray, known: IntArray, age: int) -> tuple[float, FloatArray]:
    """The R-squared of log size at `age` on those at the ages `known`, and its derivative in each covariance."""
    slopes = np.linalg.solve(covariance[np.ix_(known, known)], covariance[known, age])
    value, gradient = slopes @ covariance[known, age] / covariance[age, age], np.zeros_like(covariance)
    gradient[np.ix_(known, known)] = -np.outer(slopes, slopes)
    gradient[known, age], gradient[age, age] = 2 * slopes, -value
    return float(value), gradient / covariance[age, age]


def _survivors_by_cohort(histories: Histories, age: int) -> tuple[IntArray, IntArray, FloatArray]:
    """The cohorts that reach an age, their survivors' number, and the survivors' sums of squares within cells."""
    firms = np.flatnonzero((histories.ends > age) & histories.covered[histories.cohort, age])
    cohorts, place, counts = np.unique(histories.cohort[firms], return_inverse=True, return_counts=True)
    cell, weights = histories.cell[firms], histories._weights_of(firms)
    sizes = np.array([size - _means(size, cell, weights) for size in histories.sizes[firms, : age + 1].T])
    sizes = sizes * np.sqrt(weights)
    sums = [own @ own.T for own in (sizes[:, place == number] for number in range(len(cohorts)))]
    return cohorts, counts, np.array(sums).reshape(-1, age + 1, age + 1)


def out_of_sample(histories: Histories, age: int) -> dict[int, tuple[float, float]]:
    """For each earlier age k, two R-squared among the firms that survive to `age`, from their sizes up to k.

    The first is that of a regression on all cohorts. For the second, each cohort's survivors are predicted by a
    regression on the other cohorts' survivors alone.
    """
    cohorts, counts, sums = _survivors_by_cohort(histories, age)
    seen, found = histories.covered[cohorts, :age], {}
    for last in range(age):
        missed, total = np.zeros(2), 0.0
        for own in np.flatnonzero(seen[:, last]):
            known = np.flatnonzero(seen[own, : last + 1])
            alike = seen[:, known].all(axis=1)
            others = alike & (np.arange(len(cohorts)) != own)
            if counts[others].sum() < FEWEST_TO_LEARN_FROM + 2 * len(known):
                continue
            total += sums[own, age, age]
            for place, taught in enumerate((sums[alike].sum(axis=0), sums[others].sum(axis=0))):
                error = np.zeros(age + 1)
                error[known], error[age] = -np.linalg.lstsq(taught[np.ix_(known, known)], taught[known, age])[0], 1
                missed[place] += error @ sums[own] @ error
        if total:
            found[last] = 1 - missed[0] / total, 1 - missed[1] / total
    return found
