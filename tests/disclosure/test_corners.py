"""One firm in a corner of a panel: no study's export may give it away."""

import os
import subprocess

import pytest
import yaml

from firmdyn.core.resources import workflow_root
from firmdyn.disclosure.export import export
from tests.disclosure.attack import leaks, released_sums
from tests.disclosure.planted import CORNERS, with_planted, write_run
from tests.workflow.small_run import FIRMDYN

QUICK = {("seen once", 1)}
CASES = [
    pytest.param(corner, seed, marks=() if (corner, seed) in QUICK else pytest.mark.slow)
    for corner in CORNERS
    for seed in (1, 2)
]


@pytest.mark.parametrize(("corner", "seed"), CASES)
def test_no_difference_of_released_sums_gives_the_planted_firm(tmp_path, corner, seed):
    panel, studies = with_planted(corner, seed)
    results = write_run(tmp_path, panel, studies)
    export(results, tmp_path / "export")
    assert leaks(tmp_path / "export", results, panel) == []
    assert released_sums(tmp_path / "export", results)
    assert "cannot be drawn" not in (tmp_path / "export" / "checker" / "withheld.csv").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("corner", ["industry", "age group"])
def test_the_same_attack_succeeds_on_the_first_releases_export(tmp_path, corner):
    archive = subprocess.run(["git", "-C", workflow_root(), "archive", "1bddf94"], capture_output=True, check=False)
    if archive.returncode:
        pytest.skip("this is no clone with the commit 1bddf94")
    first = tmp_path.parent / "first_release"
    if not first.exists():
        first.mkdir()
        subprocess.run(["tar", "-x", "-C", first], input=archive.stdout, check=True)
    panel, studies = with_planted(corner, 1)
    del studies["fixed_at_birth"], studies["abbring_campbell"]["relative_to"]
    panel.to_parquet(tmp_path / "firms.parquet")
    config = {"datasets": {"firms": {"path": "firms.parquet", "studies": studies}}}
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config))
    for words in (["run", "config.yaml", "--cores", "1"], ["export"]):
        subprocess.run([FIRMDYN, *words], cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(first / "src")}, check=True)
    found = leaks(tmp_path / "export", tmp_path / "results", panel)
    print(corner, found)
    assert any(", by a difference" in leak or ", from a " in leak for leak in found)
