"""No file, sheet or cell of a panel is left out in silence."""

import shutil

import openpyxl
import pandas as pd
import pytest

import firmdyn
from firmdyn.core.errors import InputError
from firmdyn.reading.files import list_files
from firmdyn.reading.read import read_panel
from tests.reading.savings import clean_panel
from tests.reading.test_codes import cautions

PANEL = clean_panel()


def yearly(folder, last):
    folder.mkdir(exist_ok=True)
    for year, rows in PANEL.groupby("year"):
        (folder / last if year == 2014 else folder / f"firms_{year}.csv").write_text(rows.to_csv(index=False))
    return folder


def packed(folder):
    return shutil.make_archive(str(folder), "zip", folder)


@pytest.mark.parametrize("pack", [str, packed])
@pytest.mark.parametrize("last", ["firms_2014.comt", "firms_2014.dat", "firms_2014", "FIRMS_2014.txt"])
def test_a_year_under_another_extension_is_read(tmp_path, pack, last):
    found = read_panel(pack(yearly(tmp_path / "firms", last)))
    pd.testing.assert_frame_equal(found.frame, PANEL)
    assert len(list_files(tmp_path / "firms")) == 5
    assert not cautions(found)


@pytest.mark.parametrize("pack", [str, packed])
@pytest.mark.parametrize("last", ["latest.dat", "firms_2014.csv.part", "firms_2014.bak"])
def test_a_file_that_may_be_a_year_is_named(tmp_path, pack, last):
    found = read_panel(pack(yearly(tmp_path / "firms", last)))
    assert found.frame["year"].max() == 2013
    assert f"Left out, because of their names: {last}." in found.notes
    [caution] = cautions(found)
    assert last not in caution


def test_a_pattern_names_the_files_that_it_misses_only_by_their_extension(tmp_path):
    folder = yearly(tmp_path / "firms [new]", "firms_2014.txt")
    assert "Left out, because of their names: firms_2014.txt." in read_panel(folder / "firms_*.csv").notes
    assert not read_panel(folder / "firms_*").notes


def test_documents_programs_and_copies_raise_no_alarm(tmp_path):
    folder = yearly(tmp_path / "firms", "firms_2014.csv")
    for name in ("README", "codebook.pdf", "firms_2014.do", "firms_2014.csv.bak", "LICENSE", ".DS_Store", "_SUCCESS"):
        (folder / name).write_text("firm,year" if "." in name else "Some words.")
    assert not read_panel(folder).notes


def test_the_caution_is_a_warning_of_the_answer(tmp_path):
    firmdyn.simulate(firms=300).to_csv(tmp_path / "firms.csv", index=False)
    (tmp_path / "more.dat").write_text("firm,year,employment\n1,2000,4\n")
    assert any("were left out" in warning for warning in firmdyn.estimate(tmp_path, "demography").warnings)


def workbook(path, **sheets):
    with pd.ExcelWriter(path) as book:
        for title, rows in sheets.items():
            rows.to_excel(book, sheet_name=title, index=False, header=title != "Rest")
    return path


def test_sheets_with_the_same_columns_are_named_or_read_together(tmp_path):
    notes = pd.DataFrame({"Source": ["The register"]})
    path = workbook(tmp_path / "firms.xlsx", Part1=PANEL[:20], Part2=PANEL[20:], Notes=notes)
    with pytest.raises(InputError, match=r'read them all with --sheet "\*"'):
        read_panel(path)
    one = read_panel(path, sheet="Part1")
    assert "Left out of firms.xlsx, though laid out like what was read: 'Part2'." in one.notes
    assert len(cautions(one)) == 1
    for pattern in ("*", "Part*"):
        pd.testing.assert_frame_equal(read_panel(path, sheet=pattern).frame, PANEL)


def test_a_sheet_that_goes_on_without_a_header_is_named(tmp_path):
    found = read_panel(workbook(tmp_path / "firms.xlsx", Firms=PANEL[:20], Rest=PANEL[20:]))
    assert len(found.frame) == 20
    assert "Other sheets" in cautions(found)[0]


def with_cells(path, sheet="Firms", **cells):
    book = openpyxl.load_workbook(workbook(path, Firms=PANEL, Notes=pd.DataFrame({"Source": ["The register"]})))
    for place, value in cells.items():
        book[sheet][place] = value
    book.save(path)
    return path


@pytest.mark.parametrize("far", [{}, {"XFD7000": "x"}])
def test_cells_with_errors_are_counted_as_in_text(tmp_path, far):
    found = read_panel(with_cells(tmp_path / "firms.xlsx", D2="#REF!", D3="#DIV/0!", D4="#VALUE!", C5="#REF!", **far))
    assert found.frame["employment"].isna().sum() == 3
    assert "Taken as missing: 3 marks of suppression in employment." in found.notes
    assert pd.isna(found.frame["industry"][3])


def test_a_formula_without_a_value_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"row 3, column 'employment'.*never calculated"):
        read_panel(with_cells(tmp_path / "firms.xlsx", D3="=D2+1"))


@pytest.mark.parametrize("sheet", ["Firms", "Notes"])
def test_a_far_cell_does_no_harm(tmp_path, sheet):
    pd.testing.assert_frame_equal(read_panel(with_cells(tmp_path / "firms.xlsx", sheet, XFD7000="x")).frame, PANEL)
