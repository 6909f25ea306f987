import numpy as np
import pandas as pd
import pytest

from firmdyn.core.config import load_config, read_yaml
from firmdyn.core.resources import workflow_root
from firmdyn.core.storage import read_origin
from firmdyn.studies.abbring_campbell.answer import answers
from firmdyn.studies.abbring_campbell.estimate import estimate
from tests.studies.abbring_campbell.helpers import STATIONARY, draw
from tests.studies.abbring_campbell.returns import filed, portal_text, serving, town

STUDY = "abbring_campbell"
LIGHT = {"draws": 12, "shard_size": 7, "table_draws": 20, "starts": 0, "histories": 2000, "profile_points": 3}
LIGHT |= {"bootstrap_models": ["stationary"], "null_draws": 3}


@pytest.fixture(scope="module")
def results(workflow):
    rows = town()
    for number, sales in enumerate(draw(STATIONARY, 150).sales, 1):
        receipts, first = 200_000 * np.exp(sales[np.isfinite(sales)]), 4 + number % 12
        own = filed(number, f"BAR {number}X", first + np.arange(len(receipts)), begin="04/01/2015")
        rows += [row | {"receipts": amount} for row, amount in zip(own, receipts, strict=True) if row["month"] < 24]
    body = portal_text(rows).encode()
    with serving((200, body, len(body))) as (url, _), pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", "127.0.0.1")
        datasets = {
            "bars": {"tax_returns": {"url": url, "complete_share": 0.5}, "studies": {STUDY: LIGHT}},
            "paper": {"published": True, "studies": {STUDY: {"replications": 10}}},
        }
        return workflow(datasets, seed=5)


def test_downloaded_returns_give_the_numbers_of_the_plain_function(results):
    expected = estimate(pd.read_parquet(results / "bars" / "panel.parquet"), seed=5, **LIGHT)
    pd.testing.assert_frame_equal(pd.read_parquet(results / "bars" / STUDY / "estimates.parquet"), expected)
    table = pd.read_csv(results / "bars" / STUDY / "tables" / "table_4.csv").set_index("Term")
    fitted = expected.query("model == 'stationary'").set_index("term").loc[table.index]
    assert set(fitted["n_firms"]) == {150}
    for heading, column in {
        "Estimate": "estimate",
        "Scores": "score_std_error",
        "Bootstrap": "bootstrap_std_error",
    }.items():
        assert table[heading].tolist() == pytest.approx(fitted[column].tolist(), abs=0)
    assert "Texas mixed-beverage tax returns from http://127.0.0.1" in table["data_origin"].iloc[0]


def test_published_tables_need_no_panel(results):
    assert read_origin(results / "paper" / STUDY / "comparisons.parquet").kind == "published"
    table = pd.read_csv(results / "paper" / STUDY / "tables" / "table_5.csv")
    assert table["Source"].tolist() == ["ours", "paper"] * 12


def test_report_shows_every_exhibit(results):
    report = (results / "report.html").read_text(encoding="utf-8")
    for title in [*(f"Table {number}." for number in range(1, 8)), "Figure 1.", "From tax returns to bars"]:
        assert title in report


def test_the_portals_sample_runs_as_it_is_and_says_why_it_has_no_cohort(firmdyn, public_data, tmp_path):
    target = "results/texas_portal_sample/panel.parquet"
    done = firmdyn("run", public_data / "texas_portal_sample.csv", "--", target, cwd=tmp_path)
    assert "too few complete months" in done.stdout
    assert answers(estimate(pd.read_parquet(tmp_path / target)))[0].sentence.startswith("No answer (no cohort")


@pytest.mark.parametrize("name", ["texas.yaml", "texas_portal.yaml"])
def test_the_texas_configs_are_valid(name):
    file = workflow_root() / "config" / name
    assert list(load_config(read_yaml(file), [file]).datasets["texas"].chosen()) == [STUDY]
