"""Files that are large, rare or foreign are read, or refused with their cause."""

import gzip
import sqlite3
import struct
import tarfile
import warnings
from contextlib import closing

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.feather
import pyreadstat
import pytest

import firmdyn
from firmdyn.core.errors import InputError
from firmdyn.reading.formats import detect
from firmdyn.reading.read import read_panel
from tests.reading.savings import WRITERS, clean_panel
from tests.reading.test_typed import r, r_pairs, read_r

PANEL = clean_panel()


@pytest.mark.parametrize("name", ["firms.dta", "firms.csv", "firms.parquet", "firms.feather", "firms.sav", "frame"])
def test_over_16_mib_of_identifiers_in_a_batch_are_read(tmp_path, name):
    firms = np.repeat([f"{at:0>2000}" for at in range(4500)], 2)
    rows = pd.DataFrame({"firm": firms, "year": [2010, 2011] * 4500, "sales": np.arange(9000.0) + 1e5})
    if name == "firms.dta":
        rows.to_stata(tmp_path / name, version=118, write_index=False)
    elif name == "firms.sav":
        pyreadstat.write_sav(rows, str(tmp_path / name))
    elif name != "frame":
        WRITERS[name](rows, tmp_path / name)
    pd.testing.assert_frame_equal(read_panel(rows if name == "frame" else tmp_path / name).frame, rows)


@pytest.mark.parametrize("order", ["<", ">"])
@pytest.mark.parametrize("version", [117, 118, 119])
def test_statas_long_strings_are_read_in_any_encoding(tmp_path, version, order):
    path, rows = tmp_path / "firms.dta", PANEL.replace({"industry": {"Café": "CafZ", "03": ""}})
    rows.to_stata(path, version=version, byteorder=order, write_index=False, convert_strl=["firm", "industry"])
    path.write_bytes(path.read_bytes().replace(b"CafZ", b"Caf\xe9"))
    found = read_panel(path)
    pd.testing.assert_frame_equal(found.frame, PANEL.replace({"industry": {"03": np.nan}}))
    assert "Windows-1252" in found.notes[0]


@pytest.mark.parametrize(("version", "newer"), [(118, 120), (119, 121)])
def test_the_formats_of_stata_18_are_named(tmp_path, version, newer):
    PANEL.to_stata(path := tmp_path / "firms.dta", version=version, write_index=False)
    path.write_bytes(path.read_bytes().replace(b"<release>%d" % version, b"<release>%d" % newer))
    with pytest.raises(InputError, match=f"firms.dta is in Stata's format {newer}.*frunalias"):
        read_panel(path)


