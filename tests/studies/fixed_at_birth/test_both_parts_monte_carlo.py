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


def fits(world, births, count):
    for seed in range(count):
        yield fitting(register(births, seed, incumbents=False, birth_years=True, **WORLDS[world]).drop(columns="sales"))


@functools.cache
def shares_and_curves(world, births):
    return [(share_at(fit), fit._curve.lowest) for fit in fits(world, births, REPLICATIONS[births])]


@functools.cache
def foreseen(world, births):
    """It needs no search, so it can have more replications."""
    return [
        next(row for row in foreseen_rows(fit) if row.term == "foreseen.1")
        for fit in fits(world, births, 3 * REPLICATIONS[births])
    ]


def rejected(curves):
    """How often three of the curves, drawn at random, are told apart at the 5% level."""
    draws = (np.random.default_rng(seed).choice(len(curves), 3, replace=False) for seed in range(2000))
    return np.mean([equality_test([curves[one] for one in three])[2] < 0.05 for three in draws])


def bias_and_coverage(rows, true):
    return np.mean([row.estimate - true for row in rows]), np.mean([row.ci_low <= true <= row.ci_high for row in rows])


@each_case
def test_the_share_has_little_bias_and_its_interval_covers(world, births):
    shares = [share for share, _ in shares_and_curves(world, births)]
    bias, coverage = bias_and_coverage(shares, truth([10], **WORLDS[world])[0])
    print(f"{world}, {births}: the share's bias {bias:.3f}, coverage {coverage:.3f}")
    assert abs(bias) < 0.04
    assert coverage >= 0.92


@each_case
def test_the_interval_of_what_is_foreseen_covers(world, births):
    rows = foreseen(world, births)
    bias, coverage = bias_and_coverage(rows, true_foreseen(**WORLDS[world]))
    print(f"{world}, {births}: foreseen, bias {bias:.3f}, coverage {coverage:.3f}")
    assert coverage >= 0.92


@each_case
def test_equal_shares_are_seldom_told_apart(world, births):
    rate = rejected([curve for _, curve in shares_and_curves(world, births)])
    print(f"{world}, {births}: equal shares are rejected {rate:.3f}")
    assert rate <= 0.08


@each_case
def test_the_test_of_what_is_foreseen_keeps_its_size(world, births):
    rate = rejected([parabola(row.estimate, row.std_error) for row in foreseen(world, births)])
    print(f"{world}, {births}: equality of what is foreseen is rejected {rate:.3f}")
    assert 0.03 <= rate <= 0.08
