"""Our reader of Stata's rows against ReadStat's, which reads the same files one value at a time."""

import struct

import numpy as np
import pandas as pd
import pytest

import firmdyn
from firmdyn.reading.formats import stata, typed
from firmdyn.reading.formats.statistical import read_statistical

FRAME = pd.DataFrame(
    {
        "firm": ["007", "007", "Müller AG", "Müller AG", "x", ""],
        "year": np.array([2001, 2002, 2001, 2002, 2001, 2001], dtype="int16"),
        "tiny": np.array([-127, 100, 0, 77, 1, 2], dtype="int8"),
        "narrow": np.array([-32767, 32740, 0, 7777, 1, 2], dtype="int16"),
        "wide": np.array([-2147483647, 2147483620, 0, 7777777, 1, 2], dtype="int32"),
        "single": np.array([0.1, 1.7e38, -1.7e38, 77.5, np.nan, 2], dtype="float32"),
        "sales": [0.1, 8.9e307, -1e300, 777.25, np.nan, 2],
        "day": pd.to_datetime(["2001-03-04", "1959-12-31", None, "2020-01-01", "2001-01-01", "2001-01-01"]),
        "kind": pd.Categorical(["b", "a", "a", None, "b", "a"]),
    }
)


def columns(path, encoding=None):
    table = read_statistical(path.name, path, "dta", encoding)
    pieces = [piece() for piece in table.pieces(range(len(table.header)), set())]
    return {name: [x for piece in pieces for x in piece[at].to_pylist()] for at, name in enumerate(table.header)}


def by_readstat(path, monkeypatch, encoding=None):
    with monkeypatch.context() as patch:
        patch.setattr(stata, "find_rows", lambda path: None)
        return columns(path, encoding)


@pytest.mark.parametrize("order", ["<", ">"])
@pytest.mark.parametrize("version", [117, 118, 119])
def test_every_type_and_kind_of_missing_is_read_as_readstat_reads_it(version, order, tmp_path, monkeypatch):
    path = tmp_path / "firms.dta"
    FRAME.to_stata(path, version=version, byteorder=order, write_index=False, convert_dates={"day": "td"})
    last_missing = [(77, 7777, 7777777, 77.5, 777.25), (127, 32767, 2**31 - 1, 1.71e38, 9e307)]
    before, after = (struct.pack(f"{order}bhifd", *values) for values in last_missing)
    assert path.read_bytes().count(before) == 1
    path.write_bytes(path.read_bytes().replace(before, after).replace(b"007\0\0\0", b"007\0zz"))
    monkeypatch.setattr(typed, "BATCH_ROWS", 4)
    assert stata.find_rows(path).count == len(FRAME)
    ours = columns(path)
    assert ours == by_readstat(path, monkeypatch)
    assert ours["firm"] == ["007", "007", "Müller AG", "Müller AG", "x", ""]
    assert [ours[name][3] for name in ("tiny", "narrow", "wide", "single", "sales")] == [None] * 5


@pytest.mark.parametrize("options", [{"version": 114}, {"version": 118, "convert_strl": ["firm"]}])
def test_old_files_and_long_strings_are_read_though_the_rows_alone_do_not_hold_them(options, tmp_path):
    FRAME.to_stata(path := tmp_path / "firms.dta", write_index=False, **options)
    assert not ((rows := stata.find_rows(path)) and rows.can_read([0]))
    assert columns(path)["firm"][2] == "Müller AG"


def test_a_cut_file_and_a_wrong_encoding_are_errors_with_a_remedy(tmp_path):
    panel = pd.DataFrame({"firm": ["Müller", "b"] * 50, "year": np.repeat(range(1950, 2000), 2), "sales": 1.0})
    panel.to_stata(path := tmp_path / "firms.dta", version=117, write_index=False)
    with pytest.raises(firmdyn.InputError, match=r"firms\.dta"):
        firmdyn.read(path, encoding="utf-8")
    path.write_bytes(path.read_bytes()[:-500])
    with pytest.raises(firmdyn.InputError, match=r"firms\.dta"):
        firmdyn.read(path)
