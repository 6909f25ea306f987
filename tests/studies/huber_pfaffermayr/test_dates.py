import numpy as np
import pandas as pd
import pytest
from scipy import stats

from firmdyn.core.errors import InputError
from firmdyn.core.resources import published
from firmdyn.reading.builtin import builtin_panel
from firmdyn.studies.huber_pfaffermayr.answer import answers, shares_from_birth
from firmdyn.studies.huber_pfaffermayr.estimate import estimate
from firmdyn.studies.huber_pfaffermayr.method.dates import build_dates
from firmdyn.studies.huber_pfaffermayr.method.fit import fit
from firmdyn.studies.huber_pfaffermayr.model import z_statistics
from firmdyn.studies.huber_pfaffermayr.settings import Simulation
from firmdyn.studies.huber_pfaffermayr.simulate import simulate_published, true_shares
from firmdyn.studies.huber_pfaffermayr.study import STUDY
from tests.rates import assert_rate
from tests.studies.huber_pfaffermayr.helpers import tables_of, terms


def stationary_industry(rng, firms=3000, years=8):
    """Each year an eighth of the firms give way to entrants, who are alike and then fan out."""
    size, name, rows = np.zeros(firms), np.arange(firms), []
    for year in range(-60, years):
        new = rng.random(firms) < 0.125
        size = np.where(new, 0.3 * rng.normal(size=firms), 0.95 * size + 0.3 * rng.normal(size=firms))
        name = np.where(new, name + firms, name)
        if year >= 0:
            rows.append(pd.DataFrame({"firm": name, "year": 2000 + year, "employment": 20 * np.exp(size)}))
    return pd.concat(rows).sort_values(["firm", "year"], ignore_index=True)


@pytest.fixture(scope="module")
def industry():
    panel = stationary_industry(np.random.default_rng(1))
    return panel, estimate(panel, size_classes=[], age_groups=[], draws=0)


def test_firms_fan_out_in_an_industry_whose_distribution_stays(industry):
    estimates = industry[1]
    assert terms(estimates, model="direct").loc["wald_variance.z", "estimate"] > 10
    said = answers(estimates)[0].sentence
    assert said.startswith("Among all firms of 2000 and of 2007, the variance, the third moment and skewness show no")
    assert "diverge" not in said


def test_two_dates_has_every_firm_of_each_year_and_the_paper_only_those_of_both(industry):
    panel, estimates = industry
    wide = np.log(panel.pivot(index="firm", columns="year", values="employment")[[2000, 2007]])
    found = terms(estimates, model="two_dates")["estimate"]
    assert found[["var_initial", "var_final"]].tolist() == pytest.approx(wide.var(ddof=0).tolist())
    assert found["skewness_final"] == pytest.approx(stats.skew(wide[2007].dropna()))
    kept = panel[panel["firm"].isin(wide.dropna().index)]
    alone, paper = terms(estimate(kept, size_classes=[], age_groups=[], draws=0)), terms(estimates, model="paper")
    shared = ["persistence", "var_shock", "wald_variance.p_value_one_sided"]
    pd.testing.assert_frame_equal(
        paper.loc[shared, ["estimate", "n_firms"]], alone.loc[shared, ["estimate", "n_firms"]]
    )


def test_the_error_of_a_change_between_two_dates_is_the_bootstraps():
    panel = stationary_industry(np.random.default_rng(2), firms=600, years=3)
    change = terms(estimate(panel, age_groups=[], draws=150), model="two_dates").loc["change_variance"]
    assert change["bootstrap_std_error"] == pytest.approx(change["std_error"], rel=0.15)


def test_table_3_says_when_spans_make_its_tests_unreliable(industry):
    def caution(estimates):
        return tables_of(estimates)["table_3"].rows[0]["Years"].status

    spain = builtin_panel("Snmesp")[0]
    assert caution(industry[1]).startswith("unequal spans")
    assert caution(estimate(spain, draws=0)).startswith("long span: growth is averaged over 7 years")
    assert caution(estimate(spain, draws=0)).endswith("skewness with time reversed too")
    assert caution(estimate(spain[spain["year"] < 1985], draws=0)) == "ok"


def test_reversed_tests_are_those_of_the_panel_turned_round():
    spain = builtin_panel("Snmesp")[0]
    turned = spain.assign(year=3973 - spain["year"]).sort_values(["firm", "year"])
    forward, backward = (terms(estimate(panel, draws=0))["estimate"] for panel in (spain, turned))
    assert forward["wald_skewness.z_reversed"] == pytest.approx(backward["wald_skewness.z"])


def test_the_span_narrows_where_few_firms_last_and_can_be_chosen():
    uk = builtin_panel("EmplUK")[0]
    assert build_dates(uk)[["first_year", "years"]].iloc[0].tolist() == [1977, 5]
    assert build_dates(uk, span=[1978, 1980]).dropna().shape[0] == 140
    with pytest.raises(InputError, match="no firm has employment in 1990"):
        build_dates(uk, span=[1978, 1990])


def test_undoing_the_averaging_gives_the_models_own_shares():
    paper, options = published("huber_pfaffermayr"), Simulation(firms=20_000, **STUDY.simulator.from_birth)
    estimates = estimate(simulate_published(paper, options, np.random.default_rng(3)), **STUDY.examined_with)
    found = [cell.value for cell in shares_from_birth(estimates, range(11)).values()]
    assert found == pytest.approx(true_shares(paper, options, range(11)), abs=0.01)


@pytest.mark.slow
def test_two_dates_has_its_size_in_a_stationary_industry():
    rng, z = np.random.default_rng(4), []
    for _ in range(500):
        result = fit(build_dates(stationary_industry(rng, 2000)).drop(columns="age_group"), model="two_dates")
        z.append(z_statistics(result.parameters, result.covariance)[[0, 1, 3]])
    print(rejected := (np.abs(z) > 1.96).mean(axis=0))
    assert_rate(rejected, 0.05, 500)
