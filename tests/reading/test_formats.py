import gzip
import zipfile

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from firmdyn.core.errors import InputError
from firmdyn.reading.formats import detect, typed
from firmdyn.reading.read import read_panel
from tests.reading.savings import WRITERS, clean_panel, text


def assert_reads_as(path, panel, **options):
    pd.testing.assert_frame_equal(read_panel(path, **options).frame, panel, check_exact=False, rtol=1e-14)


@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=2)
@given(seed=st.integers(0, 1000))
def test_every_format_reads_back_as_the_same_panel_and_is_left_untouched(tmp_path_factory, name, seed):
    panel, folder = clean_panel(seed), tmp_path_factory.mktemp("formats")
    WRITERS[name](panel.sample(frac=1, random_state=seed), folder / name)
    before = {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}
    assert_reads_as(folder / name, panel)
    assert before == {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@settings(max_examples=200)
@given(
    seed=st.integers(0, 1000),
    marks=st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0"), (".", "'"), (",", " ")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    block=st.sampled_from([700, 1 << 20]),
    style=st.fixed_dictionaries(
        {
            "delimiter": st.sampled_from(",;\t|"),
            "missing": st.sampled_from(["", "NA", ".", ".b", "n/a", "(D)", ":", "-", "#N/A", "<5"]),
            "newline": st.sampled_from(["\n", "\r\n", "\r"]),
            "year": st.sampled_from(["{}", "{}.0", "{}-12-31", "31/12/{}", "12/31/{}", "31dec{}", "{}1231", "FY{}"]),
            **{key: st.booleans() for key in ("title", "footer", "gaps", "pad", "shout")},
        }
    ),
)
def test_text_in_any_style_reads_back_as_the_same_panel(tmp_path_factory, seed, marks, encoding, block, style):
    panel, path = clean_panel(seed), tmp_path_factory.mktemp("text") / "firms.csv"
    path.write_bytes(text(panel, decimal=marks[0], thousands=marks[1], **style).encode(encoding))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(detect, "BLOCK_BYTES", block)
        assert_reads_as(path, panel)


@pytest.mark.parametrize("name", ["firms.dta", "firms.sav", "firms.xpt", "firms.parquet"])
@pytest.mark.parametrize("rows", [7, len(clean_panel())])
def test_a_typed_file_is_whole_across_batches(tmp_path, monkeypatch, name, rows):
    monkeypatch.setattr(typed, "BATCH_ROWS", rows)
    WRITERS[name](clean_panel(), tmp_path / name)
    assert_reads_as(tmp_path / name, clean_panel())


def test_line_breaks_inside_quotes_survive_the_cut_into_runs(tmp_path, monkeypatch):
    monkeypatch.setattr(detect, "BLOCK_BYTES", 97)
    panel = clean_panel()
    panel.assign(address='Main St\n12" Pipes').to_csv(tmp_path / "firms.csv", index=False)
    assert_reads_as(tmp_path / "firms.csv", panel)


@pytest.mark.parametrize("name", ["firms.csv.gz", "firms.zip", "firms.parquet", "firms.dta", "firms.xlsx", "firms.rds"])
def test_a_file_that_was_cut_off_is_refused_by_name(tmp_path, name):
    path = tmp_path / name
    WRITERS[name](clean_panel(), path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    with pytest.raises(InputError, match=f"{name} cannot be read"):
        read_panel(path)


def test_two_sheets_that_could_be_the_panel_need_a_choice(tmp_path):
    with pd.ExcelWriter(tmp_path / "firms.xlsx") as book:
        clean_panel(1).to_excel(book, sheet_name="Old", index=False)
        clean_panel(2).to_excel(book, sheet_name="New", index=False)
    with pytest.raises(InputError, match=r"'Old', 'New' could be the panel\. Choose with --sheet"):
        read_panel(tmp_path / "firms.xlsx")
    assert_reads_as(tmp_path / "firms.xlsx", clean_panel(2), sheet="New")


def test_a_declared_code_page_is_used_and_an_assumed_one_is_reported(tmp_path):
    (tmp_path / "firms.csv").write_bytes("firm,year,region\n1,2000,Łódź\n".encode("cp1250"))
    assert read_panel(tmp_path / "firms.csv", encoding="cp1250").frame["region"][0] == "Łódź"
    assert "Windows-1252" in read_panel(tmp_path / "firms.csv").notes[0]


def test_each_limit_refuses_with_its_cause(tmp_path):
    header = b"firm,year,sales\n"
    (tmp_path / "bomb.csv.gz").write_bytes(gzip.compress(header + (b"1,2000," + b" " * 1000 + b"5\n") * 120_000, 9))
    with zipfile.ZipFile(tmp_path / "bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("firms.csv", bytes(110_000_000))
    (tmp_path / "field.csv").write_bytes(header + b"1,2000,5\n" + b"x" * (2 << 20) + b",2001,5\n")
    (tmp_path / "wide.csv").write_bytes(b"firm,year" + b",x" * 150_000 + b"\n")
    (tmp_path / "row.csv").write_bytes(header + b"x" * (41 << 20))
    causes = {"bomb.csv.gz": "unpacks to", "bomb.zip": "unpacks to", "field.csv": "row 3: a field is longer"}
    for name, cause in {**causes, "wide.csv": "over 150,000 columns", "row.csv": "a row of over 32 MB"}.items():
        with pytest.raises(InputError, match=cause):
            read_panel(tmp_path / name)


def test_a_stray_byte_leaves_the_other_names_of_a_utf8_file_alone(tmp_path):
    (tmp_path / "firms.csv").write_bytes("firm,year,region\nCafé,2000,Métal\nCafé,2001,".encode() + b"M\xe9tal\n")
    assert read_panel(tmp_path / "firms.csv").frame[["firm", "region"]].to_numpy().tolist() == [["Café", "Métal"]] * 2


def test_spaces_in_the_headings_of_a_comma_file_split_nothing(tmp_path):
    (tmp_path / "firms.csv").write_text("Firm Id,Fiscal Year,Name of State or County Office,Total Sales\n1,2000,a,5\n")
    assert read_panel(tmp_path / "firms.csv", guess=True).columns == {"firm": "Firm Id", "year": "Fiscal Year"}
