"""Each archive is a run of one release on simulated firms, without its tables and figures."""

import lzma
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

from firmdyn.core.config import load_config
from firmdyn.core.plan import read_plan
from firmdyn.core.registry import contract
from firmdyn.core.resources import snakefile
from firmdyn.core.storage import read_origin, read_parquet
from firmdyn.disclosure.declared import declaration
from firmdyn.disclosure.export import export
from firmdyn.studies.fixed_at_birth.groups import fit_tables
from firmdyn.studies.fixed_at_birth.method.moment_files import read_moments

STUDIES = {"results_1bddf94": 5, "results_397b982": 6}


@pytest.fixture(scope="module", params=STUDIES)
def results(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param, numbered=False)
    shutil.unpack_archive(Path(__file__).with_name(f"{request.param}.tar.xz"), folder)
    return folder / "results"


def test_its_config_and_every_stored_table_open_whole(results):
    config = load_config(yaml.safe_load((results.parent / "config.yaml").read_text()))
    assert len(config.datasets["firms"].chosen()) == STUDIES[results.parent.name]
    files = list(results.rglob("*.parquet"))
    assert len(files) > 40
    for file in files:
        assert read_parquet(file).shape == pd.read_parquet(file).shape
        assert read_origin(file).kind in ("simulation", "published")


def test_its_estimates_give_answers_and_an_export_with_the_same_numbers(results, tmp_path):
    expected, results = STUDIES[results.parent.name], Path(shutil.copytree(results, tmp_path / "results"))
    for file in (results / file for part in read_plan(results).parts for file in part.files):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch()  # the export wants them there, and draws its own
    export(results, tmp_path / "export")
    studies = [part.name for part in read_plan(results).parts if part.file("estimates.parquet")]
    assert len(studies) == expected
    for name in studies:
        stored, study = read_parquet(results / "firms" / name / "estimates.parquet"), contract(name)
        assert all(answer.sentence for answer in study.load(study.answers)(stored))
        released = read_parquet(tmp_path / "export" / "firms" / name / "estimates.parquet").dropna(subset="estimate")
        both = released.merge(stored, on=["group", "model", "term"])
        if name == "fixed_at_birth":  # it releases four digits
            is_whole = both["estimate_y"] % 1 == 0
            both["estimate_y"] = both["estimate_y"].where(
                is_whole, both["estimate_y"].map("{:.4g}".format).astype(float)
            )
        declared, gap = declaration(name).tables["estimates"], (both["estimate_x"] - both["estimate_y"]).abs()
        is_rounded = both["term"].isin([*declared.count_terms, *declared.rounded_terms, *declared.share_terms])
        assert (~is_rounded).sum() > 20
        assert (gap <= 5 * is_rounded).all()
        assert (tmp_path / "export" / "firms" / name / "tables" / "summary.csv").is_file()


def test_every_rule_keeps_its_name(tmp_path):
    command = [sys.executable, "-m", "snakemake", "--list-rules", "--snakefile", snakefile()]
    listed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert set(Path(__file__).with_name("rules.txt").read_text().split()) <= set(listed.split())


def test_a_file_of_moments_from_the_second_release_gives_its_results(tmp_path):
    packed = Path(__file__).with_name("coal_moments_397b982.csv.xz")
    (tmp_path / "moments.csv").write_bytes(lzma.decompress(packed.read_bytes()))
    found = fit_tables(read_moments(tmp_path / "moments.csv")[0], seed=1, checks=False)["estimates"]
    tons = found[found["model"] == "sales"].set_index("term")["estimate"]
    assert tons[["general_share", "foreseen.1"]].tolist() == pytest.approx([0.73, 0.545], abs=0.01)
