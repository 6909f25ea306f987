"""Dates, labels and encodings in the files of Stata, SAS, SPSS and R."""

import os
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from firmdyn.reading.formats.statistical import read_statistical
from firmdyn.reading.read import read_panel

BORN = pd.to_datetime(["1965-06-01", "2009-03-01"])
DAYS = (BORN - pd.Timestamp("1960-01-01")).days.to_numpy(dtype=float)
SPSS_SECONDS = (DAYS + 137_775) * 86_400
FIRMS = pd.DataFrame({"firm": [1.0, 2.0], "year": 2010.0})


@pytest.mark.parametrize(
    ("suffix", "display", "values"),
    [
        *[("dta", display, DAYS) for display in ("%tdnn/dd/CCYY", "%-tdCCYY", "%dD_m_Y")],
        *[("dta", "%tcCCYY", DAYS * 86_400_000), ("dta", "%tmMon_CCYY", [65.0, 590.0]), ("dta", "%tq", [21.0, 196.0])],
        *[("xpt", "YEAR4.", DAYS), ("xpt", "MONYY7.", DAYS), ("xpt", "DTDATE9.", DAYS * 86_400)],
        *[("sav", "MOYR8", SPSS_SECONDS), ("sav", "QYR8", SPSS_SECONDS), ("sav", "F8.0", [1965.0, 2009.0])],
    ],
)
def test_a_date_is_known_by_the_kind_of_its_display_format(tmp_path, suffix, display, values):
    write, path = getattr(pyreadstat, f"write_{suffix.replace('xpt', 'xport')}"), tmp_path / f"firms.{suffix}"
    write(FIRMS.assign(born=values), str(path), variable_format={"born": display})
    assert read_panel(path, guess=True).frame["birth_year"].tolist() == [1965, 2009]


def test_statas_quarters_are_summed(tmp_path):
    rows = pd.DataFrame({"firm": 1.0, "date": np.arange(216.0, 224), "emp": 60.0, "sales": 5.0})
    pyreadstat.write_dta(rows, str(tmp_path / "firms.dta"), variable_format={"date": "%tq"})
    frame = read_panel(tmp_path / "firms.dta", guess=True).frame
    assert frame[["year", "employment", "sales"]].to_numpy().tolist() == [[2014, 60, 20], [2015, 60, 20]]


@pytest.mark.parametrize(
    ("later_codes", "later_labels", "expected"),
    [
        ([1, 2], {1: "Mining", 2: "Retail"}, ["Mining", "Mining", "Retail", "Retail"]),
        ([1, 9], {1: "Mining", 2: "Retail"}, ["1", "1", "2", "9"]),
        ([2, 9], {1: "Food", 2: "Mining"}, ["Mining", "Mining", "Retail", "9"]),
    ],
)
def test_labels_or_codes_are_chosen_once_for_a_column(tmp_path, later_codes, later_labels, expected):
    for year, codes, labels in ((2010, [1, 2], {1: "Mining", 2: "Retail"}), (2011, later_codes, later_labels)):
        rows = FIRMS.assign(year=year, industry=codes)
        rows.to_stata(tmp_path / f"{year}.dta", write_index=False, value_labels={"industry": labels})
    assert read_panel(tmp_path).frame["industry"].tolist() == expected


@pytest.mark.parametrize("version", [114, 117, 118])
@pytest.mark.parametrize(("name", "encoding"), [("Örebro", "utf-8"), ("Córdoba", "cp1252"), ("江苏", "gbk")])
def test_statas_text_is_utf8_where_it_is_valid_and_else_has_a_note(tmp_path, version, name, encoding):
    path, raw = tmp_path / "firms.dta", name.encode(encoding)
    FIRMS.assign(region="Z" * len(raw)).to_stata(path, write_index=False, version=version)
    path.write_bytes(path.read_bytes().replace(b"Z" * len(raw), raw))
    found = read_panel(path)
    assert (found.frame["region"][0] == name, bool(found.notes)) == (encoding != "gbk", encoding != "utf-8")
    assert read_panel(path, encoding=encoding).frame["region"][0] == name


