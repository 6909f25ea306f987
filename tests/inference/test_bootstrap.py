import numpy as np
import pandas as pd
import pytest

from firmdyn.core.errors import EstimationError
from firmdyn.inference.bootstrap import bootstrap, firm_counts, with_bootstrap
from firmdyn.inference.curvature import delta_method
from firmdyn.inference.estimates import Estimate, estimates_frame
from firmdyn.report.table import bootstrap_note

VALUES = np.random.default_rng(0).normal(size=400)


def mean(counts):
    return {("model", "mean"): counts @ VALUES / counts.sum()}


def draws(statistic, numbers):
    return bootstrap(statistic, len(VALUES), draws=numbers, seed=1, study="study")


def test_a_draw_is_the_same_in_any_shard():
    shards = pd.concat([draws(mean, range(7)), draws(mean, range(7, 20))], ignore_index=True)
    pd.testing.assert_frame_equal(shards, draws(mean, range(20)))


def test_seed_study_group_and_draw_each_give_another_resample():
    base = {"seed": 1, "study": "a", "group": "all", "draw": 0}
    changes = [{}, {"seed": 2}, {"study": "b"}, {"group": "x"}, {"draw": 1}]
    resamples = {tuple(firm_counts(50, **base | change)) for change in changes}
    assert len(resamples) == 5
    assert {sum(counts) for counts in resamples} == {50}


def test_the_bootstrap_error_of_a_mean_is_the_textbook_one():
    row = with_bootstrap(estimates_frame([Estimate("all", "model", "mean", 0.0)]), draws(mean, range(2000))).iloc[0]
    assert row["std_error"] == pytest.approx(VALUES.std() / 20, rel=0.05)
    assert row["ci_high"] - row["ci_low"] == pytest.approx(3.92 * VALUES.std() / 20, rel=0.07)


def test_failed_draws_are_counted_and_an_analytic_error_is_kept():
    def fragile(counts):
        if counts[0] == 0:
            raise EstimationError("not converged")
        return mean(counts)

    failures = sum(firm_counts(400, seed=1, study="study", group="all", draw=draw)[0] == 0 for draw in range(60))
    estimates = with_bootstrap(estimates_frame([Estimate("all", "model", "mean", 0.0, 9.0)]), draws(fragile, range(60)))
    assert estimates.loc[0, ["std_error", "bootstrap_draws", "bootstrap_failed"]].tolist() == [9, 60, failures]
    assert f"{failures} for all, model" in bootstrap_note(estimates)


def test_draws_that_all_fail_are_counted_too():
    def broken(counts):
        raise EstimationError("not converged")

    estimates = with_bootstrap(estimates_frame([Estimate("all", "model", "mean", 0.0)]), draws(broken, range(12)))
    assert "12 for all, model" in bootstrap_note(estimates)


def test_delta_method_refuses_only_what_the_information_does_not_pin_down():
    sum_and_third = np.array([[1.0, 1, 0], [1, 1, 0], [0, 0, 4]])
    errors = delta_method(np.array([[1.0, 0, 0], [1, 1, 0], [0, 0, 1]]), sum_and_third)
    np.testing.assert_allclose(errors, [np.inf, 1, 0.5])
