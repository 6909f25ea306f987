"""The share of the variance of log employment, among the survivors to an age, that was fixed at birth.

A firm is born with its type and with its first product's demand and quality step. We simulate families of firms that
share these draws. The variance within families is then the part that arose after birth, including measurement error.
Survival depends only on the type, so within a type the number of survivors in a family is independent of their size.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from firmdyn.core.arrays import FloatArray
from firmdyn.studies.lentz_mortensen.method.law import Law, panel_keys
from firmdyn.studies.lentz_mortensen.method.steady_state import SteadyState

AGES = range(20)
SIBLINGS, FEWEST_PAIRS = 6, 50


def ex_ante_shares(
    state: SteadyState, ages: Sequence[int], rng: np.random.Generator, families: int = 20_000
) -> FloatArray:
    """The share fixed at birth at each of `ages`, or NaN at an age that too few firms reach.

    A firm has age 0 at the first yearly count after its entry.
    """
    law, (dates, place) = Law.of(state), np.unique(np.array(ages, dtype=float), return_inverse=True)
    exact, kinds = replace(law, var_noise=(0.0, 0.0)), np.eye(state.parameters.types)
    weights, means, totals, withins = np.empty((4, len(kinds), len(dates)))
    for kind, share in enumerate(state.parameters.entry_share):
        firms = families * SIBLINGS
        _, wages = exact.with_types(kinds[kind]).draw(
            panel_keys(rng, 1), firms, dates, entry=(-1, 0), siblings=SIBLINGS
        )
        for date, sizes in enumerate(wages[0]):
            alive = np.flatnonzero(sizes)
            logs, family = np.log(sizes[alive]), alive // SIBLINGS
            members, sums = np.bincount(family, minlength=1), np.bincount(family, logs, minlength=1)
            freedom = len(alive) - np.count_nonzero(members)
            weights[kind, date] = share * len(alive) / firms
            if freedom < FEWEST_PAIRS:
                means[kind, date] = totals[kind, date] = withins[kind, date] = np.nan
                continue
            means[kind, date], totals[kind, date] = logs.mean(), logs.var()
            withins[kind, date] = (logs @ logs - (sums**2 / np.maximum(members, 1)).sum()) / freedom

    def mean(values: FloatArray) -> FloatArray:
        return np.asarray((weights * values).sum(axis=0) / np.maximum(weights.sum(axis=0), 1e-300))

    total = mean(totals + (means - mean(means)) ** 2)
    return np.maximum((total - mean(withins)) / (total + law.var_noise[1]), 0.0)[place]
