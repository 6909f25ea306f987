"""What can be foreseen, the share's curve, and the corrections, each against a plain version or a known truth."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from firmdyn.inference.curvature import jacobian
from firmdyn.studies.fixed_at_birth.answer import answers
from firmdyn.studies.fixed_at_birth.estimate import estimate
from firmdyn.studies.fixed_at_birth.exhibits.figures import headline_chart
from firmdyn.studies.fixed_at_birth.exhibits.headline import headline
from firmdyn.studies.fixed_at_birth.method._curve import CRITICAL, Curve
from firmdyn.studies.fixed_at_birth.method._foreseen import foreseen
from firmdyn.studies.fixed_at_birth.method._tracing import trace_profile
from firmdyn.studies.fixed_at_birth.method.likelihood import deviance
from firmdyn.studies.fixed_at_birth.model import PAPERS, covariances, shares
from firmdyn.studies.fixed_at_birth.sample import build_sample
from tests.studies.fixed_at_birth.helpers import fitting, quick, register, share_at, true_foreseen, truth

FROM_BIRTH = {"incumbents": False, "birth_years": True}


def by_age(panel):
    """Log employment less its cohort's mean, for the firms that reach age 6."""
    wide = panel.assign(age=panel["year"] - panel["birth_year"], size=np.log(panel["employment"]))
    wide = wide.pivot(index=["birth_year", "firm"], columns="age", values="size")[list(range(7))].dropna()
    return wide - wide.groupby("birth_year").transform("mean")


def test_without_exit_what_is_foreseen_is_the_r_squared_of_a_regression():
    panel = register(3000, years=10, cohorts=3, exit_by_size=0, exit_by_chance=0, **FROM_BIRTH)
    found, wide = quick(panel, age=6, max_age=6), by_age(panel)
    for known in range(6):
        missed = np.linalg.lstsq(wide.iloc[:, : known + 1], wide[6])[1][0]
        assert found.loc[f"foreseen.{known}", "estimate"] == pytest.approx(1 - missed / (wide[6] ** 2).sum())
    assert found.loc["foreseen.0", "estimate"] == pytest.approx(found.loc["floor.6", "estimate"])


def test_the_gradient_of_what_is_foreseen_equals_a_numerical_one():
    covariance, known = np.cov(np.random.default_rng(0).normal(size=(50, 4)).cumsum(axis=1).T), np.array([0, 1])
    moves = np.array([np.outer(one, one) for one in np.random.default_rng(1).normal(size=(6, 4))])
    numerical = jacobian(
        lambda x: np.array([foreseen(covariance + np.tensordot(x, moves, 1), known, 3)[0]]), np.zeros(6)
    )
    np.testing.assert_allclose(np.tensordot(moves, foreseen(covariance, known, 3)[1]), numerical[0], atol=1e-6)


def test_the_check_predicts_each_cohort_from_the_others():
    panel = register(4000, years=12, **FROM_BIRTH)
    wide, missed = by_age(panel), 0.0
    for cohort, own in wide.groupby("birth_year"):
        others = wide.drop(cohort)
        missed += ((own[6] - own[[0, 1]] @ np.linalg.lstsq(others[[0, 1]], others[6])[0]) ** 2).sum()
    found = quick(panel, age=6)["estimate"]
    assert found["out_of_sample_foreseen.1"] == pytest.approx(1 - missed / (wide[6] ** 2).sum())
    assert found["out_of_sample_foreseen.1"] < found["survivors_foreseen.1"]
    assert found[["firms_fitted", "firms_at_age"]].tolist() == [4000, len(wide)]


def test_a_traced_profile_equals_one_from_a_general_constrained_optimiser():
    fit = fitting(register(3000, years=9, **FROM_BIRTH))
    peaks = fit.search(fit.scatter, PAPERS["abbring_campbell"])
    profile = trace_profile(peaks, 6, lambda parameters, rise: np.ones(len(rise)), furthest=3)
    specification, least = peaks.problem.specification, peaks.deviances[0]

    def rise(values):
        return (
            deviance(covariances(specification.parameters(values[None]), fit.scatter.ages).total, fit.scatter)[0]
            - least
        )

    for target in shares(peaks.parameters[:1], 7)[0, 6] + np.array([-0.03, 0.02]):
        at_target = {"type": "eq", "fun": lambda x, at=target: shares(specification.parameters(x[None]), 7)[0, 6] - at}
        plain = minimize(rise, peaks.values[0], bounds=[(1e-3, 2)] * 4, constraints=at_target, method="SLSQP")
        assert profile.deviance(np.array([target]))[0] == pytest.approx(plain.fun, rel=0.05)


def test_an_interval_is_read_from_the_outermost_crossings():
    grid = np.linspace(0, 1, 1001)
    curve = Curve(grid, np.minimum(((grid - 0.3) / 0.02) ** 2, 1 + ((grid - 0.8) / 0.01) ** 2))
    assert curve.ends() == pytest.approx((0.3 - 0.02 * CRITICAL**0.5, 0.8 + 0.01 * (CRITICAL - 1) ** 0.5), abs=1e-4)


