import numpy as np
import pandas as pd
import pytest

import firmdyn
from firmdyn.commands._settings import with_settings
from firmdyn.commands.configure import config_for_file
from firmdyn.commands.inspect import inspect_file
from firmdyn.core._wanted import Wanted
from firmdyn.core.errors import InputError
from firmdyn.core.storage import write_batches
from firmdyn.panel._weights import firm_weights
from firmdyn.panel.stored import read_firms
from firmdyn.panel.yearly import as_yearly
from firmdyn.reading._panel_rows import rows_meeting
from firmdyn.reading.columns._kinds import named_like_a_weight
from firmdyn.reading.data_check import check_panel
from firmdyn.reading.read import read_panel
from firmdyn.studies.fixed_at_birth.settings import Settings
from firmdyn.studies.in_memory import checked_panel


def asking(**settings):
    return {"_wanted": Wanted.by([Settings(**settings)]).as_content()}


def firms(count=40, **columns):
    return pd.DataFrame({"firm": range(count), "year": 2000, "sales": 5.0 + np.arange(count), **columns})


def test_a_measure_is_parsed_like_a_size_and_keeps_the_settings_name(read):
    content = "firm;year;sales;Own TFP\n1;2000;5;1.234,5\n1;2001;5;.a\n1;2002;5;-9\n1;2003;5;2,500\n"
    frame = read(content, **asking(measures="own_tfp")).frame
    np.testing.assert_array_equal(frame["own_tfp"], [1234.5, np.nan, np.nan, 2.5])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"measures": "tfp"}, "firms.csv, row 3, column 'tfp': 'high' is not a number. Correct it"),
        ({"controls": "c.tfp"}, "row 3, column 'tfp'"),
        ({"weights": "tpf"}, "no column 'tpf'.*Did you mean 'tfp'"),
        ({"controls": "tfpp"}, "Did you mean 'tfp'"),
    ],
)
def test_a_fault_in_a_further_column_names_its_place(read, settings, message):
    with pytest.raises(InputError, match=message):
        read("firm,year,sales,tfp\n1,2000,5,1\n1,2001,5,high\n", **asking(**settings))


def test_a_column_may_be_standard_and_further_at_once(read):
    options = {"columns": {"sales": "rev", "industry": "nace"}, "logged": ["sales"]}
    frame = read("firm,year,rev,nace\n1,2000,2,01\n", **options, **asking(measures="rev", by="nace")).frame
    assert frame["rev"][0] == frame["sales"][0] == pytest.approx(np.exp(2))
    assert frame["nace"][0] == frame["industry"][0] == "01"


def test_numbers_win_where_a_column_is_wanted_both_ways(read):
    panel = read("firm,year,sales,x\n1,2000,2,07\n", **asking(by="x", controls="c.x"))
    assert panel.frame["x"].tolist() == [7.0]
    assert "both as numbers and as categories" in panel.notes[0]


@pytest.mark.parametrize("way", ["csv", "frame", "standard"])
@pytest.mark.parametrize(
    ("name", "values", "is_number"),
    [
        ("founder_age", np.arange(20, 60), True),
        ("performance", np.arange(20, 60), True),
        ("region_gdp", np.arange(20, 60), True),
        ("share", [0.25, 0.5] * 20, True),
        ("deflator", np.arange(40) / 7, True),
        ("owners", np.arange(40) % 12, False),
        ("municipality", np.arange(100, 140), False),
        ("LegalForm", np.arange(100, 140), False),
        ("nace4", [10.11, 10.2] * 20, False),
        ("x", [f"{n:03}" for n in range(40)], False),
        ("x", ["A", "B"] * 20, False),
        ("x", ["1.5", "1,5", "AG", "1.234"] * 10, False),
        ("x", [True, False] * 20, False),
    ],
)
def test_a_control_is_numbers_or_codes_by_its_values(read, caplog, way, name, values, is_number):
    given = firms(**{name: values})
    if way == "standard":
        frame, said = checked_panel(given, Settings(controls=name)).frame, caplog.text
    else:
        panel = (read if way == "csv" else read_panel)(given, **asking(controls=name))
        frame, said = panel.frame, " ".join(panel.notes)
    assert frame[name].dtype == ("float64" if is_number else "str")
    assert frame[name].notna().all()
    assert f"{'i' if is_number else 'c'}.{name} makes it" in said


def test_labelled_values_are_codes(tmp_path):
    given = firms(x=np.arange(100, 140), y=np.arange(100, 140))
    given.to_stata(tmp_path / "f.dta", write_index=False, value_labels={"x": {100: "first", 101: "second"}})
    frame = read_panel(tmp_path / "f.dta", **asking(controls=["x", "y"])).frame
    assert (frame["x"].dtype, frame["y"].dtype) == ("str", "float64")
    assert read_panel(given.astype({"y": "category"}), **asking(controls="y")).frame["y"].dtype == "str"


