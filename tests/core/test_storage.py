import pandas as pd
import pytest

from firmdyn.core import storage
from firmdyn.core.storage import Origin, count_rows, read_parquet, write_parquet
from firmdyn.panel.stored import read_firms

ORIGIN = Origin("simulation", "a test")
ROWS = pd.DataFrame(
    {
        "firm": ["b", "007", "7", "b", "a"],
        "industry": pd.Series([None, None, "é", "1", None], dtype="str"),
        "region": pd.Series([None] * 5, dtype="str"),
        "sales": [1.5, None, 3.0, 4.0, 5.0],
    }
)


@pytest.mark.parametrize("rows", [0, 5])
def test_firms_are_read_as_sorted_categories_and_written_back_as_text(tmp_path, monkeypatch, rows):
    monkeypatch.setattr(storage, "ROWS_IN_A_BATCH", 2)
    write_parquet(ROWS[:rows], tmp_path / "first.parquet", ORIGIN)
    compact = read_firms(tmp_path / "first.parquet")
    assert list(compact["firm"].cat.categories) == sorted(set(ROWS["firm"][:rows]))
    write_parquet(compact, tmp_path / "second.parquet", ORIGIN)
    pd.testing.assert_frame_equal(read_parquet(tmp_path / "second.parquet"), ROWS[:rows])


def test_a_table_written_in_parts_is_whole(tmp_path):
    write_parquet(iter([ROWS[:2], ROWS[2:2], ROWS[2:]]), tmp_path / "parts.parquet", ORIGIN)
    pd.testing.assert_frame_equal(read_parquet(tmp_path / "parts.parquet"), ROWS)
    assert count_rows(tmp_path / "parts.parquet") == 5
    assert list(read_firms(tmp_path / "parts.parquet", without=["sales"])) == ["firm", "industry", "region"]
