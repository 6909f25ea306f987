import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chi2

from firmdyn.core.errors import InputError
from firmdyn.studies.fixed_at_birth.estimate import estimate
from firmdyn.studies.fixed_at_birth.exhibits.headline import headline
from firmdyn.studies.fixed_at_birth.method._curve import Curve
from firmdyn.studies.fixed_at_birth.method._equality import (
    difference_interval,
    equality_test,
    level_sets,
    parabola,
    trend,
)
from firmdyn.studies.fixed_at_birth.sample import build_sample
from tests.studies.fixed_at_birth.helpers import register, truth

FROM_BIRTH = {"incumbents": False, "birth_years": True}
QUICK = {"measures": ["employment"], "checks": False}
LASTING_SHOCKS = {"process": {"var_eps": 0.3}}
normal_estimates = st.lists(st.tuples(st.floats(0.1, 0.9), st.floats(0.01, 0.1)), min_size=3, max_size=5).map(np.array)


def together(**panels):
    return pd.concat(
        [one.assign(firm=name + one["firm"], region=name) for name, one in panels.items()], ignore_index=True
    )


@settings(max_examples=15, deadline=None)
@given(normal_estimates)
def test_on_parabolas_the_tests_are_wald_s(estimates):
    values, errors = estimates.T
    curves, years = [parabola(*one) for one in estimates], np.arange(len(values)) * 5.0
    wald = (((values - np.average(values, weights=errors**-2)) / errors) ** 2).sum()
    assert equality_test(curves) == pytest.approx((wald, len(values) - 1, chi2.sf(wald, len(values) - 1)), abs=2e-3)
    gap = values[0] - values[1] + 1.96 * np.hypot(*errors[:2]) * np.array([-1, 1])
    assert difference_interval(*map(level_sets, curves[:2])) == pytest.approx(gap, abs=1e-3)
    (slope, _), variance = np.polyfit(years, values, 1, w=1 / errors, cov="unscaled")
    found, ends, _ = trend([(curves, years)])
    assert [found, *ends] == pytest.approx(slope + 1.96 * variance[0, 0] ** 0.5 * np.array([0, -1, 1]), abs=5e-4)


def test_a_second_peak_keeps_two_groups_from_being_told_apart():
    grid = np.linspace(0, 1, 501)
    two_peaks = Curve(grid, np.minimum(((grid - 0.2) / 0.02) ** 2, 1 + ((grid - 0.8) / 0.02) ** 2))
    assert equality_test([two_peaks, parabola(0.8, 0.02)])[0] == pytest.approx(1, abs=1e-2)
    assert equality_test([two_peaks, parabola(0.5, 0.02)])[2] < 1e-6


@pytest.fixture(scope="module")
def regions():
    alike = {name: register(8000, seed, **FROM_BIRTH) for seed, name in enumerate(["north", "all"])}
    panel = together(
        **alike, south=register(8000, 2, **LASTING_SHOCKS, **FROM_BIRTH), none=register(9000, 3, **FROM_BIRTH)
    )
    return panel.assign(region=panel["region"].replace("none", None))


def test_groups_that_differ_are_told_apart_and_the_pooled_answer_leads(regions):
    found = estimate(regions, by="region", **QUICK)
    rows = found.set_index(["group", "term"])
    assert list(found["group"].unique()) == ["all", "(missing)", "all (as a group)", "north", "south"]
    assert headline(found).group == "all"
    assert (
        headline(found).share.value == estimate(regions, **QUICK).set_index("term").loc["ex_ante_share.10", "estimate"]
    )
    assert rows.loc[("all", "equal_shares.df"), "estimate"] == 2, "firms with no region are no group"
    assert rows.loc["all"].loc[["equal_shares.p_value", "equal_foreseen.p_value"], "estimate"].max() < 1e-3
    gap = rows.loc["north", "share_difference.south"]
    assert 0 < gap["ci_low"] < truth([10])[0] - truth([10], **LASTING_SHOCKS)[0] < gap["ci_high"]
    same = rows.loc["all (as a group)", "foreseen_difference.north"]
    assert same["ci_low"] < 0 < same["ci_high"]
    assert headline(found[found["group"] != "all"]).group != "(missing)"


def test_every_group_gets_the_treatment_and_the_age_of_the_whole_panel():
    young = register(1500, 2, years=8, **FROM_BIRTH)
    panel = together(flows=register(9000, part_years=True, **FROM_BIRTH), young=young)
    found = estimate(panel, by="region", **QUICK).set_index(["term", "group"])
    assert set(found.loc["part_years", "estimate"]) == {1}
    assert set(found.loc["headline_age", "estimate"]) == {10}
    assert found.loc[("ex_ante_share.10", "young"), "status"].startswith("extrapolated")
    assert found.loc[("equal_foreseen.p_value", "all"), "status"].startswith("not tested")


def test_several_columns_make_one_group_for_each_pair_of_values():
    panel = register(600, years=8, industries=2, **FROM_BIRTH)
    moments, _ = build_sample(panel.assign(region=panel["firm"].str[-1] > "4"), by=["industry", "region"])
    assert list(moments["group"].unique()) == ["all", "1 / False", "1 / True", "2 / False", "2 / True"]


def test_bands_of_cohorts_show_a_trend_at_one_common_age():
    early, late = register(30_000, **FROM_BIRTH), register(30_000, 2, **LASTING_SHOCKS, **FROM_BIRTH)
    panel = together(early=early[early["birth_year"] < 2007], late=late[late["birth_year"] >= 2007])
    found = estimate(panel, cohort_bands=[2001, 2007, 2014], **QUICK).set_index(["term", "group"])
    assert found.loc["headline_age", "estimate"].to_dict() == dict.fromkeys(
        ["all", "born 2001-2006", "born 2007-2013", "born 2014-2020"], 6
    )
    for term in ("cohort_trend", "foreseen_cohort_trend"):
        assert found.loc[(term, "all"), "ci_high"] < 0
        assert found.loc[(f"{term}.p_value", "all"), "estimate"] < 0.01


def test_a_number_of_bands_splits_the_cohorts_that_reach_the_age():
    panel = register(900, **FROM_BIRTH)
    groups = list(build_sample(panel, cohort_bands=3)[0]["group"].unique())
    assert groups == ["all", "born 2001-2003", "born 2004-2006", "born 2007-2020"]
    with pytest.raises(InputError, match="only 20 years"):
        build_sample(panel, cohort_bands=30)
    with pytest.raises(InputError, match="starts in 2030"):
        build_sample(panel, cohort_bands=[2001, 2030])
