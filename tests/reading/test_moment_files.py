"""Files of moments as spreadsheets save them."""

import pytest

from firmdyn.core.errors import InputError
from firmdyn.reading.moment_files import numbers, read_csv


def values(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "moments.csv"
    path.write_bytes(text.encode(encoding))
    cells = read_csv(path)
    return dict(zip(cells["group"], numbers(cells, "value", path), strict=True))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("group,moment,value\nCafé,a,1234\n01,b,0.1000000000000001\n", "utf-8-sig"),
        ("Group;Moment;Value\r\nCafé;a;1.234\r\n01;b;0,1000000000000001\r\n", "cp1252"),
        ("My moments\n\ngroup\tmoment\tvalue\t\n Café\ta\t1,234\t\n\n01\tb\t0.1000000000000001\t\n", "utf-16"),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, text, encoding):
    assert values(tmp_path, text, encoding) == {"Café": 1234, "01": 0.1000000000000001}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("x;a;1,234\n", "row 2, column value: '1,234' may have a decimal comma"),
        ("x;a;0.5\nx;b;0,25\n", "row 3, column value: '0,25' has a decimal comma, and '0.5' a decimal point"),
        ("x;a;1\nx;b;2;3\n", "row 3: 4 fields"),
        ("x;a;D\n", "row 2, column value: 'D' is not a number"),
    ],
)
def test_a_doubtful_number_is_refused_with_its_place(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        values(tmp_path, f"group;moment;value\n{rows}")
