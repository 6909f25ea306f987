import pytest

from firmdyn.core.resources import published
from firmdyn.core.storage import Origin
from firmdyn.report.context import Context
from firmdyn.simulation import simulated_panel
from firmdyn.studies.huber_pfaffermayr.estimate import estimate
from firmdyn.studies.huber_pfaffermayr.exhibits.lookup import Lookup
from firmdyn.studies.huber_pfaffermayr.exhibits.tables import _descriptives, _printed_beside, _wald
from firmdyn.studies.huber_pfaffermayr.method._printed import printed_groups
from tests.studies.huber_pfaffermayr.helpers import tables_of

PAPER = published("huber_pfaffermayr")


@pytest.fixture(scope="module")
def panel():
    return simulated_panel("huber_pfaffermayr", PAPER, {"firms": 6000, "sectors": True}, seed=1)[0]


@pytest.fixture(scope="module")
def estimates(panel):
    return estimate(panel, by="sector", pooled=True, draws=2)


def test_the_printed_sectors_add_up_to_all_firms():
    firms = {group: row["firms"] for group, row in printed_groups(PAPER)["table_2"].items()}
    assert firms["manufacturing"] + firms["services"] == firms["all"] == 119_219
    for age in (group for group in firms if group.startswith("age")):
        assert firms[f"manufacturing, {age}"] + firms[f"services, {age}"] == firms[age]


def test_the_pooled_block_is_the_estimate_without_groups(panel, estimates):
    key = ["group", "model", "term"]
    alone = estimate(panel, draws=2).set_index(key)["estimate"]
    assert estimates.set_index(key)["estimate"][alone.index].tolist() == pytest.approx(alone.tolist(), nan_ok=True)


def test_only_a_significant_fall_has_stars(estimates):
    rows = tables_of(estimates)["table_3"].rows
    assert [row["Group"] for row in rows] == list(printed_groups(PAPER)["table_3"])
    for row in rows:
        expected = sum(row["W2"].value > limit for limit in (1.6424, 2.7055, 5.4119))
        assert row["p2"] == "*" * expected * (row["Δ third moment"].value < 0)
    assert {"", "***"} <= {row["p2"] for row in rows}


def test_simulated_firms_have_the_printed_numbers_beside_them(estimates):
    printed = _printed_beside(Context({}, PAPER, Origin("simulation", "a test"), {"sectors": True}))
    table = _wald(Lookup(estimates), "", printed["table_3"])
    assert (len(table.rows), table.rows[1]["W1"], table.rows[1]["p1"]) == (42, 1113.7, "***")
    assert "replicates nothing" in table.notes[-1]
    assert _descriptives(Lookup(estimates), printed["table_2"]).rows[0]["Variance, paper"] == 1.10
