"""Columns that are not what they seem, and rows that are not separate firms."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

from firmdyn.commands.configure import config_for_file
from firmdyn.commands.inspect import as_text, inspect_file
from firmdyn.core.errors import InputError
from firmdyn.reading.columns.usual_names import guess_name
from firmdyn.reading.read import read_panel
from tests.panel.registers import register

PANEL = register(births=8, years=6)


@pytest.mark.parametrize(
    ("heading", "name"),
    [
        *[("datadate", "year"), ("Beschäftigte", "employment"), ("Chiffre d'affaires", "sales"), ("CIF", "firm")],
        *[("Valore aggiunto", "value_added"), ("Omsättning (k€)", "sales"), ("Sales in thousands", "sales")],
        *[("Employees (female)", None), ("Sales (% growth)", None), ("login", None), ("y", None)],
    ],
)
def test_usual_names_are_known(heading, name):
    assert (guess_name(heading) or [None])[0] == name


def test_a_logarithm_is_known_by_its_name_and_gives_way_to_the_level(read, tmp_path, capsys):
    logs = PANEL[["firm", "year"]].assign(log_emp=np.log(PANEL["employment"]), lnsales=np.log(PANEL["sales"]))
    pd.testing.assert_frame_equal(read(logs, guess=True).frame, PANEL)
    assert config_for_file(tmp_path / "firms.csv", [], {}).dataset("firms").logged == ["employment", "sales"]
    said = capsys.readouterr().out
    assert "employment = log_emp (guessed), in logs" in said
    assert "  firm = firm\n" in said
    assert list(read(logs.assign(emp=PANEL["employment"]), guess=True).unused) == ["log_emp"]


def test_an_identifier_that_never_repeats_is_refused_with_the_one_that_does(read):
    with pytest.raises(InputError, match=r"no firm is seen twice.*--column firm=k7\."):
        read(PANEL.rename(columns={"firm": "k7"}).assign(id=range(len(PANEL)), kind="a"), guess=True)


def test_an_industrys_output_is_not_guessed_as_the_firms(read, tmp_path):
    sector = PANEL["firm"].astype(int) % 3
    index = PANEL.drop(columns="sales").assign(output=100 + (PANEL["year"] - 2000) * (1 + sector))
    found = read(index, guess=True)
    assert ("sales" not in found.frame, list(found.unused)) == (True, ["output"])
    assert config_for_file(tmp_path / "firms.csv", [], {}).dataset("firms").columns["sales"] is None
    named = inspect_file(tmp_path / "firms.csv", {"columns": {"sales": "output"}})
    assert any("sales is the same for all firms" in problem for problem in named["problems"])


def test_an_owners_age_is_not_the_firms(read):
    aged = PANEL.assign(age=PANEL["year"] - 1970 + PANEL["firm"].astype(int) % 30)
    assert "a person's age" in read(aged, guess=True).rejected["age"]
    assert "age" in read(aged, guess=True, columns={"age": "age"}).frame
    with pytest.raises(InputError, match="--column age=age or --column age=firm_age"):
        read(aged.assign(firm_age=3), guess=True)


@pytest.mark.parametrize("codes", [[1, 2, 3, 4, 5], [2.5, 7, 15, 35, 150], [1, 2, 11, 12, 21]])
def test_codes_and_midpoints_of_bands_are_asked_about(read, codes):
    banded = PANEL.assign(employment=np.array(codes)[np.digitize(PANEL["employment"], [5, 10, 20, 50])])
    with pytest.raises(InputError, match="look like codes of size bands"):
        read(banded)
    assert read(banded, levels=["employment"]).frame["employment"].max() == codes[-1]


def test_bands_as_text_or_as_value_labels_are_no_sizes(read, tmp_path):
    with pytest.raises(InputError, match="'10-49' is a band"):
        read("firm,year,employment\n1,2000,<10\n1,2001,10-49\n")
    coded = pd.DataFrame({"firm": 1, "year": [2000, 2001], "employment": [0, 5]})
    coded.to_stata(tmp_path / "f.dta", write_index=False, value_labels={"employment": {0: "1 to 9", 5: "250+"}})
    with pytest.raises(InputError, match="'1 to 9' is a band"):
        read_panel(tmp_path / "f.dta")


@pytest.mark.parametrize("name", ["employment", "value_added"])
def test_a_repeated_negative_number_is_asked_about(read, name):
    panel = PANEL.assign(value_added=PANEL["sales"] - 500)
    panel.loc[[3, 30, 60], name] = -5000
    with pytest.raises(InputError, match="-5000 looks like a code"):
        read(panel)
    assert read(panel, missing=["-5000"]).frame[name].isna().sum() == 3


@pytest.mark.parametrize("mark", ["n.s.", "n.d.", "k.A.", "s/d", "N.V.", "n.c."])
def test_not_stated_in_any_language_is_missing(read, mark):
    np.testing.assert_array_equal(read(f"firm,year,sales\n1,2000,{mark}\n1,2001,5\n").frame["sales"], [np.nan, 5])


@pytest.mark.parametrize(("marks", "kind"), [("xx", "simulation"), (("x", ""), "user"), (("", ""), "user")])
def test_a_file_is_a_simulation_only_if_every_row_says_so(read, marks, kind):
    found = read("firm,year,sales,firmdyn_simulation\n1,2000,5,{}\n1,2001,6,{}\n".format(*marks))
    assert (found.origin.kind, list(found.frame), found.unused) == (kind, ["firm", "year", "sales"], {})


def test_codes_for_missing_count_when_they_are_given_as_text(read):
    found = read("firm,year,employment\n1,2000,998\n1,2001,-1\n1,2002,5\n", missing=["998", "-1"])
    np.testing.assert_array_equal(found.frame["employment"], [np.nan, np.nan, 5])


def test_identifiers_that_differ_in_letter_case_are_a_finding(read):
    assert "differ only in letter case (ABC and Abc)" in read("firm,year\nAbc,2000\nABC,2001\n").notes[0]
    with pytest.raises(InputError, match="differ in letter case in some years"):
        read("firm,year\na,2000\nb,2000\nc,2000\nA,2001\nB,2001\nC,2001\n")


def test_names_that_look_the_same_are_one_firm(read):
    names = ["Caf\u00e9 Nord", "Cafe\u0301 Nord", "Caf\u00e9\u00a0Nord"]
    rows = pd.DataFrame({"firm": names, "year": [2000, 2001, 2002], "sales": 5})
    assert read(rows, where=f"firm = {names[1]}").frame["firm"].tolist() == [names[0]] * 3


def test_an_identifier_in_scientific_form_is_read_unless_it_may_have_lost_digits(read):
    assert read("firm,year\n3e+05,2000\n300000,2001\n1.2e+07,2001\n").frame["firm"].tolist() == [
        "12000000",
        *["300000"] * 2,
    ]
    with pytest.raises(InputError, match="rounded number"):
        read("firm,year\n1.23e+10,2000\n1.2e+10,2001\n")


def test_a_row_with_neither_a_year_nor_a_size_is_counted(read):
    assert read("firm,year,sales\n1,2000,5\n1,,\n").notes[0].startswith("Set aside: 1 row with neither")


def test_a_column_under_another_name_in_some_files_is_not_taken_as_missing(tmp_path):
    (tmp_path / "a.csv").write_text("firm,year,emp\n1,2000,5\n")
    (tmp_path / "b.csv").write_text("firm,year,workers\n1,2001,6\n")
    with pytest.raises(InputError, match="has 'workers' where other files have 'emp'"):
        read_panel(tmp_path, columns={"employment": "emp"})


@pytest.mark.parametrize(
    ("heading", "kinds", "factor", "offers_sum"),
    [
        ("indfmt", ["INDL", "INDL", "FS"], 1, False),
        ("Consolidation code", ["U1", "U2", "C2"], 3, False),
        ("source", ["tax, final", "tax, final", "survey"], 1, False),
        ("kind", ["a", "a", "b"], 3, True),
    ],
)
def test_rows_of_one_year_are_told_apart_with_a_where_that_works(read, heading, kinds, factor, offers_sum):
    twice = PANEL["firm"] < "00100"
    seconds = PANEL[twice].assign(employment=PANEL["employment"] * factor, sales=1.0, **{heading: kinds[2]})
    rows = pd.concat([seconds, PANEL.assign(**{heading: np.where(twice, kinds[1], kinds[0])})])
    with pytest.raises(InputError, match=f"differ in '{heading}'") as caught:
        read(rows)
    assert ("--duplicates sum" in str(caught.value)) == offers_sum
    where = shlex.split(re.search(r"--where (.*) \(`", str(caught.value))[1])
    pd.testing.assert_frame_equal(read(rows, where=where).frame, PANEL)


def test_plants_are_summed_and_versions_of_accounts_are_not(read):
    with pytest.raises(InputError, match=r"differ in 'plant_no' \(a and b\)\. Remove one, or set `duplicates: sum`"):
        read("firm,year,plant_no,sales\n1,2000,a,5\n1,2000,b,6\n")
    with pytest.raises(InputError, match=r"count this firm twice.*--where indfmt="):
        read("firm,year,indfmt,sales\n1,2000,INDL,5\n1,2000,FS,6\n", duplicates="sum")


def test_inspect_counts_lives_offers_unused_columns_and_knows_an_empty_sample(tmp_path):
    panel = register(inflation=0.2).rename(columns={"employment": "v12"})
    panel = panel.assign(rsales=panel["sales"] / 1.2 ** (panel["year"] - 2000), note="x")
    panel.to_stata(tmp_path / "f.dta", write_index=False, variable_labels={"v12": "Number of employees, average"})
    found = inspect_file(tmp_path / "f.dta", {})
    assert (found["births"], found["exits"]) == (540, (panel.groupby("firm")["year"].max() < 2009).sum())
    assert found["unused"] == ["v12", "rsales", "note"]
    assert found["suggestions"] == ["--column employment=v12", "--column sales=rsales"]
    assert "540 births, taken from first appearances" in as_text(found)
    assert "abbring_campbell" in found["studies"]
    assert (
        "Not seen from birth" in inspect_file(tmp_path / "f.dta", {"entry": "unknown"})["lacking"]["abbring_campbell"]
    )


def test_the_limits_hold_as_the_manual_states_them(read):
    assert len(read("title\n" * 99 + "firm,year,sales\n1,2000,5\n").frame) == 1
    with pytest.raises(InputError, match="must be in the first 100"):
        read("title\n" * 100 + "firm,year,sales\n1,2000,5\n")
    assert len(read(f"firm,year,sales,note\n1,2000,5,{'x' * (2 << 20)}\n").frame) == 1
