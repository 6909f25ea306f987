import numpy as np
import pandas as pd
import pytest

from firmdyn import simulate
from firmdyn.core.storage import Origin, write_parquet
from firmdyn.panel.births.dating import life_histories
from firmdyn.panel.births.entry import judge_entry, with_entry
from firmdyn.panel.prices import looks_nominal
from firmdyn.panel.stored import read_firms
from firmdyn.panel.yearly import as_yearly
from firmdyn.reading.data_check import check_panel
from tests.panel.registers import as_rectangle, register


@pytest.mark.parametrize("filler", [np.nan, 0.0])
def test_rows_without_activity_change_no_birth_and_no_exit(filler):
    panel = register()
    filled = as_rectangle(panel, filler)
    pd.testing.assert_frame_equal(life_histories(filled), life_histories(panel))
    found, plain = check_panel(filled), check_panel(panel)
    pd.testing.assert_frame_equal(found.years, plain.years)
    assert found.entry.births == 9 * 60
    assert f"{len(filled) - len(panel):,} rows whose sizes are all missing or zero lie before" in found.problems[0]


def test_a_missing_value_between_is_a_gap_and_a_firm_that_is_never_active_has_no_life():
    sales = {"gap": [1, np.nan, 1, 0], "never": [0, np.nan, 0, 0], "late": [0, 0, 2, 2], "whole": [1, 1, 1, 1]}
    panel = pd.DataFrame(
        [(f, t, x) for f, xs in sales.items() for t, x in enumerate(xs)], columns=["firm", "year", "sales"]
    )
    lives = life_histories(panel)
    assert lives["exited"].tolist() == [True, False, False, False]
    np.testing.assert_array_equal(lives["birth_year"], [np.nan, np.nan, 2, np.nan])
    assert as_yearly(panel).groupby("firm")["year"].agg(list)["gap"] == [0, 2]


def test_a_size_that_is_left_on_the_disk_still_counts_as_activity(tmp_path):
    panel = register().assign(sales=lambda rows: rows["sales"].where(rows["year"] > 2003))
    write_parquet(panel, tmp_path / "panel.parquet", Origin("user", "firms"))
    read = read_firms(tmp_path / "panel.parquet", without=["employment"])
    np.testing.assert_array_equal(life_histories(as_yearly(read))["birth_year"], life_histories(panel)["birth_year"])


def test_a_birth_year_that_is_the_first_year_in_the_file_makes_no_births_in_that_year(read):
    panel = register()
    dated = panel.assign(birth_year=panel.groupby("firm")["year"].transform("min"))
    assert judge_entry(dated) == judge_entry(panel)
    assert judge_entry(read(dated, entry="birth").frame).births == 9 * 60
    assert judge_entry(read(dated, entry="unknown").frame).basis == "none"
    assert judge_entry(read(dated, births_from=2000).frame).births == panel["firm"].nunique()
    cohorts = dated[dated["birth_year"] > 2000]
    assert life_histories(cohorts)["birth_year"].notna().all()


def drawn(panel, years, seed=1):
    """A survey that takes in each firm in a year drawn from `years`."""
    firms = panel["firm"].unique()
    start = pd.Series(np.random.default_rng(seed).choice(years, len(firms)), firms)
    return panel[panel["year"] >= panel["firm"].map(start)]


def old_firms():
    panel = register(births=400)
    return panel[panel["firm"] < f"{10 * 400:05}"]


