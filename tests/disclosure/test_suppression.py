import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmdyn.disclosure.dominance import top_two_share
from firmdyn.disclosure.suppression import DOMINATED, FEW, SUPPRESSED, Screen
from firmdyn.report.table import Cell

COLUMNS = ["group", "term", "estimate", "ci_low", "n_firms", "n_behind", "top_two_share", "status"]
ESTIMATES = pd.DataFrame(
    [
        ("big", "mean", 1.0, 0.5, 10, 10, 0.85, "ok"),
        ("big", "of_entrants", 2.0, 1.5, 10, 9, 0.5, "ok"),
        ("big", "ratio", np.nan, np.nan, 10, 10, 0.5, "too few firms: only 3 are born"),
        ("giant", "mean", 3.0, 2.5, 500, 500, 0.851, "ok"),
        ("Acme Ltd", "mean", 4.0, 3.5, 1, 1, 1.0, "ok"),
    ],
    columns=COLUMNS,
)


def screened(frames=None, **options):
    screen = Screen(10, 0.85)
    return screen.screen({"estimates": ESTIMATES, **(frames or {})}, **options), screen.cells()


def test_the_thresholds_pass_and_what_lies_beyond_them_goes():
    frames, cells = screened()
    left = frames["estimates"]
    assert left[["estimate", "ci_low"]].dropna().to_numpy().tolist() == [[1.0, 0.5]]
    assert left["status"].tolist() == ["ok", SUPPRESSED, "too few firms: it needs more"]
    assert cells["suppressed_because"].tolist() == ["", FEW, "", DOMINATED, FEW]
    assert cells["n_firms"].tolist() == [10, 9, 10, 500, 1]
    assert "Acme Ltd" not in set(cells["group"])


def test_a_failing_group_leaves_every_frame_and_a_row_without_a_basis_fails():
    points = pd.DataFrame({"group": ["big", "big", "big", "giant"], "x": range(4), "n_firms": [20, 20, None, 20]})
    frames, _ = screened(
        {
            "points": points.assign(top_two_share=[0.2, None, 0.2, 0.2]),
            "bare": points[["group", "x"]],
            "curves": points,
        },
        modelled=["curves"],
    )
    assert frames["points"]["x"].tolist() == [0]
    assert frames["bare"].empty
    assert frames["curves"]["x"].tolist() == [0, 1, 2]


def test_a_small_count_cannot_be_had_from_the_ledger():
    rows = [("start", 0, 0, 53, 530), ("gaps", 3, 30, 50, 500), ("short", 20, 200, 30, 300)]
    ledger = pd.DataFrame(rows, columns=["rule", "firms_dropped", "rows_dropped", "firms_left", "rows_left"])
    left = screened({"dropped": ledger.assign(group="big")})[0]["dropped"]
    shown = left.drop(columns=["rule", "group"]).map(lambda value: None if isinstance(value, Cell) else value)
    assert shown.fillna(-1).to_numpy().tolist() == [[0, 0, -1, -1], [-1, -1, -1, -1], [20, 200, 30, 300]]


@given(st.lists(st.floats(0.1, 1e6), min_size=1))
def test_the_share_of_the_two_largest_agrees_with_sorting(sizes):
    assert top_two_share(sizes) == pytest.approx(sum(sorted(sizes)[-2:]) / sum(sizes))
