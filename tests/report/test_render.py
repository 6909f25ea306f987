import csv
import io

import pandas as pd
import pyarrow.parquet as pq
import pytest

from firmdyn.core.errors import InputError
from firmdyn.core.storage import Origin, atomically, read_origin, read_parquet, write_parquet
from firmdyn.overview.page import exhibit
from firmdyn.report.figure import Chart, new_figure, plain, whole_ticks, write_figures
from firmdyn.report.latex import to_latex
from firmdyn.report.render import to_csv, to_html
from firmdyn.report.shown import format_number
from firmdyn.report.table import Cell, Table

ORIGIN = Origin("user", "firms.csv")
TABLE = Table(
    "Table 1. Title",
    [
        {"Group": "<b>R&D_50%</b>", "Firms": 1200, "Ratio": Cell(1.23456789, 0.1, 1.0, 1.5)},
        {"Group": "=1+1", "Firms": 3, "Ratio": Cell(status="not identified: no births")},
    ],
)


def test_every_format_names_the_origin_and_the_reason_for_a_missing_number():
    for render in (to_csv, to_html, to_latex):
        text = render(TABLE, ORIGIN)
        assert "firms.csv" in text
        assert "no births" in text
        assert "nan" not in text.lower()


def test_users_text_stays_text():
    assert "&lt;b&gt;R&amp;D_50%&lt;/b&gt;" in to_html(TABLE, ORIGIN)
    assert r"\textless{}b\textgreater{}R\&D\_50\%" in to_latex(TABLE, ORIGIN)
    assert "'=1+1" in to_csv(TABLE, ORIGIN)


def test_csv_keeps_every_digit_and_each_part_of_a_cell():
    first, second = csv.DictReader(io.StringIO(to_csv(TABLE, ORIGIN)))
    assert (first["Ratio"], first["Ratio (std_error)"], first["Ratio (ci_high)"]) == ("1.23456789", "0.1", "1.5")
    assert (second["Ratio"], second["Ratio (status)"]) == ("", "not identified: no births")


def test_a_number_that_rounds_to_zero_has_no_sign():
    assert [format_number(value, 2) for value in (-0.001, -1234.5)] == ["0.00", "\N{MINUS SIGN}1,234.50"]


def test_a_figure_is_the_same_bytes_each_time_and_carries_its_caption(tmp_path):
    def written(folder):
        figure, axes = new_figure()
        axes.plot([1, 2], [3, 4])
        axes.set_title(plain(r"$\nonsense$"))
        paths = [tmp_path / folder / f"one.{suffix}" for suffix in ("pdf", "png")]
        write_figures({"one": Chart("A <title>", "A caption.", figure)}, paths, ORIGIN)
        return [path.read_bytes() for path in paths]

    assert written("a") == written("b")
    shown = exhibit(tmp_path / "a" / "one.png")
    assert "A &lt;title&gt;" in shown
    assert "firms.csv" in shown


def test_a_write_that_fails_leaves_the_old_file_and_no_other(tmp_path):
    (tmp_path / "file").write_text("old")
    with pytest.raises(OSError, match="full"), atomically(tmp_path / "file") as scratch:
        scratch.write_text("half")
        raise OSError("full")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"file": "old"}


def test_parquet_carries_its_origin_and_a_later_format_is_refused(tmp_path):
    path = tmp_path / "table.parquet"
    write_parquet(pd.DataFrame({"firm": ["007"]}), path, ORIGIN)
    assert read_origin(path) == ORIGIN
    assert read_parquet(path)["firm"].tolist() == ["007"]
    pq.write_table(pq.read_table(path).replace_schema_metadata({"firmdyn.format_version": "999"}), path)
    with pytest.raises(InputError, match="later firmdyn"):
        read_parquet(path)


@pytest.mark.parametrize("years", [[2000], [2000, 2001], [0], list(range(1974, 1997))])
def test_an_axis_of_years_has_whole_ticks_near_its_data(years):
    _, axes = new_figure()
    axes.axhline(0)
    axes.plot(years, years)
    whole_ticks(axes)
    low, high = axes.get_xlim()
    ticks = [tick for tick in axes.get_xticks() if low <= tick <= high]
    assert len(ticks) >= 2
    assert all(tick == int(tick) and years[0] - 2 <= tick <= years[-1] + 2 for tick in ticks)


def test_readers_see_words_and_scripts_keep_the_names():
    rows = [{"Group": "var_u", "Term": "capital_coef.labor_cost", "Value": Cell(1.0, status="on a bound: var_theta")}]
    table = Table("Terms", rows, ["Set `measure: wage_bill`, or --column wage_bill=pay in wage_bill.csv."])
    page = to_html(table, None)
    assert all(text in page for text in ("var_u", "coefficient of capital, labour cost", "Var(θ)", table.notes[0]))
    assert "capital_coef.labor_cost" in to_csv(table, Origin("user", "firms.csv"))
