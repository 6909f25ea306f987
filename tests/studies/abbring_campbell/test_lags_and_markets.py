"""Table 3 with three lags (section 2.3), and the test on market size (section 3.1)."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from firmdyn.core.errors import InputError
from firmdyn.studies.abbring_campbell.method._markets import market_firms, market_regression, market_rows
from firmdyn.studies.abbring_campbell.method.describe import describe_cohort
from firmdyn.studies.abbring_campbell.method.histories import Histories
from firmdyn.studies.abbring_campbell.model import SURVIVED
from tests.studies.abbring_campbell import naive
from tests.studies.abbring_campbell.helpers import as_cohort

LAGS = ["previous", "second_lag", "third_lag", "first"]


def autoregression(firms, ages, slopes):
    rng = np.random.default_rng(firms)
    sales = rng.normal(size=(firms, ages))
    for age in range(4, ages):
        sales[:, age] = sales[:, [age - 1, age - 2, age - 3, 0]] @ slopes + 0.5 * sales[:, age]
    return sales


def described(sales):
    cohort = as_cohort(Histories(sales, np.full(len(sales), sales.shape[1]), np.full(len(sales), SURVIVED)))
    settings = {"horizon": 12, "min_firms": 30, "derivative_firms": None, "bandwidth": 2.0, "table_draws": 0}
    return describe_cohort(cohort, seed=1, **settings).set_index(["model", "term"]).sort_index()


def test_three_lags_equal_the_naive_ones():
    variances = np.arange(1.0, 6.0)
    weights = np.linalg.solve(np.vander(variances, increasing=True).T, np.eye(5)[0])

    def kernel(points):
        return sum(w * naive.normal(points, v).prod(axis=1) for w, v in zip(weights, variances, strict=True))

    sales = np.sinh(autoregression(120, 6, [0.5, 0.2, 0.1, 0.15]))
    regressors = sales[:, [4, 3, 2, 0]]
    expected = naive.average_derivative(sales[:, 5] - sales[:, 5].mean(), regressors, 2.0, kernel)
    found = described(sales).loc["three_lags"].loc[[f"{name}.6" for name in LAGS], "estimate"]
    np.testing.assert_allclose(found, expected, rtol=1e-5)


@pytest.mark.parametrize("first", [0.0, 0.15])
def test_three_lags_recover_an_autoregression(first):
    truth = [0.4, 0.25, 0.15, first]
    rows = described(autoregression(800, 7, truth)).loc["three_lags"]
    found = rows.loc[[f"{name}.7" for name in LAGS]]
    assert (abs(found["estimate"] - truth) < 3 * found["std_error"]).all()
    assert found["std_error"].max() < 0.06
    assert (rows.loc["first_mean.p_value", "estimate"] < 0.01) == (first > 0)


def test_three_lags_say_why_a_short_panel_has_none():
    assert described(autoregression(50, 4, [])).loc[("three_lags", "first.5"), "status"].startswith("too short")


def towns(elasticity, markets=60, seed=1):
    """Two years of firms in towns whose wage rises with their population, and raises the firms' size."""
    rng = np.random.default_rng(seed)
    people = rng.normal(11, 1, markets)
    wage = 0.2 * people + rng.normal(0, 0.2, markets)
    level = elasticity * people + 0.5 * wage + rng.normal(0, 0.05, markets)
    town = np.repeat(np.arange(markets), rng.integers(8, 20, markets))
    firms = pd.DataFrame({"firm": [f"{n:05}" for n in range(len(town))], "region": [f"t{n}" for n in town]})
    firms = firms.assign(people=np.exp(people[town]), wage=wage[town])
    years = [firms.assign(year=year, sales=np.exp(level[town] + rng.normal(0, 0.3, len(town)))) for year in (1, 2)]
    return pd.concat([years[0], years[1].iloc[5:]]).sort_values(["firm", "year"], ignore_index=True)


def market_test(panel, **settings):
    return {row.term: row for row in market_rows(market_firms(panel, **settings), "all", (0, 0.0))}


def test_the_market_test_equals_a_naive_one():
    panel = towns(0.1)
    found = market_test(panel, market_size="people", market_controls=["wage"])
    rows = [
        (np.log(sum(own["sales"]) / len(own)), np.log(own["people"].iloc[0]), own["wage"].iloc[0], 1.0)
        for _, own in panel[panel["year"] == 1].groupby("region")
    ]
    rows = np.array(rows)

    def slope(rows):
        return np.linalg.lstsq(rows[:, 1:], rows[:, 0])[0][0]

    # HC3 is the sum of the squared changes from leaving out each market.
    error = np.linalg.norm([slope(np.delete(rows, one, axis=0)) - slope(rows) for one in range(60)])
    row = found["elasticity"]
    assert (row.estimate, row.std_error) == pytest.approx((slope(rows), error))
    assert (row.ci_low, row.ci_high) == pytest.approx(stats.t.interval(0.95, 57, slope(rows), error))
    assert found["elasticity.p_value"].estimate == pytest.approx(2 * stats.t.sf(abs(slope(rows)) / error, 57))
    assert (found["markets"].estimate, found["year"].estimate) == (60, 1)


@pytest.mark.parametrize("truth", [0.0, 0.1])
def test_the_market_test_recovers_the_elasticity_given_the_controls(truth):
    panel = towns(truth, markets=200)
    found = market_test(panel, market_size="people", market_controls=["wage"], market_year=2)["elasticity"]
    assert abs(found.estimate - truth) < 3 * found.std_error < 0.04
    assert market_test(panel, market_size="people")["elasticity"].ci_low > truth + 0.05


def test_the_market_test_holds_its_level_where_small_markets_are_noisier():
    rng, rejected, critical = np.random.default_rng(1), [], stats.t.ppf(0.975, 38)
    for _ in range(1000):
        people = rng.normal(size=(40, 1))
        slope, error, _ = market_regression(rng.normal(size=40) * np.exp(-people[:, 0] / 2), people)
        rejected.append(abs(slope) / error > critical)
    assert 0.025 < np.mean(rejected) < 0.075


def test_months_are_summed_and_the_market_s_size_is_not():
    yearly = towns(0.1, markets=14)
    monthly = yearly.assign(sales=yearly["sales"] / 12).merge(pd.DataFrame({"month": range(1, 13)}), how="cross")
    by_year, by_month = (market_firms(panel, market_size="people") for panel in (yearly, monthly))
    pd.testing.assert_frame_equal(by_year, by_month)


@pytest.mark.parametrize(
    ("change", "settings", "why"),
    [
        (lambda x: x, {"market_size": None}, "not tested: it needs the size of each firm's market"),
        (lambda x: x.drop(columns="region"), {}, "not tested: it needs the column region"),
        (lambda x: x[x["region"].str.len() == 2], {}, "not tested: it needs 12 markets"),
        (lambda x: x, {"market_year": 1990}, "not tested: it needs 12 markets"),
        (lambda x: x.assign(people=7.0), {}, "not identified"),
        (lambda x: x.assign(people=x["sales"]), {}, "not tested: the firms of one region state different"),
    ],
)
def test_a_panel_that_does_not_allow_the_market_test_gets_the_reason(change, settings, why):
    (row,) = market_test(change(towns(0.0, 20)), **{"market_size": "people", **settings}).values()
    assert row.status.startswith(why)
    assert np.isnan(row.estimate)


def test_a_market_size_that_the_panel_lacks_is_an_error():
    with pytest.raises(InputError, match="'population'"):
        market_firms(towns(0.0, 20), market_size="population")
