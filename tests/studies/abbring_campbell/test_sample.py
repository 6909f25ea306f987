import numpy as np
import pandas as pd
import pytest

from firmdyn.core.errors import InputError
from firmdyn.studies.abbring_campbell.model import EXITED, SURVIVED, UNKNOWN
from firmdyn.studies.abbring_campbell.sample import build_sample

NAN = np.nan


def panel_of(monthly=False, **firms):
    """Each firm's sales by period; None is no row. The firm `old` is there throughout."""
    firms = {"old": [9] * max(map(len, firms.values())), **firms}
    rows = [(firm, t, float(x)) for firm, sales in firms.items() for t, x in enumerate(sales) if x is not None]
    panel = pd.DataFrame(rows, columns=["firm", "year", "sales"])
    period = panel["year"] + 9
    return panel.assign(year=2000 + period // 12, month=period % 12 + 1) if monthly else panel


def lives(panel, **settings):
    sample = build_sample(panel, **settings)[0].groupby("firm")
    return {firm: (len(rows), rows["fate"].iloc[0]) for firm, rows in sample}


@pytest.mark.parametrize("monthly", [False, True])
def test_each_kind_of_history_gets_its_fate(monthly):
    panel = panel_of(
        monthly,
        exits=[None, 1, 2, None, None, None, None],
        goes_to_zero=[0, 1, 2, 0, 0, 0, 0],
        at_the_end=[None, None, None, None, None, 1, 2],
        outlives=[None, 1, 2, 3, 4, 5, None],
        returns=[None, 1, None, 3, 4, 5, 6],
        hole=[None, 1, 2, NAN, 4, None, None],
        fades=[None, 1, 2, NAN, None, None, None],
    )
    assert lives(panel.sample(frac=1, random_state=1), horizon=3) == {
        "exits": (2, EXITED),
        "goes_to_zero": (2, EXITED),
        "at_the_end": (2, UNKNOWN),
        "outlives": (4, SURVIVED),
        "hole": (2, SURVIVED),
        "fades": (2, EXITED),
    }
    assert lives(panel.assign(employment=1.0), horizon=3)["fades"] == (2, UNKNOWN)
    ledger = build_sample(panel, horizon=3)[1].set_index("rule")
    assert ledger.loc[["Not seen from birth", "Shut down and returned"], "firms_dropped"].tolist() == [1, 1]
    assert ledger["rows_dropped"].sum() + ledger["rows_left"].iloc[-1] == len(panel)
    assert set(ledger["period"]) == {"month" if monthly else "year"}


def test_a_period_that_the_panel_skips_makes_no_birth_and_no_exit():
    panel = panel_of(before=[None, 1, 2, 3, None, None], after=[None, None, None, 1, 2, 3])
    assert lives(panel[panel["year"] != 3]) == {"before": (2, UNKNOWN)}


def test_a_stated_birth_year_decides_who_is_new():
    panel = panel_of(first=[1, 2, 3], enters_old=[None, 1, 2])
    assert set(lives(panel.assign(birth_year=panel["firm"].map({"first": 0, "enters_old": -5})))) == {"first"}


def test_relative_sales_remove_what_all_firms_share():
    panel = panel_of(a=[None, 1, 2, 3], b=[None, 5, 4, 7]).rename(columns={"sales": "employment"})
    inflated = panel.assign(employment=panel["employment"] * 1.5 ** panel["year"])
    plain, deflated = (build_sample(one, measure="employment", relative_to="period")[0] for one in (panel, inflated))
    np.testing.assert_allclose(plain["log_sales"], deflated["log_sales"])


@pytest.mark.parametrize(
    ("change", "settings", "message"),
    [
        (lambda panel: pd.concat([panel, panel.tail(1)]), {}, "Firm a, year 2000, month 12: this period has two rows"),
        (lambda panel: panel.assign(month=panel["month"] + 1), {}, "month 13: every row needs"),
        (lambda panel: panel.drop(columns="sales"), {}, "needs the column sales"),
        (lambda panel: panel, {"relative_to": "region"}, "needs the column region"),
    ],
)
def test_a_faulty_panel_is_refused_with_the_place(change, settings, message):
    with pytest.raises(InputError, match=message):
        build_sample(change(panel_of(True, a=[None, 1, 2])), **settings)
