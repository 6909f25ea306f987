import pandas as pd
import pytest

from firmdyn.core.storage import Origin
from firmdyn.overview._completeness import completeness
from firmdyn.overview.papers import _conclusions_table, paper_rows
from firmdyn.overview.scorecard import comparison_tables, scorecard_table
from firmdyn.report.comparison import compare, comparisons_frame
from firmdyn.report.render import write_tables
from firmdyn.report.table import Cell, Table

STUDY = "klette_raknerud"


def row_of(table, exhibit):
    return next(row for row in table.rows if row["Paper"].startswith("Klette") and row["Exhibit"] == exhibit)


@pytest.mark.parametrize(
    ("real", "linked", "other"),
    [(Cell(status="not identified: no births"), "made", "real"), (Cell(1.5), "real", "made")],
)
def test_real_firms_are_linked_unless_their_table_lacks_its_numbers(tmp_path, real, linked, other):
    files, measured = {}, {}
    for name, kind, cell in (("real", "public", real), ("made", "simulation", Cell(2.0))):
        file, table = f"{name}/{STUDY}/tables/table_4.csv", Table("", [{"Ratio": cell, "Fit": Cell(status="fixed")}])
        write_tables({"table_4": table}, [tmp_path / file], Origin(kind, "a test"))
        files[file], measured[file] = kind, completeness(tmp_path / file)
    row = row_of(scorecard_table(files, {}, measured), "Table 4")
    assert (row["Target file"].partition("/")[0], row["Also for"]) == (linked, other)


def test_the_tally_says_which_reproduced_numbers_are_the_weaker_tests():
    rows = [compare("table_4", "x", 1, 1, tolerance=310, because="", basis=x) for x in ("model", "arithmetic", "range")]
    said = row_of(scorecard_table({}, {STUDY: comparisons_frame(rows)}), "Table 4")["Against the paper"]
    assert said.endswith("reproduced 3 (1 only arithmetic, 1 against a range read from the text)")
    assert rows[0].tolerance == "±310"


def test_an_earlier_releases_conjectured_misprints_get_their_own_verdict():
    row = {"exhibit": "table_4", "quantity": "x", "theirs": "1", "ours": 2.0, "tolerance": "±1", "tolerance_reason": ""}
    reasons = ["It should read 2.", "Ours is 1.0 with the two slips that we infer in the paper's simulation."]
    stored = {STUDY: pd.DataFrame([row | {"verdict": "misprint", "reason": reason} for reason in reasons])}
    table = comparison_tables(stored)["all"]
    assert [row["Verdict"] for row in table.rows] == ["misprint", "agrees under conjecture"]
    assert any("never seen that code" in note for note in table.notes)
    assert "agrees under conjecture 1" in row_of(scorecard_table({}, stored), "Table 4")["Against the paper"]


def test_each_of_the_five_papers_has_its_own_conclusion():
    assert len(_conclusions_table({}, {}).rows) == 5
    assert all(row.conclusion for row in paper_rows([], None, {}))