def test_the_first_version_of_feather_is_read(tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pyarrow.feather.write_feather(PANEL.astype({"firm": object}), tmp_path / "firms.feather", version=1)
    pd.testing.assert_frame_equal(read_panel(tmp_path / "firms.feather").frame, PANEL)


@pytest.mark.parametrize("name", ["firms.csv", "firms.rds"])
def test_zstd_is_unpacked(tmp_path, name):
    WRITERS[name](PANEL, path := tmp_path / name)
    content = gzip.decompress(path.read_bytes()) if path.read_bytes()[0] == 0x1F else path.read_bytes()
    path.write_bytes(pa.compress(content, "zstd", asbytes=True))
    pd.testing.assert_frame_equal(read_panel(path).frame, PANEL)


def native(*texts):
    """A vector of R's with strings that state no encoding. None is a missing string."""
    each = (struct.pack(">2i", 9, -1 if text is None else len(text)) + (text or b"") for text in texts)
    return struct.pack(">2i", 16, len(texts)) + b"".join(each)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_rs_native_strings_are_decoded(tmp_path, encoding):
    found = read_r(tmp_path, region=native("Córdoba".encode(encoding), b"Lugo"))
    assert (found.frame["region"].tolist(), bool(found.notes)) == (["Córdoba", "Lugo"], encoding != "utf-8")


def test_a_factor_may_have_a_missing_level(tmp_path):
    found = read_r(tmp_path, industry=r([2, 1], "factor", levels=native(b"Mining", None)))
    assert found.frame["industry"].fillna("").tolist() == ["", "Mining"]


def test_rs_calendar_times_are_dates(tmp_path):
    fields = {"sec": [0, 0], "min": [0, 0], "hour": [0, 0], "mday": [31, 1], "mon": [11, 0], "year": [65, 109]}
    born = r([r(one) for one in fields.values()], names=r(list(fields)), **{"class": r(["POSIXlt", "POSIXt"])})
    born = struct.pack(">i", 0x313) + born[4:]
    assert read_r(tmp_path, birth_year=born).frame["birth_year"].tolist() == [1965, 2009]


def test_raw_vectors_do_no_harm_unless_they_are_wanted(tmp_path):
    raw = struct.pack(">2i", 24, 2) + b"\1\2"
    assert len(read_r(tmp_path, {"key": raw}, flags=raw).frame) == 2
    with pytest.raises(InputError, match="'sales' holds raw bytes"):
        read_r(tmp_path, sales=raw)


def test_an_r_object_of_an_unknown_kind_is_named(tmp_path):
    start = b"RDX2\nX\n" + struct.pack(">3i", 2, 0, 0)
    (tmp_path / "firms.RData").write_bytes(start + r_pairs({"weak": struct.pack(">i", 23)}))
    with pytest.raises(InputError, match=r"an R object of a kind .* saveRDS"):
        read_panel(tmp_path / "firms.RData")


class Foreign:
    """A table that has only Arrow's interface, with the types of string that polars has."""

    def __init__(self, rows):
        table = pa.table(rows).replace_schema_metadata()
        kinds = table["industry"].combine_chunks().dictionary_encode()
        kinds = pa.DictionaryArray.from_arrays(kinds.indices.cast(pa.uint32()), self.as_views(kinds.dictionary))
        self.table = table.set_column(0, "firm", self.as_views(table["firm"])).set_column(2, "industry", kinds)

    @staticmethod
    def as_views(texts):
        """Built anew, because pyarrow 19 crashes when it exports short texts that it has cast to views."""
        return pa.array(texts.to_pylist(), pa.string_view())

    def __arrow_c_stream__(self, requested_schema=None):
        return self.table.__arrow_c_stream__(requested_schema)


def test_any_table_with_arrows_interface_is_read_also_from_its_file(tmp_path):
    pd.testing.assert_frame_equal(firmdyn.read(Foreign(PANEL)), firmdyn.read(PANEL))
    pyarrow.feather.write_feather(Foreign(PANEL).table, tmp_path / "firms.arrow")
    pd.testing.assert_frame_equal(read_panel(tmp_path / "firms.arrow").frame, PANEL)


def test_a_compressed_file_past_the_limit_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr(detect, "read_delimited", lambda *_: pytest.fail("parsed"))
    (tmp_path / "firms.csv.gz").write_bytes(gzip.compress(b"firm,year,sales\n" + b"1,2000,5\n" * 12_000_000))
    with pytest.raises(InputError, match="unpacks to"):
        read_panel(tmp_path / "firms.csv.gz")


@pytest.mark.parametrize("megabytes", [33, 39])
def test_a_row_past_the_limit_is_refused_wherever_it_ends(tmp_path, megabytes):
    (tmp_path / "firms.csv").write_bytes(b"firm,year,note\n1,2000," + b"x" * (megabytes << 20) + b"\n1,2001,x\n")
    with pytest.raises(InputError, match="a row of over 32 MB"):
        read_panel(tmp_path / "firms.csv")


def test_a_database_and_an_archive_are_named_with_the_way_out(tmp_path):
    with closing(sqlite3.connect(tmp_path / "firms.sqlite")) as database:
        PANEL.to_sql("firms", database)
    with pytest.raises(InputError, match=r"firms\.sqlite is an SQLite database.*sqlite3 -header -csv"):
        read_panel(tmp_path / "firms.sqlite")
    with tarfile.open(tmp_path / "firms.tar.gz", "w:gz") as archive:
        archive.add(tmp_path / "firms.sqlite", "firms.sqlite")
    with pytest.raises(InputError, match=r"a tar archive.*Unpack it"):
        read_panel(tmp_path / "firms.tar.gz")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("".join(f"{firm:06}2010{firm * 7:5}\n" for firm in range(20)), "fixed widths.*read_fwf"),
        ("".join(f"A{firm:05} 2010 {firm * 7:5}\r\n" for firm in range(20)), "fixed widths.*read_fwf"),
        ("".join(f"{firm},2010,{firm * 7}\n" for firm in range(20)), "no header. Add a first row"),
        (PANEL.to_json(orient="records"), "is JSON.*Save it as CSV"),
        ("<html><table><tr><td>firm</td></tr></table></html>", "a web page"),
    ],
    ids=["fixed", "fixed with spaces", "no header", "JSON", "HTML"],
)
def test_text_that_is_no_table_with_a_header_is_named(tmp_path, content, cause):
    (tmp_path / "firms.txt").write_text(content)
    with pytest.raises(InputError, match=cause):
        read_panel(tmp_path / "firms.txt")
