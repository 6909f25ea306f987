"""What the reader and the verdict on births mean for the studies' estimates."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from firmdyn.core.registry import part, studies
from firmdyn.inference.estimates import OK, SHARE
from firmdyn.panel.births.entry import with_entry
from firmdyn.reading.read import read_panel
from firmdyn.studies.lentz_mortensen.method.observed import observe
from firmdyn.studies.lentz_mortensen.sample import build_sample
from tests.panel.registers import as_quarters, as_rectangle, register

QUICK = {
    "fixed_at_birth": {"measures": ["sales"], "checks": False, "age": 4},
    "klette_raknerud": {"measures": ["sales"], "draws": 0, "starts": 0},
    "huber_pfaffermayr": {"draws": 0},
    "pugsley_sedlacek_sterk": {"draws": 0, "starts": 0},
}
YEARLY = [name for name in QUICK if name in studies()]


def estimates(study, panel):
    if study == "lentz_mortensen":  # its fit is slow, and depends on the panel only through these
        return observe(build_sample(panel), resamples=20, seed=1, min_firms=50).description
    return part(study, "estimate").estimate(panel, **QUICK[study])


def sentences(study, found):
    return " ".join(answer.sentence for answer in part(study, "answer").answers(found))


def with_wages(panel):
    return panel.assign(value_added=panel["sales"] / 2, wage_bill=panel["employment"] * 40)


def assert_same(found, expected):
    pd.testing.assert_frame_equal(
        found[["group", "model", "term", "status"]], expected[["group", "model", "term", "status"]]
    )
    np.testing.assert_allclose(found["estimate"], expected["estimate"], rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("study", [*YEARLY, "lentz_mortensen"])
@settings(max_examples=1, deadline=None)
@given(seed=st.integers(1, 1000), filler=st.sampled_from([np.nan, 0.0]))
def test_the_shape_of_the_file_changes_no_estimate(tmp_path_factory, study, seed, filler):
    panel = with_wages(register(seed, births=50, years=7)).sample(frac=0.98, random_state=seed)
    others = panel.sample(frac=0.3, random_state=seed).assign(year=lambda rows: rows["year"] - 1, kind="other")
    path = tmp_path_factory.mktemp("shapes") / "firms.parquet"

    def read(rows, **options):
        rows.to_parquet(path)
        return estimates(study, read_panel(path, **options).frame)

    expected = read(panel)
    assert expected["estimate"].notna().sum() > 5
    assert_same(read(as_rectangle(panel, filler)), expected)
    assert_same(read(as_quarters(panel)), expected)
    assert_same(read(pd.concat([others, panel.assign(kind="own")]), where="kind=own"), expected)


@pytest.mark.parametrize("study", [name for name in YEARLY if name in ("fixed_at_birth", "klette_raknerud")])
def test_inflation_changes_no_estimate(study):
    panel = register(births=50, years=7)
    prices = np.cumprod([1, 1.1, 1.9, 1.05, 1.4, 1.2, 1.0])[panel["year"] - 2000]
    both = estimates(study, panel.assign(sales=panel["sales"] * prices)), estimates(study, panel)
    # These three describe the sizes as the file has them.
    assert_same(*(found.query("term not in ['mean_size', 'sd_log_size', 'mean_first_size']") for found in both))


@pytest.mark.parametrize("study", YEARLY)
def test_an_answer_says_that_it_takes_entry_for_birth_and_gives_no_share_against_the_evidence(study):
    assert "first appearance is taken as its birth: --entry" in sentences(study, estimates(study, register(years=7)))
    census = register(births=150, years=7).query("employment >= 12")
    found = estimates(study, census)
    assert not (found["term"].str.startswith((SHARE, "floor.", "twin_share.")) & (found["status"] == OK)).any()
    assert all(words in sentences(study, found) for words in ("floor of 12", "--entry birth"))
    assert "may not be birth" not in sentences(study, estimates(study, with_entry(census, "birth")))


def test_autocovariances_by_doubtful_ages_are_not_exported():
    study, census = "pugsley_sedlacek_sterk", register(births=150, years=7).query("employment >= 12")
    assert part(study, "release").moment_files({"estimates": estimates(study, census)}) == {}


def test_abbring_campbell_takes_out_inflation_by_default_and_lentz_mortensen_finds_it():
    build = part("abbring_campbell", "sample").build_sample
    real, nominal = register(), register(inflation=0.3)
    sample, ledger = build(nominal)
    np.testing.assert_allclose(sample["log_sales"], build(real, relative_to="period")[0]["log_sales"], atol=1e-9)
    assert ("inflation" in ledger, "inflation" in build(real)[1]) == (True, False)
    quick = {"models": ["stationary"], "horizon": 3, "starts": 0, "draws": 0, "table_draws": 0, "histories": 1000}
    found = part("abbring_campbell", "estimate").estimate(nominal, **quick)
    assert "Sales look nominal" in sentences("abbring_campbell", found)
    rates = [estimates("lentz_mortensen", with_wages(panel)).query("term == 'inflation'") for panel in (real, nominal)]
    assert [rate["estimate"].round(1).tolist() for rate in rates] == [[], [0.3]]