@pytest.mark.parametrize(
    ("panel", "evidence"),
    [
        (lambda: register(births=200).round().query("employment >= 15"), "floor of 15 under employment"),
        (lambda: register(births=200).query("sales >= 2000").drop(columns="employment"), "floor under sales"),
        (lambda: register(births=200).query("sales >= 2000"), "floor under sales"),
        (lambda: register(births=200).query("employment >= 15").eval("employment = employment / 1000"), "of 0.015"),
        (lambda: drawn(old_firms(), [2000] * 5 + list(range(2001, 2008))), "look like established firms"),
        (lambda: drawn(old_firms(), [2000, 2000, 2003, 2006]), "in 2003, 2006, as when a sample is refreshed"),
    ],
)
def test_entrants_that_are_not_newborn_are_found_out_until_the_user_settles_it(read, panel, evidence):
    panel = panel()
    assert evidence in judge_entry(panel).doubt
    assert any(evidence in warning and "--entry birth" in warning for warning in check_panel(panel).warnings)
    for entry, basis in (("birth", "confirmed"), ("unknown", "none")):
        for settled in (with_entry(panel, entry), read(panel, entry=entry).frame):
            assert (judge_entry(settled).basis, judge_entry(settled).doubt) == (basis, "")


def test_births_that_the_file_dates_are_not_judged():
    panel = drawn(old_firms(), [2000, 2003, 2006]).assign(birth_year=1990.0)
    assert judge_entry(panel).basis == judge_entry(with_entry(panel, "unknown")).basis == "stated"


@pytest.mark.parametrize("columns", [["sales"], ["employment", "sales"]])
@pytest.mark.parametrize("rate", [0.1, 0.8])
def test_inflation_is_no_change_of_units(columns, rate):
    panel = register(inflation=rate)[["firm", "year", *columns]]
    assert 1 + looks_nominal(panel, "sales") == pytest.approx(1 + rate, rel=0.03)
    assert [warning[:19] for warning in check_panel(panel).warnings] == ["Values look nominal"]
    panel.loc[panel["year"] >= 2005, "sales"] /= 1000
    assert "in 2005, which looks like a change of units" in check_panel(panel).warnings[0]
    assert 1 + looks_nominal(panel, "sales") == pytest.approx(1 + rate, rel=0.03)


def test_a_change_of_units_and_a_young_cohorts_growth_are_no_inflation():
    panel = register()
    assert check_panel(panel).warnings == []
    assert len(check_panel(panel.assign(sales=panel["sales"] * np.where(panel["year"] > 2004, 1000, 1))).warnings) == 1
    cohort = panel[panel.groupby("firm")["year"].transform("min") == 2001].drop(columns="employment")
    growing = cohort.assign(birth_year=2001, sales=cohort["sales"] * (cohort["year"] - 2000) ** 0.6)
    assert check_panel(growing).warnings == []


def test_the_newborns_exits_are_no_break_in_the_register_and_the_older_firms_are():
    panel = register(births=150)
    cohort = panel[panel.groupby("firm")["year"].transform("min") == 2001].assign(birth_year=2001)
    is_odd = cohort["firm"].astype(int) % 2 == 1
    assert check_panel(cohort[is_odd | (cohort["year"] == 2001)]).warnings == []
    assert (
        "of the firms of 2003 are last seen then" in check_panel(cohort[is_odd | (cohort["year"] <= 2003)]).warnings[0]
    )


def test_industries_that_are_spelt_alike_are_a_finding():
    panel = register().assign(industry=lambda rows: np.where(rows["firm"] < "01000", "Mining", "MINING."))
    assert any("'MINING.', which counts apart from 'Mining'" in problem for problem in check_panel(panel).problems)


def test_the_part_year_of_a_files_first_cohort_is_no_change_of_units():
    panel = register()
    first = panel.groupby("firm")["year"].transform("min")
    cohorts = panel.assign(sales=panel["sales"] * np.where(panel["year"] == first, 0.4, 1))[first > 2000]
    assert check_panel(cohorts).warnings == []


def test_a_large_first_cohort_that_the_file_dates_counts_once_entry_is_birth(read):
    panel = simulate("fixed_at_birth", births=8000, years=9, incumbents=False, birth_years=True)
    panel = panel[(panel["birth_year"] == 2001) | (panel["firm"].astype(int) % 4 == 0)]
    assert judge_entry(read(panel).frame).births == panel["firm"].nunique() - 1000
    assert judge_entry(read(panel, entry="birth").frame).births == panel["firm"].nunique()
