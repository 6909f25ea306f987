"""`pytest -m slow -rP` prints the figures of docs/validation.md."""

import functools

import numpy as np
import pytest

from firmdyn.core.resources import published
from firmdyn.overview.examination_estimates import known_truth
from firmdyn.studies.fixed_at_birth.method.misfit import misfit
from firmdyn.studies.fixed_at_birth.model import PAPERS
from tests.studies.fixed_at_birth.helpers import fitting, register, truth

pytestmark = pytest.mark.slow
AGES = [5, 10]
NOTHING_BORN = {"var_theta": 0, "var_u": 0, "var_v": 0}
REGISTERS = {
    "exit by chance": ({"exit_by_size": 0}, 0.03),
    "exit by size and chance": ({}, 0.03),
    "fat tails": ({"fat_tails": True}, 0.03),
    "whole workers": ({"whole_workers": True}, 0.03),
    "volatile youth": ({"volatile_youth": True}, 0.03),
    "forty industries": ({"industries": 40}, 0.03),
    "born to grow apart": ({"process": {"rho_u": 0.95, "var_theta": 0.05, "rho_w": 0.7}}, 0.03),
    "born alike": ({"process": {**NOTHING_BORN, "var_w": 0.02, "rho_w": 1.0}}, 0.03),
    "shocks that grow": ({"process": {"rho_w": 1.03}}, 0.03),
    "shocks that fade at once": ({"process": {"rho_w": 0.3, "var_eps": 0.3}}, 0.03),
    "mostly noise": ({"process": {"var_z": 1.0}}, 0.03),
    "part years": ({"part_years": True}, 0.07),
    "unrecorded exit": ({"unrecorded_exit": True}, 0.07),
    "new identifiers": ({"new_identifiers": 0.02}, 0.07),
    "larger shocks in small firms": ({"volatile_small": True}, 0.03),
}


def share_and_interval(panel):
    fit = fitting(panel)
    rows = list(fit.share_rows(fit.choice, AGES))
    return np.array([row.estimate for row in rows]), np.array([(row.ci_low, row.ci_high) for row in rows]), fit


def assert_near(panel, true, bound):
    found, intervals, _ = share_and_interval(panel)
    print("truth", true.round(3), "found", found.round(3), "intervals", intervals.round(3).tolist())
    assert ((np.abs(found - true) < bound) | ((intervals[:, 0] <= true) & (true <= intervals[:, 1]))).all()


MISSED = {
    "part years": "0.082 too low at age 10, and 0.013 outside the interval",
}


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(
            x, marks=pytest.mark.xfail(x in MISSED, reason=MISSED.get(x, ""), strict=True, raises=AssertionError)
        )
        for x in REGISTERS
    ],
)
def test_the_share_is_recovered_from_each_register(name):
    options, bound = REGISTERS[name]
    assert_near(register(30_000, **options), truth(**options), bound)


@functools.cache
def under_part_years():
    found = [share_and_interval(register(30_000, seed, part_years=True))[:2] for seed in range(1, 21)]
    true = truth()
    error = np.mean([share for share, _ in found], axis=0) - true
    coverage = np.mean([(ends[:, 0] <= true) & (true <= ends[:, 1]) for _, ends in found], axis=0)
    print("mean error", error.round(3), "coverage", coverage)
    return error, coverage


def test_the_mean_error_under_part_years_is_small():
    assert (np.abs(under_part_years()[0]) < 0.07).all()


@pytest.mark.xfail(reason="of 20 intervals, 15 cover at age 5 and 17 at age 10", strict=True, raises=AssertionError)
def test_the_intervals_allow_for_part_years():
    assert (under_part_years()[1] >= 0.8).all()


@pytest.mark.parametrize("paper", [*PAPERS, "lentz_mortensen"])
def test_the_share_is_recovered_under_each_papers_model(paper):
    panel, true, _ = known_truth(paper, published(paper), 30_000, seed=1)
    panel = panel[["firm", "year", "birth_year"]].assign(employment=panel["size"])
    assert_near(panel, true["true_share"].to_numpy()[AGES], 0.03)


@pytest.mark.parametrize("births", [2000, 30_000])
@pytest.mark.parametrize("volatile_youth", [False, True])
def test_intervals_cover_and_the_tests_keep_their_size_under_fat_tails(births, volatile_youth):
    options = {"fat_tails": True, "volatile_youth": volatile_youth, "incumbents": False, "birth_years": True}
    true, covered, rejected = truth(**options), [], []
    for seed in range(1000, 1400):
        _, intervals, fit = share_and_interval(register(births, seed, **options).drop(columns="sales"))
        covered.append((intervals[:, 0] <= true) & (true <= intervals[:, 1]))
        nested = misfit(fit.search(fit.scatter, PAPERS["pugsley_sedlacek_sterk"]), fit.free)
        rejected.append([fit.misfit.p_value < 0.05, nested.p_value < 0.05])
    coverage, (general, paper) = np.mean(covered, axis=0), np.mean(rejected, axis=0)
    print("coverage", coverage, "rejections of the general process", general, "and of Pugsley et al.'s", paper)
    assert general < 0.08
    assert paper > 0.5 if volatile_youth else paper < 0.08
    # Without a volatile youth, the true further variances are on their bound of zero.
    assert (coverage >= 0.92).all()
    assert not volatile_youth or (coverage <= 0.97).all()
