"""The presets against their sources, and what the checker and a spreadsheet are handed."""

import json

import numpy as np
import pandas as pd
import pytest

from firmdyn.core.options.disclosure import Disclosure
from firmdyn.core.storage import IN_MEMORY, write_csv
from firmdyn.disclosure.declaration import Sample
from firmdyn.disclosure.evidence import Evidence
from firmdyn.disclosure.export import export
from firmdyn.disclosure.panel_index import PanelIndex
from firmdyn.disclosure.rounding import rounded_count
from firmdyn.disclosure.suppression import DOMINATED, FEW
from firmdyn.reading.moment_files import read_csv
from tests.disclosure.planted import ordinary, write_run


@pytest.mark.parametrize(
    ("sizes", "rule"), [([45, 40, *[1] * 15], DOMINATED), ([5, 5, 5, 5, *[0] * 20], FEW), ([5] * 10, "")]
)
def test_sdclog_fails_a_share_at_the_limit_and_does_not_count_zeros(sizes, rule):
    panel = pd.DataFrame({"firm": range(len(sizes)), "year": 2000, "employment": 1.0, "sales": np.array(sizes, float)})
    sample = Sample("", PanelIndex.yearly(panel).rows(np.arange(len(sizes))), ["sales"])
    assert Evidence(Disclosure(rules="bundesbank")).failed_rule(sample) == rule
    assert Evidence(Disclosure()).failed_rule(sample) == ""


def test_the_census_rounding_shows_no_count_under_15_and_rounds_millions_to_even():
    rules = Disclosure(rules="census", min_firms=5)
    assert [rounded_count(count, rules) for count in (7, 14, 1_000_500, 1_001_500)] == [0, 0, 1_000_000, 1_002_000]


def test_the_checker_gets_the_risk_profile_and_each_reason_in_plain_words(tmp_path):
    export(write_run(tmp_path, ordinary(1), {"demography": {}}), tmp_path / "out", rules="census")
    checker = tmp_path / "out" / "checker"
    profile = json.loads((checker / "config.json").read_text())
    assert (profile["safe_threshold"], profile["safe_nk_k"], profile["safe_pratio_p"]) == (15, 0.85, 0.1)
    assert "do not release release.zip" in (checker / "README.md").read_text()
    suppressed = pd.read_csv(checker / "suppressed.csv")
    assert suppressed["suppressed_because"].nunique() > 2
    assert suppressed["in_plain_words"].str.endswith(".").all(skipna=False)
    assert "cannot be drawn" not in (checker / "withheld.csv").read_text()
    found = pd.read_csv(tmp_path / "out" / "firms" / "demography" / "estimates.csv")
    assert found[found["term"].str.startswith("re_entries.")]["estimate"].isna().all(), "zero is a count under 15"


def test_no_text_is_a_formula_and_all_of_it_reads_back(tmp_path):
    names = ["=1+1", "@sum", "-x", "+x", "'=1", "plain"]
    frame = pd.DataFrame({"group": names, "measure": names, "variant": pd.Categorical(names), "value": -1.5})
    write_csv(frame.assign(mixed=[*names[:5], -2.0]), tmp_path / "moments.csv", IN_MEMORY)
    written = pd.read_csv(tmp_path / "moments.csv")
    assert not written.drop(columns="value")[:5].stack().str.match("[=+@-]").any()
    again = read_csv(tmp_path / "moments.csv")
    assert [again[name].tolist() for name in ("group", "measure", "variant")] == [names] * 3
    assert (set(again["value"]), again["mixed"].iloc[-1]) == ({"-1.5"}, "-2.0")
