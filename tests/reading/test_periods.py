import numpy as np
import pandas as pd
import pytest

from firmdyn.core.errors import InputError
from firmdyn.reading.read import read_panel
from tests.panel.registers import as_quarters, register

PANEL = register(births=3, years=4)


def assert_is_the_panel(found):
    pd.testing.assert_frame_equal(found.frame[list(PANEL)], PANEL)


@pytest.mark.parametrize(
    "form",
    ["{y}Q{q}", "{y}-q{q}", "Q{q} {y}", "{q}Q{y}", "{y}:{q}", "{y}{q}", "{y}T{q}", "{y}-{m:02}-30", "01/{s}/{y}"],
)
def test_quarters_in_one_column_become_years(read, form):
    rows = as_quarters(PANEL)
    dates = [form.format(y=y, q=q, m=3 * q, s=3 * q - 2) for y, q in zip(rows["year"], rows["quarter"], strict=True)]
    assert_is_the_panel(read(rows.assign(year=dates).drop(columns="quarter")))


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("quarter", [1, 2, 3, 4]),
        ("qtr", ["Q1", "Q2", "Q3", "Q4"]),
        ("Quartal", ["I", "II", "III", "IV"]),
        ("month", [3, 6, 9, 12]),
    ],
)
def test_quarters_beside_the_year_become_years_and_are_not_summed_as_duplicates(read, heading, values):
    rows = as_quarters(PANEL)
    rows[heading] = np.array(values)[rows.pop("quarter") - 1]
    assert_is_the_panel(read(rows, guess=True, duplicates="sum"))


def test_a_part_year_of_quarters_is_counted_and_dates_the_birth(read):
    found = read(
        "firm,year,sales\n" + "".join(f"{f},{2000 + t // 4}Q{t % 4 + 1},1\n" for f in (0, 2) for t in range(f, 8))
    )
    assert found.frame.fillna(0).to_numpy().tolist() == [["0", 2000, 0, 4], ["0", 2001, 0, 4], ["2", 2001, 2000, 4]]
    assert found.notes[-1].startswith("Left out: 2 quarters")


@pytest.mark.parametrize(
    "months", [lambda rows: rows["firm"].astype(int) % 12 + 1, lambda rows: [np.nan, *[6] * (len(rows) - 1)]]
)
def test_a_closing_month_does_not_make_a_panel_monthly(read, months):
    found = read(PANEL.assign(month=months))
    pd.testing.assert_frame_equal(found.frame, PANEL)
    assert "month" not in found.columns


@pytest.mark.parametrize("form", ["{0}-{2:02}", "{0}/{1}", "FY{0}/{2:02}"])
def test_a_fiscal_year_is_its_first_calendar_year(read, form):
    years = [form.format(year, year + 1, (year + 1) % 100) for year in PANEL["year"] + 10]
    assert read(PANEL.assign(year=years)).frame["year"].tolist() == (PANEL["year"] + 10).tolist()


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%Y%m%d"])
def test_a_year_of_52_weeks_that_ends_in_january_belongs_to_the_year_before(read, form):
    ends = pd.to_datetime(
        PANEL["year"].map({2000: "2000-12-30", 2001: "2001-12-29", 2002: "2003-01-04", 2003: "2004-01-03"})
    )
    assert_is_the_panel(read(PANEL.assign(year=ends.dt.strftime(form))))


def test_a_year_that_is_dated_by_its_first_day_stays(read):
    assert_is_the_panel(read(PANEL.assign(year=PANEL["year"].astype(str) + "-01-01")))


def test_two_digit_years_take_the_century_of_the_birth_years(read):
    assert read("firm,year,birth_year\n1,87,1967\n1,88,1967\n2,88,1888\n").frame["year"].tolist() == [1987, 1988, 1988]


def test_a_count_of_days_is_converted_where_only_excel_fits_and_else_named(read):
    frame = read("firm,year,birth_year\n1,2010,36526\n2,2010,39000\n").frame
    assert frame["birth_year"].tolist() == [2000, 2006]
    with pytest.raises(InputError, match="count of days, which is 1927 in Excel, 1987 in Stata"):
        read("firm,year,birth_year\n1,2010,10000\n2,2010,12000\n")


def test_two_digits_in_headings_are_years_unless_they_are_months(read):
    assert read("firm,emp98,emp99,emp00\n1,5,6,7\n", guess=True).frame["year"].tolist() == [1998, 1999, 2000]
    with pytest.raises(InputError, match="no column for year"):
        read("firm," + ",".join(f"emp{month:02}" for month in range(1, 13)) + "\n1" + ",5" * 12 + "\n", guess=True)


def export(path, columns):
    with pd.ExcelWriter(path) as book:
        pd.DataFrame([["Export date", "01/02/2021"]]).to_excel(book, sheet_name="Summary", header=False, index=False)
        names = {"Company name": ["A", "B"], "BvD ID number": ["X1", "X2"]}
        pd.DataFrame(names | columns).to_excel(book, sheet_name="Results")
    return read_panel(path, guess=True).frame.to_numpy().tolist()


def test_a_database_export_is_read_with_no_option(tmp_path):
    sales = "Operating revenue (Turnover)\nth EUR "
    wide = {f"{sales}2019": [5, "n.a."], f"{sales}2018": [4, 7]}
    expected = [["X1", 2018, 4], ["X1", 2019, 5], ["X2", 2018, 7]]
    assert export(tmp_path / "wide.xlsx", wide) == expected
    relative = {f"{sales}Last avail. yr": [5, 7], f"{sales}Year - 1": [4, "n.s."]}
    assert export(tmp_path / "2021.xlsx", {"Last avail. year": [2019, 2018], **relative}) == expected
    with pytest.raises(InputError, match="no column says which year"):
        export(tmp_path / "2021.xlsx", relative)
