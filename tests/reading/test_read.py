import numpy as np
import pandas as pd
import pytest

from firmdyn.core.errors import InputError
from firmdyn.panel.yearly import as_yearly
from firmdyn.reading.builtin import builtin_panel
from firmdyn.reading.data_check import check_panel
from firmdyn.reading.formats import detect
from firmdyn.reading.read import read_panel
from tests.reading.savings import clean_panel


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "firms.csv is empty"),
        ("firm,year,sales\n", "a header and no rows"),
        ("firm,sales\n1,5\n", "no column for year.*--column year=THEIRS"),
        (
            "firm,year,sales\n007,2014,12\n8,2014,1\n007,2014,40\n",
            r"row 4: firm 007 has two rows for 2014.*\(12 and 40",
        ),
        ("firm,year,sales\n1,2000,5\n\n1,2001,twelve\n", "row 4, column 'sales': 'twelve' is not a number"),
        ("firm,year,sales\n1,2000,inf\n", "row 2, column 'sales': 'inf' is not a number"),
        ("firm,year,sales\n1,2000,5%\n", "'5%' is not a number"),
        ("firm,year,sales\n1,2000,5\n1,,6\n", "row 3, column 'year': there is no year"),
        ("firm,year,sales\n1,2000,5\n2,,6\n", "row 3, column 'year': there is no year"),
        ("firm,year,sales\n,2000,5\n1,2001,6\n", "row 2, column 'firm': there is no firm"),
        ("firm,year,sales\n1,2000.5,5\n1,2001,5\n", "'2000.5' is not a year"),
        ("firm,year,sales\n1,19723,5\n", "19723 is no year. If it is a date"),
        ("firm,year,sales\n1,99,5\n1,00,5\n", "lost their century"),
        ("firm,year,month,sales\n1,2000,13,5\n", "13 is no month"),
        ('firm,year,sales\n1,2000,"1,234"\n', "row 2, column 'sales': '1,234' could .* --decimal"),
        ("firm;year;sales\n1;2000;1.234\n1;2001;987\n", "'1.234' could .* --decimal"),
        ("firm;year;sales\n1;2000;1.5\n1;2001;2,5\n", "row 2.* '1.5', but .*row 3.* '2,5'"),
        ("firm,year,sales\n1,2000,1,234\n1,2001,5\n", "row 2: 4 fields, where the header has 3"),
        ("firm,year,employment,sales\n1,2000,3,4\n1,2001,5", "row 3: 3 fields, where the header has 4"),
        ('firm,year,sales,name\n1,2000,3,"A\n1,2001,4,B\n1,2002,5,C\n', "row 2: a quotation mark opens"),
        ("firm,year,sales\n1.23457E+11,2000,5\n", "is a rounded number"),
        ("firm,year,sales\n01,2000,1\n02,2000,1\n03,2000,1\n1,2001,1\n2,2001,1\n3,2001,1\n", "leading zeros in some"),
        ("firm,year,emp,workers\n1,2000,3,4\n", "--column employment=emp or --column employment=workers"),
        ("firm,year,sales,Sales\n1,2000,3,4\n", "could each be sales"),
        ("firm,2000,2001\n1,3,4\n", "--column employment='value'"),
    ],
)
def test_a_fault_is_named_with_its_place_and_remedy(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, guess=True)


def test_a_row_number_is_right_in_a_later_run(read, monkeypatch):
    monkeypatch.setattr(detect, "BLOCK_BYTES", 500)
    rows = [f"{firm},2000,{'oops' if firm == 1200 else 5}" for firm in range(1500)]
    with pytest.raises(InputError, match="row 1,204, column 'sales'"):
        read("\n".join(["Title", "", "firm,year,sales", *rows]))


@pytest.mark.parametrize(
    ("values", "options", "expected"),
    [
        (["1,234"], {"decimal": "."}, [1234]),
        (["1,234"], {"decimal": ","}, [1.234]),
        (["1.234", "987"], {"decimal": ","}, [1234, 987]),
        (["1.234", "2.345.678"], {}, [1234, 2345678]),
        (["1,234", "0,125"], {}, [1.234, 0.125]),
        (["1,234", "12,34,567"], {}, [1234, 1234567]),
        (["$5,115.50", "(20)", "\N{MINUS SIGN}3", "1e3", "12 €"], {}, [5115.5, -20, -3, 1000, 12]),
        (["5", "secret"], {"missing": ["secret"]}, [5, np.nan]),
        (["5", "-9", "0", "-2"], {}, [5, np.nan, 0, -2]),
    ],
)
def test_numbers_as_people_write_them(read, values, options, expected):
    rows = [f"1;{2000 + year};{value}" for year, value in enumerate(values)]
    np.testing.assert_array_equal(read("\n".join(["firm;year;sales", *rows]), **options).frame["sales"], expected)


def test_identifiers_keep_every_digit(read, tmp_path):
    names = [2**53, 2**53 + 1]
    panel = pd.DataFrame({"firm": names, "year": 2000})
    panel.to_parquet(tmp_path / "whole.parquet")
    for found in (read(panel), read_panel(tmp_path / "whole.parquet")):
        assert found.frame["firm"].tolist() == list(map(str, names))
    assert read("firm,year\n007,2000\n7,2000\n").frame["firm"].tolist() == ["007", "7"]
    for kind, value in (("float64", 2.0**60), ("float32", 123456789)):
        pd.DataFrame({"firm": np.array([value], kind), "year": 2000}).to_parquet(tmp_path / "float.parquet")
        with pytest.raises(InputError, match="rounded number"):
            read_panel(tmp_path / "float.parquet")


