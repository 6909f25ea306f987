import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import helmert as scipy_helmert

from firmdyn.core.errors import InputError
from firmdyn.panel.births.dating import life_histories
from firmdyn.panel.cohorts import cohort, with_ages
from firmdyn.panel.firms import firm_codes, over_firms
from firmdyn.panel.groups import first_known, group_labels, positions_by
from firmdyn.panel.helmert import helmert, helmert_matrix
from firmdyn.panel.sizes import log_sizes
from firmdyn.panel.trim import extreme_changes, rows_kept, trim, vanish_and_return
from firmdyn.reading.builtin import builtin_panel


def panel_of(**years):
    return pd.DataFrame([(firm, year) for firm, seen in years.items() for year in seen], columns=["firm", "year"])


@given(st.lists(st.floats(-100, 100), min_size=1, max_size=9), st.floats(-100, 100))
def test_helmert_contrasts_match_scipy_and_ignore_a_firms_constant(values, shift):
    rows = pd.DataFrame({"firm": "a", "year": range(len(values)), "x": values})
    both = pd.concat([rows.assign(firm="b", x=rows["x"] + shift), rows])
    plain, shifted = helmert(both, ["x"])["x"].to_numpy().reshape(2, -1)
    np.testing.assert_allclose(plain, [*(-scipy_helmert(len(values)) @ values), np.mean(values)], atol=1e-9)
    np.testing.assert_allclose(plain, helmert_matrix(len(values)) @ values, atol=1e-9)
    np.testing.assert_allclose(shifted - plain, [0] * (len(values) - 1) + [shift], atol=1e-9)


def test_the_first_year_is_no_birth_and_the_last_no_exit():
    lives = life_histories(panel_of(old=[2000, 2001], young=[2001, 2002]))
    np.testing.assert_array_equal(lives["birth_year"], [np.nan, 2001])
    assert lives["exited"].tolist() == [True, False]


def test_a_year_that_the_panel_lacks_makes_no_birth_no_exit_and_no_vanishing():
    panel = panel_of(stays=[2000, 2002], leaves=[2000], comes=[2002])
    lives = life_histories(panel)
    assert lives["birth_year"].isna().all()
    assert not lives["exited"].any()
    assert not vanish_and_return(panel["year"].unique())(panel).any()


def test_a_stated_age_dates_the_birth():
    panel = panel_of(a=[2000, 2001], b=[2000, 2001], c=[2001]).assign(age=[0, 1, 5, np.nan, np.nan])
    np.testing.assert_array_equal(with_ages(panel)["age"], [0, 1, 5, 6, np.nan])
    assert set(cohort(panel, 2000)["firm"]) == {"a"}
    assert set(cohort(panel, 1990, 2000)["firm"]) == {"a", "b"}


def test_a_firm_stays_in_its_first_group():
    panel = panel_of(a=[1, 2], b=[1, 2], c=[1]).assign(industry=["01", "02", None, "03", None])
    assert group_labels(panel, "industry").tolist() == ["01", "01", "03", "03", "(missing)"]
    with pytest.raises(InputError, match="by: region"):
        group_labels(panel, "region")


@given(st.lists(st.sampled_from(["a", "b", "d", None])), st.booleans())
def test_firms_held_as_categories_are_numbered_as_they_appear(firms, is_sorted):
    column = pd.Series(pd.Categorical(firms, list("abcd")))
    column = column.sort_values(na_position="first") if is_sorted else column
    np.testing.assert_array_equal(firm_codes(pd.DataFrame({"firm": column})), pd.factorize(column.astype(object))[0])


@given(st.lists(st.tuples(st.sampled_from("abc"), st.sampled_from([np.nan, -1.0, 0.0, 2.5])), min_size=1))
def test_the_lean_reductions_agree_with_groupby(rows):
    panel = pd.DataFrame(rows, columns=["firm", "x"])
    firms = panel.groupby("firm", sort=False)["x"]
    np.testing.assert_array_equal(first_known(panel, "x"), firms.first())
    np.testing.assert_array_equal(over_firms(np.fmax, panel["x"], firm_codes(panel)), firms.max())
    found = {x: list(positions) for x, positions in positions_by(panel["x"]).items()}
    assert list(found.items()) == [(x, list(part.index)) for x, part in panel.groupby("x")]


def test_each_rule_sees_only_its_own_group_and_what_earlier_rules_left():
    rows = panel_of(a=[1, 2], b=[1], c=[1, 2], d=[1]).assign(group=list("yyxyyx"), x=[9, 1, 4, 2, 3, 5])
    largest = {name: lambda left: left["x"] == left["x"].max() for name in ("largest", "next")}
    kept, ledger = rows_kept(rows, largest)
    assert kept.tolist() == [1, 3]
    assert ledger[["group", "firms_left", "rows_left"]].to_numpy().tolist() == [
        *(["x", 2, 2], ["x", 1, 1], ["x", 0, 0], ["y", 2, 4], ["y", 2, 3], ["y", 2, 2])
    ]


def test_sizes_of_zero_or_less_are_flagged_and_get_no_logarithm():
    logs, flagged = log_sizes(pd.DataFrame({"sales": [np.e, 0, -1, np.nan]}), ["sales"])
    np.testing.assert_array_equal(logs["sales"], [1, np.nan, np.nan, np.nan])
    assert flagged["sales"].tolist() == [False, True, True, False]


def test_an_extreme_change_is_judged_within_its_industry():
    panel = panel_of(**{f"{firm:03}": [1, 2] for firm in range(200)})
    calm = panel["firm"] < "100"
    panel["industry"] = np.where(calm, "calm", "wild")
    panel["x"] = (panel["year"] - 1) * np.where(calm, 0.1, 5) * np.random.default_rng(0).uniform(size=400)
    panel.loc[1, "x"] = 1.0
    kept, ledger = trim(panel, {"extreme": extreme_changes(["x"])})
    assert set(panel["firm"]) - set(kept["firm"]) == {"000"}
    assert ledger.iloc[-1].tolist() == ["extreme", 1, 2, 199, 398]


def test_builtin_panels_are_in_levels_and_the_uk_one_has_no_births():
    spain, origin = builtin_panel("Snmesp")
    assert (spain["firm"].nunique(), len(spain), origin.kind) == (738, 5904, "public")
    assert spain["employment"].iloc[0] == pytest.approx(88, abs=1e-3)
    uk = builtin_panel("EmplUK")[0]
    assert "sales" not in uk
    assert life_histories(uk)["birth_year"].isna().all()
