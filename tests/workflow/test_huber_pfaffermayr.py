import pandas as pd
import pytest

from firmdyn.core.storage import read_origin
from firmdyn.reading.builtin import builtin_panel
from firmdyn.studies.huber_pfaffermayr.estimate import estimate
from firmdyn.studies.huber_pfaffermayr.method.monte_carlo import count_rejections

STUDY = "huber_pfaffermayr"


@pytest.fixture(scope="module")
def results(workflow):
    datasets = {
        "uk": {"builtin": "EmplUK", "studies": {STUDY: {"size_classes": [0.25], "draws": 20, "shard_size": 12}}},
        "paper": {"published": True, "studies": {STUDY: {"replications": 12, "replications_per_shard": 7}}},
    }
    return workflow(datasets, seed=5)


def test_sharded_workflow_gives_the_numbers_of_the_plain_function(results):
    expected = estimate(builtin_panel("EmplUK")[0], seed=5, size_classes=[0.25], draws=20)
    pd.testing.assert_frame_equal(pd.read_parquet(results / "uk" / STUDY / "estimates.parquet"), expected)
    table = pd.read_csv(results / "uk" / STUDY / "tables" / "table_3.csv")
    assert table["W1"].item() == pytest.approx(
        expected.set_index(["model", "term"])["estimate"]["gmm", "wald_variance"]
    )
    assert "Dummies: industry." in table["notes"].item()


def test_table_1_needs_no_panel_and_says_that_it_is_simulated(results):
    folder = results / "paper" / STUDY
    rates = pd.read_parquet(folder / "rejection_rates.parquet")
    assert rates["rejections"].tolist() == count_rejections(5, range(12))["rejections"].tolist()
    assert rates["published"].count() == 216
    assert len(pd.read_csv(folder / "tables" / "table_1.csv")) == 2 * 36
    assert read_origin(folder / "rejection_rates.parquet").kind == "simulation"


def test_report_shows_the_tables_and_both_figures(results):
    report = (results / "report.html").read_text(encoding="utf-8")
    for title in ("Table 1.", "Table 2.", "Table 3.", "Power of the Wald tests", "Initial and final size"):
        assert title in report