def test_copies_are_dropped_and_establishments_are_summed(read):
    content = "firm,year,plant,employment\n1,2000,a,5\n1,2000,a,5\n1,2000,b,5\n1,2000,c,7\n2,2000,a,1\n"
    summed = read(content, duplicates="sum")
    assert summed.frame["employment"].tolist() == [17, 1]
    assert [note.split(" ")[:2] for note in summed.notes] == [["Dropped:", "1"], ["Summed:", "2"]]
    assert read(content, duplicates="sum_all").frame["employment"].tolist() == [22, 1]
    copied = read("firm,year,employment\n1,2000,5\n1,2000,5\n1,2001,\n1,2001,\n")
    assert (len(copied.frame), copied.notes[0][:10]) == (2, "Dropped: 2")


def test_totals_and_repeated_headers_are_set_aside_and_counted(read):
    found = read("firm,year,sales\n1,2000,5\nTotal,2000,5\nfirm,year,sales\n1,2001,6\n,,11\n")
    assert found.frame["sales"].tolist() == [5, 6]
    assert [note[:12] for note in found.notes] == ["Set aside: 2", "Set aside: 1"]


def test_a_code_for_missing_must_be_declared_or_denied(read):
    panel = clean_panel()
    panel.loc[[2, 9, 20], "employment"] = 9999
    with pytest.raises(InputError, match="row 4, column 'employment': 9999 looks like a code"):
        read(panel)
    assert read(panel, missing=[9999]).frame["employment"].isna().sum() == 3
    assert (read(panel, missing=[]).frame["employment"] == 9999).sum() == 3


def test_logarithms_must_be_declared_and_real_levels_need_no_declaration(read):
    spain = builtin_panel("Snmesp")[0]
    for name in ("employment", "sales", "materials", "labor_cost", "capital"):
        logged = spain.assign(**{name: np.log(spain[name])})
        with pytest.raises(InputError, match=f"look like logarithms.*--logged {name}"):
            read(logged)
    np.testing.assert_allclose(read(logged, logged=["capital"]).frame["capital"], spain["capital"])
    np.testing.assert_allclose(read(logged, levels=["capital"]).frame["capital"], logged["capital"])
    with pytest.raises(InputError, match="too large for a logarithm"):
        read(spain, logged=["sales"])
    assert not read(builtin_panel("EmplUK")[0]).unresolved


def test_a_deflator_divides_money_and_not_employment(read):
    content = "firm,year,employment,sales,cpi\n1,2000,3,10,1\n1,2001,3,10,2\n"
    for deflator in ("cpi", {2000: 1, 2001: 2}):
        assert read(content, deflator=deflator).frame[["employment", "sales"]].to_numpy().tolist() == [[3, 10], [3, 5]]
    with pytest.raises(InputError, match="no positive deflator for 2001"):
        read(content, deflator={2000: 1})


def test_the_data_check_reports_what_is_odd_about_a_panel():
    rows = [
        (f"{firm:03}{'b' * (year >= 2005 and firm < 60)}", year, "a", 1990.0, 5.0 * (1000 if year >= 2002 else 1))
        for firm in range(100)
        for year in (2000, 2001, 2002, 2003, 2004, 2005, 2006, 2008)
    ]
    panel = pd.DataFrame(rows, columns=["firm", "year", "industry", "birth_year", "sales"]).drop(index=795)
    panel.loc[1, ["industry", "birth_year", "sales"]] = "b", 1991, 0
    panel.loc[panel["firm"] == "098", "birth_year"] = 2003
    found = check_panel(panel.sort_values(["firm", "year"], ignore_index=True))
    said = " ".join(found.problems)
    for expected in (
        "No firm has a row for 2007",
        "1 firm has a gap",
        "60% of the firms of 2005 are first seen",
        "sales: 1 value is zero or less",
        "1,000-fold in 2002",
        "1 firm changes industry",
        "1 firm has several birth years",
        "1 firm is seen before its birth year",
    ):
        assert expected in said
    np.testing.assert_array_equal(found.years["entries"], [np.nan, 0, 0, 0, 0, 60, 0, np.nan])
    spain = builtin_panel("Snmesp")[0].drop(columns=["materials", "capital"])
    jumps = (np.log10(spain["sales"]).groupby(spain["firm"]).diff().abs() > 1).sum()
    balanced, *others = check_panel(spain).problems
    assert balanced.startswith("No firm exits: 0 exits in 5,166 years")
    assert (jumps, others) == (1, ["sales: 1 value changes over 10-fold."])


def test_jumps_are_counted_across_the_parts_of_a_long_panel(monkeypatch):
    monkeypatch.setattr("firmdyn.reading.data_check.ROWS_AT_A_TIME", 3)
    sales = [1, 20, 1, 20, 1, 0, 20, np.nan, 1, 20, 1, 20]
    panel = pd.DataFrame({"firm": ["a"] * 10 + ["b"] * 2, "year": [*range(2000, 2010), 2000, 2001], "sales": sales})
    assert check_panel(panel).sizes["jumps"].tolist() == [6]


def test_monthly_dates_make_a_monthly_panel_whose_complete_years_are_summed(read):
    spans = {"old": ("2000-01", "2002-06"), "new": ("2000-07", "2002-12"), "brief": ("2001-02", "2001-09")}
    rows = [(firm, month.date(), 2, 10) for firm, span in spans.items() for month in pd.date_range(*span, freq="MS")]
    yearly = as_yearly(read(pd.DataFrame(rows, columns=["firm", "date", "employment", "sales"]), guess=True).frame)
    assert yearly[["firm", "year", "employment", "sales"]].to_numpy().tolist() == [
        ["new", 2001, 2, 120],
        ["new", 2002, 2, 120],
        ["old", 2000, 2, 120],
        ["old", 2001, 2, 120],
    ]
    np.testing.assert_array_equal(yearly["birth_year"], [2000, 2000, np.nan, np.nan])
