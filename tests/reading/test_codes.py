"""In a labelled file, a code is never taken for a value."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from firmdyn.core.columns import _FURTHER
from firmdyn.core.errors import InputError
from firmdyn.reading.read import read_panel

ROWS = pd.DataFrame({"firm": np.repeat([1, 2, 3], 2), "year": [2010, 2011] * 3, "employment": [4, 12, 30, 7, 150, 9]})


def cautions(panel):
    return panel.frame.attrs.get(_FURTHER, {}).get("cautions", [])


def labelled(path, rows, **labels):
    if path.suffix == ".sav":
        pyreadstat.write_sav(rows, str(path), variable_value_labels=labels)
    else:
        rows.to_stata(path, write_index=False, value_labels=labels, version=118)
    return path


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("names", [["a", "b", "c", "d"], ["9", "10", "11", "12"], ["z", "m", "a", "q"]])
def test_identifiers_that_each_file_numbers_anew_are_read_by_their_labels(tmp_path, first, names):
    for year, own in ((2010, names[:3]), (2011, names[1:])):
        rows = pd.DataFrame({"firm": np.arange(3) + first, "year": year, "employment": [5, 20, 70]})
        labelled(tmp_path / f"{year}.dta", rows, firm=dict(enumerate(own, first)))
    assert read_panel(tmp_path).frame["firm"].value_counts().to_dict() == dict(zip(names, [1, 2, 2, 1], strict=True))


def test_a_labelled_file_and_one_with_plain_identifiers_join(tmp_path):
    rows = pd.DataFrame({"firm": ["101", "102"], "year": 2010, "employment": [5, 20]})
    rows.astype({"firm": "category"}).to_stata(tmp_path / "2010.dta", write_index=False)
    rows.assign(year=2011).to_stata(tmp_path / "2011.dta", write_index=False)
    assert read_panel(tmp_path).frame["firm"].tolist() == ["101", "101", "102", "102"]


@pytest.mark.parametrize("suffix", ["dta", "sav"])
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("mark", ["n.a.", "NA", "-", "k.A.", "(D)", "Don't know", "Refused"])
def test_encoded_numbers_are_read_by_their_labels(tmp_path, suffix, first, mark):
    labels = dict(enumerate(["12", "150", "30", "4", "7", mark], first))
    rows = ROWS.assign(employment=np.array([3, 0, 2, 4, 1, 5]) + first)
    found = read_panel(labelled(tmp_path / f"firms.{suffix}", rows, employment=labels))
    np.testing.assert_array_equal(found.frame["employment"], [4, 12, 30, 7, 150, np.nan])


def test_encoded_years_are_read_by_their_labels(tmp_path):
    ROWS.astype({"year": "category"}).to_stata(tmp_path / "firms.dta", write_index=False)
    assert read_panel(tmp_path / "firms.dta").frame["year"].tolist() == ROWS["year"].tolist()


def test_a_code_without_a_label_among_encoded_numbers_is_refused(tmp_path):
    rows = ROWS.assign(employment=[1, 2, 3, 1, 2, 8])
    with pytest.raises(InputError, match=r"firms\.dta, row 6, column 'employment'.*a code without a label"):
        read_panel(labelled(tmp_path / "firms.dta", rows, employment={1: "12", 2: "150", 3: "30"}))


@pytest.mark.parametrize("suffix", ["dta", "sav"])
@pytest.mark.parametrize(
    ("code", "label"), [(998, "Don't know"), (97, "Verweigert"), (-8, "Filter"), (9997, "Ei tietoa"), (0, "Not stated")]
)
def test_a_code_that_is_labelled_as_missing_is_missing_with_a_caution(tmp_path, suffix, code, label):
    rows = ROWS.assign(employment=[4, code, 30, code, 150, 9])
    found = read_panel(labelled(tmp_path / f"firms.{suffix}", rows, employment={code: label}))
    np.testing.assert_array_equal(found.frame["employment"], [4, np.nan, 30, np.nan, 150, 9])
    assert f'Taken as missing: 2 labelled codes in employment: {code} "{label}".' in found.notes
    [caution] = cautions(found)
    assert not any(map(str.isdigit, caution))


@pytest.mark.parametrize("labels", [{0: "No employees"}, {4: "4 employees"}, {998: "Don't know"}])
def test_harmless_labels_change_nothing(tmp_path, labels):
    rows = ROWS.assign(employment=[4, 12, 30, 0, 150, 9])
    found = read_panel(labelled(tmp_path / "firms.dta", rows, employment=labels))
    assert (found.frame["employment"].tolist(), found.notes) == (rows["employment"].tolist(), [])


def test_a_top_code_is_kept_with_a_caution(tmp_path):
    found = read_panel(labelled(tmp_path / "firms.dta", ROWS, employment={150: "Top-coded"}))
    assert found.frame["employment"].max() == 150
    assert "value label in words" in cautions(found)[0]


def test_a_declared_code_needs_no_caution(tmp_path):
    found = read_panel(labelled(tmp_path / "firms.dta", ROWS, employment={150: "Other"}), missing=[150])
    assert (found.frame["employment"].max(), cautions(found)) == (30, [])


def test_classes_in_words_are_no_sizes(tmp_path):
    rows = ROWS.assign(employment=[1, 2, 3, 1, 2, 3])
    path = labelled(tmp_path / "firms.dta", rows, employment={1: "Micro", 2: "Small", 3: "Large"})
    with pytest.raises(InputError, match=r"column 'employment': the values are codes of classes.*--levels employment"):
        read_panel(path)
    assert read_panel(path, levels=["employment"]).frame["employment"].max() == 3


@pytest.mark.parametrize("version", [114, 117, 118])
def test_no_cut_in_the_value_labels_goes_unnoticed(tmp_path, version):
    path = tmp_path / "firms.dta"
    ROWS.astype({"employment": "category"}).to_stata(path, write_index=False, version=version)
    whole = path.read_bytes()
    assert read_panel(path).frame["employment"].tolist() == ROWS["employment"].tolist()
    for lost in range(1, 140, 3):
        path.write_bytes(whole[:-lost])
        try:
            said = " ".join(cautions(read_panel(path, strict=False)))
        except InputError as error:
            said = str(error)
        assert "cut short" in said or "labels that its file lacks" in said, lost


def test_an_old_file_that_ends_with_its_rows_has_a_caution_about_its_labels(tmp_path):
    path = tmp_path / "firms.dta"
    ROWS.astype({"employment": "category"}).to_stata(path, write_index=False, version=114)
    path.write_bytes(path.read_bytes()[: path.read_bytes().rindex(b"employment") - 4])
    assert "labels that its file lacks" in cautions(read_panel(path, strict=False))[0]


@pytest.mark.parametrize(("write", "name"), [("to_stata", "a.dta"), ("to_parquet", "a.parquet"), ("to_csv", "a.csv")])
def test_integers_that_were_written_as_doubles_are_no_sizes(tmp_path, write, name):
    getattr(ROWS.assign(sales=(np.arange(6) * 10**9).view(np.float64)).set_index("firm"), write)(tmp_path / name)
    with pytest.raises(InputError, match=r"column 'sales': numbers such as .* are no sizes.*integer64"):
        read_panel(tmp_path / name)
