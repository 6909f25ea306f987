import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
import yaml

from firmdyn.core.registry import studies
from firmdyn.core.resources import workflow_root
from firmdyn.core.storage import read_origin, read_parquet
from firmdyn.reading.builtin import builtin_panel
from firmdyn.studies.huber_pfaffermayr.estimate import estimate
from tests.workflow.small_run import small_panel

STUDY = "huber_pfaffermayr"


def test_a_stata_file_with_its_own_names_runs_every_study_that_it_allows(firmdyn, tmp_path):
    panel = builtin_panel("Snmesp")[0][["firm", "year", "employment"]]
    panel.rename(columns={"firm": "id", "employment": "emp"}).to_stata(tmp_path / "spain.dta", write_index=False)
    said = firmdyn("run", "spain.dta", cwd=tmp_path).stdout
    assert "employment = emp (guessed)" in said
    assert "lentz_mortensen cannot run: it needs value_added" in said
    stored = read_parquet(tmp_path / "results" / "spain" / STUDY / "estimates.parquet")
    pd.testing.assert_frame_equal(stored, estimate(panel))
    assert "Nothing to be done" in firmdyn("run", "spain.dta", cwd=tmp_path).stdout


@pytest.mark.parametrize("study", studies())
def test_a_simulated_file_allows_its_study_and_stays_a_simulation(firmdyn, tmp_path, study):
    firmdyn("simulate", study, "--out", "firms.csv", "--firms", 300, cwd=tmp_path)
    found = json.loads(firmdyn("inspect", "firms.csv", "--json", cwd=tmp_path).stdout)
    assert found["firms"] == 300
    assert study in found["studies"]
    assert set(pd.read_csv(tmp_path / "firms.csv")["firmdyn_simulation"]) == {study}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,2000,5\na,2000,6\n", "row 3"),
        ("a,2000,5\na,2001,many\n", "row 3, column 'emp'"),
        ("a,2000,0\na,2001,0\n", "is empty"),
    ],
)
def test_a_faulty_file_exits_with_2_and_names_the_place(firmdyn, tmp_path, rows, message):
    (tmp_path / "firms.csv").write_text("id,year,emp\n" + rows)
    assert message in firmdyn("run", "firms.csv", "--study", STUDY, cwd=tmp_path, status=2).stderr


def test_the_config_of_init_is_valid_and_is_never_overwritten(firmdyn, tmp_path):
    firmdyn("init", "mine", cwd=tmp_path)
    assert "rule report" in firmdyn("run", "mine/config.yaml", "--", "--dry-run", cwd=tmp_path).stdout
    assert "exists already" in firmdyn("init", "mine", cwd=tmp_path, status=2).stderr


def test_another_workflow_can_import_this_one_as_a_module(tmp_path):
    page = (workflow_root() / "docs" / "cluster.md").read_text()
    (tmp_path / "Snakefile").write_text(page.split("```python\n")[1].split("```")[0])
    command = [sys.executable, "-m", "snakemake", "--cores", "1", f"results/uk/{STUDY}/sample.parquet"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert read_origin(tmp_path / command[-1]).kind == "public"


FORMS = {"written out": "docs/gibrat", "declared": "tests/released/declared", "by convention": "tests/released/gibrat"}


def install_gibrat(form, copy):
    example = workflow_root() / FORMS[form]
    for rules in example.glob("*.smk"):
        shutil.copy(rules, copy / "rules")
    if (example / "scripts").is_dir():
        shutil.copytree(example / "scripts", copy / "workflow" / "scripts" / "gibrat")
    return shutil.copytree(example / "gibrat", copy / "src" / "firmdyn" / "studies" / "gibrat")


@pytest.mark.parametrize(
    ("form", "file", "right", "wrong", "said"),
    [
        ("written out", "study.py", "assumes=", "assume=", "'assume'"),
        ("declared", "answer.py", "def answers", "def answer", "Did you mean 'answer'?"),
        ("by convention", "answer.py", "ASSUMES", "ASSUME", "Did you mean 'ASSUMES'?"),
    ],
)
def test_a_near_miss_in_a_new_study_is_refused(firmdyn, checkout, tmp_path, form, file, right, wrong, said):
    file = install_gibrat(form, checkout[0]) / file
    file.write_text(file.read_text().replace(right, wrong))
    assert said in firmdyn("init", "mine", cwd=tmp_path, env=checkout[1], status=2).stderr


@pytest.mark.parametrize("form", FORMS)
def test_a_new_study_runs_and_is_exported(firmdyn, checkout, tmp_path, form):
    copy, environment = checkout
    install_gibrat(form, copy)
    panel = small_panel().dropna(subset="birth_year")
    panel.to_parquet(tmp_path / "firms.parquet")
    dataset = {"path": "firms.parquet", "studies": ["gibrat"]}
    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"datasets": {"firms": dataset}}))
    firmdyn("run", "config.yaml", cwd=tmp_path, env=environment)
    firmdyn("export", cwd=tmp_path, env=environment)
    if form != "by convention":
        program = "import firmdyn; firmdyn.estimate('firms.parquet', 'gibrat').tidy().to_parquet('python.parquet')"
        subprocess.run([sys.executable, "-c", program], cwd=tmp_path, env=os.environ | environment, check=True)
        stored = read_parquet(tmp_path / "results" / "firms" / "gibrat" / "estimates.parquet")
        np.testing.assert_array_equal(pd.read_parquet(tmp_path / "python.parquet")["ci_low"], stored["ci_low"])

    rows = panel.assign(size=np.log(panel["employment"]), age=np.log1p(panel["year"] - panel["birth_year"]))
    rows = rows.merge(
        rows[["firm", "year", "size"]].assign(year=rows["year"] - 1), on=["firm", "year"], suffixes=["", "_next"]
    )
    fit = smf.ols("I(size_next - size) ~ size + age", rows).fit(
        cov_type="cluster", cov_kwds={"groups": pd.factorize(rows["firm"])[0]}
    )
    ours = read_parquet(tmp_path / "export" / "firms" / "gibrat" / "estimates.parquet")
    np.testing.assert_allclose(ours["estimate"], fit.params)
    np.testing.assert_allclose(ours["std_error"], fit.bse, rtol=0.2)
    assert "Gibrat (1931)" in (tmp_path / "export" / "report.html").read_text().split("<nav>")[0]


def test_inspect_turns_tax_returns_into_their_panel(firmdyn, public_data, tmp_path):
    found = json.loads(firmdyn("inspect", public_data / "texas_portal_sample.csv", "--json", cwd=tmp_path).stdout)
    assert found["rows"] == found["firms"] > 0
    assert "Not seen from birth" in found["lacking"]["abbring_campbell"], "one month of returns shows no birth"
