from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from firmdyn.studies.abbring_campbell.exhibits.comparison import comparisons
from firmdyn.studies.abbring_campbell.method.derivative import average_derivative
from firmdyn.studies.abbring_campbell.method.describe import describe_cohort
from firmdyn.studies.abbring_campbell.method.implied import implied_terms, mean_and_sd_without_exit
from firmdyn.studies.abbring_campbell.method.moments import Powers
from firmdyn.studies.abbring_campbell.model import UNKNOWN
from tests.studies.abbring_campbell import naive
from tests.studies.abbring_campbell.helpers import NONSTATIONARY, PUBLISHED, STATIONARY, as_cohort, draw


def described(cohort, draws=0):
    settings = {"horizon": 11, "min_firms": 30, "derivative_firms": 50, "bandwidth": 2.0}
    return describe_cohort(cohort, seed=1, table_draws=draws, **settings).set_index(["model", "term"]).sort_index()


def test_weighted_moments_are_those_of_the_repeated_firms():
    sales, counts = draw(STATIONARY, 200).sales, np.random.default_rng(1).poisson(1, 200)
    found, repeated = Powers(sales).moments(counts), np.repeat(sales, counts, axis=0)
    np.testing.assert_allclose(found["mean"], np.nanmean(repeated, axis=0))
    np.testing.assert_allclose(found["sd"], np.nanstd(repeated, axis=0, ddof=1))
    np.testing.assert_allclose(found["skewness"], stats.skew(repeated, nan_policy="omit"))
    np.testing.assert_allclose(found["kurtosis"], stats.kurtosis(repeated, fisher=False, nan_policy="omit"))


def test_tables_1_and_2_and_the_split_of_growth():
    histories = draw(STATIONARY, 600)
    rows, sales, survived = described(as_cohort(histories), 400), histories.sales, histories.lengths == 12
    values = rows["estimate"]
    assert values["data", "exit_rate.3"] == (histories.lengths == 3).sum() / (histories.lengths >= 3).sum()
    assert values["data", "survival.12"] == pytest.approx(survived.mean())
    assert values["survivors", "mean.2"] == pytest.approx(sales[survived, 1].mean())
    assert values["data", "growth_from_selection"] == pytest.approx(sales[survived, 0].mean() - sales[:, 0].mean())
    assert values["data", "growth_of_survivors"] == pytest.approx((sales[:, 11] - sales[:, 0])[survived].mean())
    assert values["data", "growth_spread"] == pytest.approx(np.nanstd(np.diff(sales)))
    assert rows["std_error"]["data", "mean.1"] == pytest.approx(stats.sem(sales[:, 0]), rel=0.12)
    assert rows["n_firms"]["survivors", "mean.2"] == survived.sum()


def test_firms_censored_early_change_neither_exit_rates_nor_selection():
    histories = draw(STATIONARY, 300)
    late = replace(histories, sales=np.where(np.arange(12) == 0, 5.0, np.full((300, 12), np.nan)))
    both = replace(
        histories,
        sales=np.vstack([histories.sales, late.sales]),
        lengths=np.r_[histories.lengths, np.ones(300, dtype=int)],
        fates=np.r_[histories.fates, np.full(300, UNKNOWN)],
    )
    alone = described(as_cohort(histories))["estimate"]
    mixed = described(replace(as_cohort(both), followed=np.repeat([13, 1], 300)))["estimate"]
    for term in ("exit_rate.1", "growth_from_selection", "survival.12"):
        assert mixed["data", term] == pytest.approx(alone["data", term])
    assert mixed["data", "mean.1"] > alone["data", "mean.1"] + 2


def test_an_exit_rate_of_zero_has_the_exact_interval():
    row = described(as_cohort(draw(replace(STATIONARY, thresholds=np.full(12, -np.inf)), 80)), 20).loc["data"]
    exact = stats.binomtest(0, 80).proportion_ci()
    assert row.loc["exit_rate.4", ["ci_low", "ci_high"]].tolist() == pytest.approx([exact.low, exact.high])


def test_average_derivative_equals_the_naive_one():
    variances = np.arange(1.0, 6.0)
    weights = np.linalg.solve(np.vander(variances, increasing=True).T, np.eye(5)[0])

    def kernel(points):
        return sum(w * naive.normal(points, v).prod(axis=1) for w, v in zip(weights, variances, strict=True))

    rng = np.random.default_rng(2)
    regressors = rng.normal(size=(300, 2)) @ np.array([[1.0, 0.6], [0.0, 2.0]]) + 3
    outcome = np.sin(regressors[:, 0]) + 0.3 * regressors[:, 1] + rng.normal(size=300)
    expected = naive.average_derivative(outcome, regressors, 2.0, kernel)
    np.testing.assert_allclose(average_derivative(outcome, regressors, 2.0).slopes, expected, rtol=1e-6)


def test_without_exit_the_simulated_cohort_is_the_unselected_one():
    truth = replace(NONSTATIONARY, signal_noise_var=0.1, thresholds=np.full(12, -np.inf))
    implied = implied_terms(truth, 50_000, np.random.default_rng(1))
    assert (implied["mean.12"], implied["sd.12"]) == pytest.approx(mean_and_sd_without_exit(truth), abs=0.015)
    assert implied["growth_from_selection"] == 0


def test_a_published_cell_that_is_off_is_said_to_differ():
    wrong = {**PUBLISHED["table_7"], 6: {**PUBLISHED["table_7"][6], "survival": 85.0}}
    tables, compared = comparisons({**PUBLISHED, "histories": 10_000, "table_7": wrong}, seed=1, replications=10)
    assert len(compared[compared["exhibit"] != "text"]) == 2 * 12 * 6
    seventh = compared[compared["exhibit"] == "table_7"].set_index("quantity")["verdict"]
    assert seventh["Firms of 100 at age 6"] == "differs"
    assert (seventh == "reproduced").sum() >= 68
    assert tables["table_7"].rows[10]["Verdict"] == "differs: firms of 100"
    assert set(compared.loc[compared["exhibit"] == "text", "verdict"]) == {"reproduced"}