def test_a_control_has_its_missing_codes_and_its_decimal_mark_settled(read):
    content = "firm;year;sales;form;x\n1;2000;5;1;1,234\n2;2000;5;-1;-1\n3;2000;5;.a;2,345\n"
    with pytest.raises(InputError, match=r"column 'x'.*decimal mark"):
        read(content, **asking(controls="x"))
    frame = read(content, missing=[-1], decimal=",", **asking(controls=["form", "x"])).frame
    assert frame["form"].isna().tolist() == [False, True, True]
    np.testing.assert_array_equal(frame["x"], [1.234, np.nan, 2.345])


def test_duplicates_sum_a_measure_but_no_weight_or_control(read):
    content = "firm,year,sales,out,w,x,form\n1,2000,5,1,3,,\n1,2000,6,2,3,0.5,AG\n1,2000,7,4,3,1.5,KG\n"
    frame = read(content, duplicates="sum", **asking(measures="out", weights="w", controls=["x", "form"])).frame
    assert frame[["out", "w", "x", "form"]].to_numpy().tolist() == [[7, 3, 0.5, "AG"]]
    with pytest.raises(InputError, match="both a measure"):
        read(content, duplicates="sum", **asking(measures="out", controls="out"))


@pytest.mark.parametrize(
    ("way", "part", "count"), [("stored", "month", 12), ("stored", "quarter", 4), ("standard", "month", 12)]
)
def test_a_year_has_the_sum_of_a_measure_and_the_first_of_a_weight_or_control(read, tmp_path, way, part, count):
    step = np.arange(1.0, count + 1)
    given = pd.DataFrame({"firm": "a", "year": 2001, part: step.astype(int), "sales": 1.0, "form": "AG"})
    given = given.assign(out=step, held=step, w=step, x=step + 0.5)
    given = pd.concat([given.tail(1).assign(year=2000, w=7.0), given], ignore_index=True)
    settings = {"measures": ["out", "held"], "stocks": "held", "weights": "w", "controls": ["x", "form"]}
    if way == "stored":
        panel = read(given, **asking(**settings))
        write_batches(panel.batches(), tmp_path / "panel.parquet", panel.origin)
        frame = read_firms(tmp_path / "panel.parquet")
    else:
        frame = checked_panel(given, Settings(**settings)).frame
    year = as_yearly(frame)[["out", "held", "w", "x", "form"]]
    assert year.to_numpy().tolist() == [[step.sum(), step.mean(), 7, 1.5, "AG"]]


def test_a_column_of_unknown_purpose_is_neither_summed_nor_its_first_month():
    given = pd.DataFrame({"firm": "a", "year": 2000, "month": range(1, 13), "sales": 1, "x": range(12), "w": 0.1})
    assert as_yearly(given)[["x", "w"]].to_numpy().tolist() == [[5.5, 0.1]]


@pytest.mark.parametrize(
    "content",
    [
        "firm,year,tfp\n1,2000,\n1,2001,2\n1,2002,3\n2,2000,4\n2,2001,5\n2,2002,0\n",
        "firm,tfp2000,tfp2001,tfp2002\n1,,2,3\n2,4,5,\n",
    ],
)
def test_an_own_measure_marks_the_lives_in_a_file_with_no_other_size(read, content):
    frame = read(content, **asking(measures="tfp")).frame
    assert as_yearly(frame)["tfp"].tolist() == [2, 3, 4, 5]
    assert check_panel(frame).exits == 1


def test_an_own_measure_gives_the_estimates_of_the_same_numbers_as_a_standard_size():
    panel, options = firmdyn.simulate(firms=1500)[["firm", "year", "employment"]], {"checks": False, "starts": 4}
    usual = firmdyn.estimate(panel, **options).tidy()
    own = firmdyn.estimate(panel.rename(columns={"employment": "tfp"}), measures="tfp", **options).tidy()
    shares = [one.loc[one["term"].str.startswith("ex_ante_share"), "estimate"] for one in (usual, own)]
    assert len(shares[0])
    np.testing.assert_allclose(*shares, atol=1e-4)


@pytest.mark.parametrize("weight", ["-1", "-9", "", "inf"])
def test_a_weight_that_cannot_be_used_is_refused_within_a_life(read, weight):
    with pytest.raises(InputError, match=r"firms.csv, row 3, column 'w'"):
        read(f"firm,year,sales,w\n1,2000,5,2\n1,2001,5,{weight}\n", **asking(weights="w"))
    given = firms(2, w=[1, float(weight or "nan")])
    with pytest.raises(InputError, match="Firm 1 in 2000, column 'w': the sampling weight is"):
        firm_weights(given, "w")
    with pytest.raises(InputError, match="Firm 1 in 2000, column 'w'"):
        checked_panel(given, Settings(weights="w"))


