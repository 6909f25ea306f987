"""The headline's release is small, gives no firm away, and still gives the answer."""

import os
import subprocess

import numpy as np
import pandas as pd
import pytest
import yaml

import firmdyn
from firmdyn.core.resources import workflow_root
from firmdyn.disclosure.export import export
from firmdyn.studies.fixed_at_birth.groups import fit_tables
from firmdyn.studies.fixed_at_birth.method.moment_files import read_moments
from tests.disclosure import histories
from tests.disclosure.planted import write_run
from tests.workflow.small_run import FIRMDYN

STUDY = "fixed_at_birth"
QUICK = {"measures": ["employment"], "checks": False, "starts": 8, "forecasts": False}


def exported(folder, panel, **settings):
    """The estimates inside, those that were released, and those from the released moments, each by term."""
    results = write_run(folder, panel, {STUDY: QUICK | settings})
    said, out = export(results, folder / "export", exhibits=["estimates", "moments", "share_curves"]), folder / "export"
    again = fit_tables(read_moments(out / "firms" / STUDY / "moments.csv")[0], seed=1, starts=8, checks=False)
    found = [*(pd.read_parquet(x / "firms" / STUDY / "estimates.parquet") for x in (results, out)), again["estimates"]]
    return said, *(one.query("group == 'all' and model == 'employment'").set_index("term") for one in found)


def with_pareto_sizes(firms, seed):
    """Each firm's size is scaled by a draw with a tail as heavy as Zipf's."""
    panel = firmdyn.simulate(births=firms, seed=seed, incumbents=False, birth_years=True).drop(columns="sales")
    scale = 1 + np.random.default_rng(seed).pareto(0.9, firms)
    return panel.assign(employment=panel["employment"] * scale[pd.factorize(panel["firm"])[0]])


@pytest.mark.parametrize(
    "route", [pytest.param(x, marks=() if x == "collapses" else pytest.mark.slow) for x in histories.ROUTES]
)
def test_no_route_through_the_moments_gives_the_planted_firm(tmp_path, route):
    panel = histories.planted(route)
    said = export(write_run(tmp_path, panel, histories.SETTINGS), tmp_path / "export", exhibits=["moments"])
    assert histories.leaks(tmp_path / "export", panel) == []
    assert "no longer give the answer" not in said


@pytest.mark.slow
@pytest.mark.parametrize("route", histories.ROUTES)
def test_each_route_is_open_in_the_second_releases_export(tmp_path, route):
    archive = subprocess.run(["git", "-C", workflow_root(), "archive", "397b982"], capture_output=True, check=False)
    if archive.returncode:
        pytest.skip("this is no clone with the commit 397b982")
    if not (old := tmp_path.parent / "second_release").exists():
        old.mkdir()
        subprocess.run(["tar", "-x", "-C", old], input=archive.stdout, check=True)
    panel = histories.planted(route)
    panel.to_parquet(tmp_path / "firms.parquet")
    settings = {key: value for key, value in histories.SETTINGS[STUDY].items() if key != "forecasts"}
    config = {"datasets": {"firms": {"path": "firms.parquet", "studies": {STUDY: settings}}}}
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config))
    for words in (["run", "config.yaml", "--cores", "1"], ["export", "--exhibit", "moments"]):
        subprocess.run([FIRMDYN, *words], cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(old / "src")}, check=True)
    print(route, found := histories.leaks(tmp_path / "export", panel))
    assert found


def test_with_controls_and_missing_years_the_files_are_small_and_give_the_answer(tmp_path):
    panel = firmdyn.simulate(births=8000, characteristics=True, incumbents=False, birth_years=True)
    _, inside, _, outside = exported(tmp_path, panel.query("year != 2012"), controls=["legal_form", "founder_age"])
    for name in ("moments", "share_curves"):
        assert (
            pd.read_csv(tmp_path / "export/firms" / STUDY / f"{name}.csv").select_dtypes("number").count().sum() < 1000
        )
    for term, gap in {"foreseen.1": 0.002, "observed_share.10": 0.002, "ex_ante_share.10": 0.03}.items():
        assert outside["estimate"][term] == pytest.approx(inside["estimate"][term], abs=gap)
        assert "approximate" in outside["status"][term]
    assert not outside.index.str.startswith("survivor_share").any()


def test_a_giant_firm_withholds_only_the_sizes_in_levels(tmp_path):
    panel = firmdyn.simulate(births=3000, incumbents=False, birth_years=True)
    giant = panel["firm"] == panel.groupby("firm").size().idxmax()
    _, inside, released, outside = exported(
        tmp_path, panel.assign(employment=panel["employment"] * np.where(giant, 1e5, 1))
    )
    assert released["status"]["mean_size"].startswith("suppressed")
    assert released["estimate"]["ex_ante_share.10"] == round(inside["estimate"]["ex_ante_share.10"], 4)
    assert outside["estimate"]["headline_age"] == 10


def test_the_export_says_when_its_moments_no_longer_give_the_answer(tmp_path):
    said, *_ = exported(tmp_path, histories.planted("collapses"), age=7)
    assert "end at age 6" in said
    assert "no longer give the answer at age 7" in (tmp_path / "export" / "README.md").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("firms", [2000, 20_000])
def test_19_of_20_registers_with_pareto_sizes_keep_their_headline_and_usable_moments(tmp_path, firms):
    gaps, term = [], "ex_ante_share.10"
    for seed in range(20):
        said, inside, released, outside = exported(tmp_path / str(seed), with_pareto_sizes(firms, seed))
        if "no longer give" not in said and np.isfinite(released["estimate"][term]):
            gaps.append([abs(outside[x][term] - inside[x][term]) for x in ("estimate", "ci_low", "ci_high")])
    print(f"{firms}: {len(gaps)} are kept; median and largest gaps", np.quantile(gaps, [0.5, 1], axis=0).round(3))
    assert len(gaps) >= 19
