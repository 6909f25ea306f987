"""The rule files, as a Snakemake user reads and uses them."""

import ast
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from firmdyn.core.registry import contract
from firmdyn.core.resources import snakefile, workflow_root
from tests.test_layout import OWN_STUDIES

RULE_FILES = [*sorted((workflow_root() / "rules").glob("*.smk")), workflow_root() / "docs" / "gibrat" / "gibrat.smk"]


def rules_in(file):
    return dict(re.findall(r"^rule (\w+):\n((?:    .*\n)+)", file.read_text(), re.MULTILINE))


def snakemake(*words, cwd):
    command = [sys.executable, "-m", "snakemake", "--snakefile", snakefile(), *words]
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_every_rule_has_a_description_of_its_own(tmp_path):
    listed = dict(re.findall(r"^(\w+) \((.+)\)$", snakemake("--list-rules", cwd=tmp_path), re.MULTILINE))
    written = [name for file in RULE_FILES[:-1] for name in rules_in(file)]
    assert len(written) > 70
    assert len({listed[name] for name in written}) == len(written)


@pytest.mark.parametrize("file", RULE_FILES, ids=lambda file: file.name)
def test_a_rule_carries_the_digest_of_the_script_that_it_runs(file):
    for name, rule in rules_in(file).items():
        for script in re.findall(r'script:\s+"../workflow/scripts/(.+)"', rule):
            assert f'"{script}"' in rule.split(" code=")[1], name


@pytest.mark.parametrize("study", OWN_STUDIES)
def test_a_rule_names_the_settings_that_its_step_gets_in_memory(study):
    entries = [set(names) for names in contract(study).settings.STEPS.values()]
    text = (workflow_root() / "rules" / f"{study}.smk").read_text()
    calls = [ast.literal_eval(call) for call in re.findall(r"study_settings(\([^)]+\))", text)]
    assert calls
    for named, *settings in calls:
        assert named == study
        assert set(settings) == set().union(*(entry for entry in entries if entry <= set(settings)))


def test_snakemake_s_report_has_each_paper_s_tables_and_figures(small_run, tmp_path):
    results = shutil.copytree(small_run, tmp_path / "run") / "results"
    snakemake("--configfile", "logs/config.yaml", "--report", tmp_path / "report.zip", cwd=results)
    shutil.unpack_archive(tmp_path / "report.zip", tmp_path)
    page = (tmp_path / "report" / "report.html").read_text()
    categories = json.JSONDecoder().raw_decode(re.split(r"var categories\s*=\s*", page)[1])[0]
    for study in OWN_STUDIES:
        (files,) = categories[contract(study).paper].values()
        assert {Path(file).parts[1] for file in files} == {study}
    copied = {file.name for file in (tmp_path / "report").rglob("*.*")}
    assert {"figure_1.png", "table_3.html", "size_distributions.png"} <= copied
    assert not [name for name in copied if name.endswith(".parquet")]
