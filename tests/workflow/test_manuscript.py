"""What docs/manuscript.md promises."""

import os
import re
import shutil
import subprocess

import pandas as pd
import pytest

from firmdyn.core.resources import workflow_root
from firmdyn.core.storage import read_parquet
from tests.test_docs import blocks
from tests.workflow.small_run import DATASET, FIRMDYN

PAGE = workflow_root() / "docs" / "manuscript.md"


def run(*words, cwd):
    path = f"{FIRMDYN.parent}{os.pathsep}{os.environ['PATH']}"
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    done = subprocess.run(words, cwd=cwd, env=environment | {"PATH": path}, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_every_table_has_its_own_label_and_neither_flags_nor_odd_numbers(small_run):
    texts = [file.read_text() for file in (small_run / "results").rglob("tables/*.tex")]
    labels = [label for text in texts for label in re.findall(r"\\label\{([\w:-]+)\}", text, re.ASCII)]
    assert len(set(labels)) == len(labels) == len(texts) > 50
    assert re.findall(r"-(?:\{\})?-[a-z]+|\d\.0 (?:resamples|for|panels|draws)|\de[+-]\d", " ".join(texts)) == []


def test_every_study_has_its_estimates_as_csv_and_its_macros(small_run):
    files = list((small_run / "results" / DATASET).glob("*/estimates.parquet"))
    macros = (small_run / "results" / "overview" / "macros.tex").read_text()
    assert len(files) == 7
    for file in files:
        text = pd.read_csv(file.with_suffix(".csv"))
        pd.testing.assert_series_equal(text["estimate"], read_parquet(file)["estimate"], rtol=1e-12, atol=0)
        assert not text["group"].str.startswith("=").any()
        assert f", {file.parent.name}, " in macros
    names = re.findall(r"\\newcommand\{\\([A-Za-z]+)\}", macros)
    assert len(set(names)) == len(names) == macros.count("newcommand")


def test_changed_numbers_are_told_once_and_enter_no_other_file(firmdyn, small_run, tmp_path):
    results = shutil.copytree(small_run, tmp_path / "run") / "results"
    memory = results / "logs" / "headlines.json"
    memory.write_text(re.sub(r'(, persistence": ")[\d.]+', r"\g<1>0.123456", memory.read_text(), count=1))
    (results / "report.html").unlink()
    assert "persistence: was 0.123456" in " ".join(firmdyn("run", "config.yaml", cwd=results.parent).stdout.split())
    having = {file.name for file in results.rglob("*.*") if file.is_file() and b"was 0.123456" in file.read_bytes()}
    assert having == {"report.html", "changes.txt"}
    idle = firmdyn("run", "config.yaml", cwd=results.parent).stdout
    assert "Nothing to be done" in idle
    assert "0.123456" not in idle


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_example_manuscript_compiles(tmp_path):
    run("bash", "-euc", blocks(PAGE, "sh")[0], cwd=tmp_path)
    shutil.copy(PAGE.with_suffix("") / "paper.tex", tmp_path)
    for _ in range(2):
        said = run("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper", cwd=tmp_path)
    assert re.findall(r"undefined|multiply|Overfull|too large", said) == []


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_the_recipe_for_r_runs(firmdyn, tmp_path):
    firmdyn("simulate", "fixed_at_birth", "--out", "firms.csv", "--firms", 1000, cwd=tmp_path)
    (tmp_path / "recipe.R").write_text(blocks(PAGE, "r")[0])
    assert re.search(r"all +exit_rate +0\.\d+ +ok", run("Rscript", "recipe.R", cwd=tmp_path))