def r_pairs(entries):
    """R's serialization, written out here because no Python library writes its classes."""
    tagged = (struct.pack(">4i", 0x402, 1, 0x40009, len(key)) + key.encode() + value for key, value in entries.items())
    return b"".join(tagged) + struct.pack(">i", 254)


def r(values, kind=None, **attributes):
    attributes |= {"class": r([kind])} if kind else {}
    if isinstance(values[0], str):
        code, body = 16, b"".join(struct.pack(">2i", 0x40009, len(text)) + text.encode() for text in values)
    else:
        code, body = (19, b"".join(values)) if isinstance(values[0], bytes) else (14, np.array(values, ">f8").tobytes())
    flags = code | (0x100 if kind else 0) | (0x200 if attributes else 0)
    return struct.pack(">2i", flags, len(values)) + body + (r_pairs(attributes) if attributes else b"")


def read_r(tmp_path, others=None, **columns):
    columns = {"firm": r([1, 2]), "year": r([2010, 2010])} | columns
    frame, start = r(list(columns.values()), "data.frame", names=r(list(columns))), b"X\n" + struct.pack(">3i", 2, 0, 0)
    path = tmp_path / ("firms.RData" if others else "firms.rds")
    path.write_bytes(b"RDX2\n" + start + r_pairs({**others, "firms": frame}) if others else start + frame)
    return read_panel(path)


@pytest.mark.parametrize(
    ("time", "zone", "year"),
    [
        ("2010-12-31 12:00", "GMT", 2010),
        ("2010-12-31 23:59:59", "", 2010),
        ("2010-12-31 23:00", "", 2011),
        ("2010-12-31 15:00", "Asia/Tokyo", 2011),
        ("2011-01-01 03:00", "America/New_York", 2010),
    ],
)
def test_rs_times_are_days_in_their_own_zone(tmp_path, time, zone, year):
    times = r([pd.Timestamp(time).timestamp()] * 2, "POSIXct", tzone=r([zone]))
    assert read_r(tmp_path, year=times).frame["year"].tolist() == [year, year]


def test_havens_labels_and_missing_codes_count_as_in_their_own_files(tmp_path):
    found = read_r(
        tmp_path,
        industry=r([2, 1], "haven_labelled", labels=r([1, 2], names=r(["Mining", "Retail"]))),
        employment=r([5, 997], "haven_labelled_spss", na_values=r([997, 998])),
        sales=r([-2, 7], "haven_labelled_spss", na_range=r([-9, -1])),
        v9=r([1, 2], label=r(["Value added"])),
    )
    assert found.frame.iloc[:, 2:].fillna(0).to_numpy().tolist() == [["Retail", 5, 0], ["Mining", 0, 7]]
    assert found.unused == {"v9": "Value added"}


def test_other_objects_and_unused_odd_columns_do_no_harm(tmp_path):
    broken = r([1, 2], "factor")
    found = read_r(tmp_path, {"model": r([broken], "lm")}, scaled=r([1, 2, 3, 4], dim=r([2, 2])), odd=broken)
    assert (len(found.frame), list(found.unused)) == (2, ["scaled", "odd"])


def test_sas7bdat_reads_as_pandas_reads_it():
    files = sorted(Path(os.environ.get("FIRMDYN_SAS_FILES", __file__)).glob("*.sas7bdat"))
    if not files:
        pytest.skip("no free program writes sas7bdat: set FIRMDYN_SAS_FILES to a folder of such files")
    for file in files:
        table, theirs = read_statistical(file.name, file, "sas7bdat", None), pd.read_sas(file)
        ours = next(table.pieces(range(len(table.header)), set()))()
        assert table.header == list(theirs)
        for array, (_, column) in zip(ours, theirs.items(), strict=True):
            if column.dtype.kind == "M":
                assert array.to_pylist() == [None if pd.isna(time) else time.date() for time in column]
            elif column.dtype.kind == "f":
                np.testing.assert_array_equal(array.to_numpy(zero_copy_only=False), column)
