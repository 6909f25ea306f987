"""Bias, coverage and the size of the tests, for both parts of the answer. `pytest -m slow -rP` prints the figures."""

import functools
import itertools

import numpy as np
import pytest

from firmdyn.studies.fixed_at_birth.method._equality import equality_test, parabola
from firmdyn.studies.fixed_at_birth.method._foreseen_rows import foreseen_rows
from tests.studies.fixed_at_birth.helpers import fitting, register, share_at, true_foreseen, truth

pytestmark = pytest.mark.slow
NOTHING_BORN = {"var_theta": 0, "var_u": 0, "var_v": 0, "rho_w": 1.0}
WORLDS = {
    "usual": {"fat_tails": True},
    "random walk": {"process": {**NOTHING_BORN, "var_w": 0.6}},
    "born alike": {"process": {**NOTHING_BORN, "var_w": 0.02}},
    "larger shocks in small firms": {"volatile_small": True},
}
REPLICATIONS = {2000: 200, 30_000: 100}
each_case = pytest.mark.parametrize(("world", "births"), list(itertools.product(WORLDS, REPLICATIONS)))


@functools.cache
def replications(world, births):
    found = []
    for seed in range(REPLICATIONS[births]):
        fit = fitting(register(births, seed, incumbents=False, birth_years=True, **WORLDS[world]).drop(columns="sales"))
        foreseen = next(row for row in foreseen_rows(fit) if row.term == "foreseen.1")
        found.append((share_at(fit), foreseen, fit._curve.lowest))
    return found


def bias_and_coverage(rows, true):
    return np.mean([row.estimate - true for row in rows]), np.mean([row.ci_low <= true <= row.ci_high for row in rows])


@each_case
def test_the_share_has_little_bias_and_its_interval_covers(world, births):
    shares = [share for share, _, _ in replications(world, births)]
    bias, coverage = bias_and_coverage(shares, truth([10], **WORLDS[world])[0])
    print(f"{world}, {births}: the share's bias {bias:.3f}, coverage {coverage:.3f}")
    assert abs(bias) < 0.04
    assert coverage >= 0.92


@each_case
def test_the_interval_of_what_is_foreseen_covers(world, births):
    rows = [foreseen for _, foreseen, _ in replications(world, births)]
    bias, coverage = bias_and_coverage(rows, true_foreseen(**WORLDS[world]))
    print(f"{world}, {births}: foreseen, bias {bias:.3f}, coverage {coverage:.3f}")
    assert coverage >= 0.92


@each_case
def test_equal_groups_are_seldom_told_apart(world, births):
    found, rng = replications(world, births), np.random.default_rng(0)
    rejected = []
    for _ in range(1000):
        groups = [found[one] for one in rng.choice(len(found), 3, replace=False)]
        curves = [parabola(row.estimate, row.std_error) for _, row, _ in groups], [curve for *_, curve in groups]
        rejected.append([equality_test(some)[2] < 0.05 for some in curves])
    foreseen, share = np.mean(rejected, axis=0)
    print(f"{world}, {births}: three equal groups are rejected {foreseen:.3f} in foreseen, {share:.3f} in the share")
    assert 0.03 <= foreseen <= 0.08
    assert share <= 0.08