def test_the_first_weight_of_a_life_counts_and_may_be_zero(read):
    panel = read("firm,year,sales,w\n1,1999,,\n1,2000,5,2\n1,2001,5,9\n2,2000,5,0\n", **asking(weights="w"))
    assert firm_weights(as_yearly(panel.frame), "w").tolist() == [2, 0]
    assert "varies within 1 firm." in panel.notes[0]
    assert "1 firm whose weight 'w' is zero" in panel.notes[1]


def test_the_usual_names_of_weights_are_known():
    usual = "weight,WGT,pweight,Multiplier,expansion factor,poids,Gewicht,Hochrechnungsfaktor,sample_wt,wgt_final"
    assert all(map(named_like_a_weight, usual.split(",")))
    assert not any(map(named_like_a_weight, ["weighted_price", "net_weight", "wage", "growth", "height"]))


@pytest.mark.parametrize(
    ("values", "settings", "count"),
    [([1, 2], {}, 1), ([2, 2], {}, 0), ([-1, 2], {}, 0), (["light", "heavy"], {}, 0), ([1, 2], {"weights": "wgt"}, 0)],
)
def test_an_unused_weight_is_a_warning(read, values, settings, count):
    given = firms(2, wgt=values)
    for frame in (read(given, **asking(**settings)).frame, checked_panel(given, Settings(**settings)).frame):
        assert sum("looks like a sampling weight" in one for one in check_panel(frame).warnings) == count


def test_an_unused_weight_reaches_inspect_and_the_result(tmp_path):
    panel = firmdyn.simulate(firms=600)
    panel.assign(weight=1 + pd.factorize(panel["firm"])[0] % 3).to_csv(file := tmp_path / "f.csv", index=False)
    assert any("sampling weight" in one for one in inspect_file(file, {})["problems"])
    result = firmdyn.estimate(firmdyn.read(file), measures="employment", checks=False, starts=4)
    assert "'weight' looks like a sampling weight" in result.warnings[0]
    assert result.warnings[0] in result.summary()


@pytest.mark.parametrize("study", ["klette_raknerud", "pugsley_sedlacek_sterk"])
def test_a_study_that_takes_no_weights_says_that_it_is_unweighted(study):
    with pytest.raises(InputError, match="this study is unweighted"):
        firmdyn.estimate(firms(w=1), study, weights="w")


def test_the_command_line_gives_own_columns_to_the_studies_that_take_them(tmp_path):
    settings, file = {"measures": "tfp", "weights": "w"}, tmp_path / "f.csv"
    firms(tfp=2, w=1, employment=3).to_csv(file, index=False)
    config = with_settings(config_for_file(file, [], {}, settings), settings)
    assert config.settings("f", "fixed_at_birth").number_columns() == ["tfp", "w"]
    assert {"klette_raknerud", "pugsley_sedlacek_sterk"} < set(config.datasets["f"].chosen())
    firms(tfp=2, w=1).drop(columns="sales").to_csv(file, index=False)
    assert list(config_for_file(file, [], {}, settings).datasets["f"].chosen()) == ["fixed_at_birth"]


PANEL = pd.DataFrame({"firm": list("abcd"), "sales": [1, 5, np.nan, 9], "form": ["AG", "KG", None, "AG"]})
PANEL["code"] = ["7", "007", "12", None]


@pytest.mark.parametrize("kind", ["str", "category"])
@pytest.mark.parametrize(
    ("conditions", "kept"),
    [
        ([], "abcd"),
        (["form = AG", "sales > 1"], "d"),
        (["form != AG"], "bc"),
        (["form is missing"], "c"),
        (["sales is not missing"], "abd"),
        (["code = 7"], "a"),
        (["code > 7"], "c"),
    ],
)
def test_conditions_choose_rows_of_a_panel_in_memory(kind, conditions, kept):
    assert "".join(PANEL["firm"][rows_meeting(PANEL.astype({"form": kind, "code": kind}), conditions)]) == kept


@pytest.mark.parametrize(
    ("condition", "message"),
    [("from = AG", "Did you mean 'form'"), ("form = AB", "No row meets.*nearest are 'AG'"), ("form > 1", "holds text")],
)
def test_a_condition_that_cannot_be_met_is_refused(condition, message):
    with pytest.raises(InputError, match=message):
        rows_meeting(PANEL, [condition])