def test_a_wide_interval_is_said_and_drawn_without_its_point():
    process = {"var_theta": 0, "var_u": 0, "var_v": 0, "var_w": 0.3, "rho_w": 1.0}
    found = estimate(register(1000, process=process, **FROM_BIRTH), measures=["employment"], checks=False)
    answer = headline(found)
    share = answer.share
    assert share.ci_low < share.value < share.ci_high > share.ci_low + 0.2
    assert answer.sentence.startswith(f"{share.ci_low:.0%} to {share.ci_high:.0%} (95% interval) of")
    assert f"make up {share.ci_low:.0%} to" in answers(found)[0].sentence
    drawn = [point for line in headline_chart(found).figure.axes[1].lines for point in line.get_xydata().tolist()]
    assert [10, share.value] not in drawn


def test_shocks_that_are_larger_in_small_firms_are_found_and_corrected():
    panel, true = register(30_000, volatile_small=True, **FROM_BIRTH), truth([10], volatile_small=True)[0]
    corrected, plain = quick(panel)["estimate"], quick(panel, shocks_by_size=False)["estimate"]
    assert corrected["survival_weights"] == 1
    assert plain["ex_ante_share.10"] - corrected["ex_ante_share.10"] > 0.035
    assert corrected["ex_ante_share.10"] == pytest.approx(true, abs=0.04)
    assert corrected["foreseen.1"] == pytest.approx(true_foreseen(volatile_small=True), abs=0.04)
    assert fitting(register(30_000, fat_tails=True, **FROM_BIRTH)).moments.facts.survival_weights == 0


@pytest.mark.parametrize("is_filled_after_exit", [False, True])
def test_years_without_employees_are_counted_and_a_check_keeps_their_firms(is_filled_after_exit):
    panel = register(20_000, exit_by_size=0, **FROM_BIRTH).drop(columns="sales")
    workers = (panel["employment"] / 6).round().clip(lower=(panel["year"] == panel["birth_year"]) * 1)
    kept, panel = share_at(fitting(panel.assign(employment=workers.clip(lower=1)))), panel.assign(employment=workers)
    if is_filled_after_exit:
        every = pd.MultiIndex.from_product([panel["firm"].unique(), panel["year"].unique()], names=["firm", "year"])
        panel = panel.set_index(["firm", "year"]).reindex(every).fillna({"employment": 0}).reset_index()
    found = estimate(panel).set_index(["model", "term"])["estimate"]
    zeros, check = found["employment", "zero_years"], found["employment.with_zero_years", "ex_ante_share.10"]
    young_zeros = ((workers == 0) & (panel["year"] - panel["birth_year"] <= 15)).sum()
    if is_filled_after_exit:
        assert 0 < zeros < (workers == 0).sum()
    else:
        assert zeros == young_zeros
        assert check == pytest.approx(kept.estimate, abs=0.005)
        assert check > found["employment", "ex_ante_share.10"] + 0.03
        assert "years without employees" in headline(estimate(panel)).cautions[0].text


def test_firms_that_shrink_before_they_close_show_in_the_checks():
    panel = register(30_000, exit_by_size=0, exit_by_chance=0.1, **FROM_BIRTH)
    left = panel.groupby("firm")["year"].transform("max") - panel["year"]
    closes = panel["year"] + left < panel["year"].max()
    panel["employment"] *= 0.6 ** np.where(closes, np.clip(3 - left, 0, panel["year"] - panel["birth_year"]), 0)
    found = estimate(panel, measures=["employment"]).set_index(["model", "term"])["estimate"]
    assert found["employment.without_last_three_years", "ex_ante_share.10"] == pytest.approx(truth()[1], abs=0.03)
    assert found["employment", "ex_ante_share.10"] < truth()[1] - 0.03


def test_a_stock_has_no_part_years():
    panel, rng = register(10_000, **FROM_BIRTH), np.random.default_rng(0)
    panel["sales"] *= np.where(panel["year"] == panel["birth_year"], rng.uniform(0.1, 1, len(panel)), 1)
    assert fitting(panel, "sales").moments.facts.part_years == 0, "it is built up from nothing, and ends whole"
    flows = register(10_000, part_years=True, **FROM_BIRTH)
    assert fitting(flows, "sales").moments.facts.part_years == 1
    assert fitting(flows, "sales", stocks=["sales"]).moments.facts.part_years == 0
    moments, _ = build_sample(flows.rename(columns={"sales": "capital"}), measures=["capital"])
    assert moments.set_index("moment").loc["part_years", "value"] == 0


def test_a_floor_is_from_birth_even_under_part_years():
    found = quick(register(10_000, part_years=True, **FROM_BIRTH))["estimate"]
    assert found["floor.10"] == pytest.approx(found["foreseen.0"])
    assert found["floor.10"] < found["ex_ante_share.10"]
