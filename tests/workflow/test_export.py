import re
import shutil

import pandas as pd
import pytest

from firmdyn.core.storage import read_parquet
from firmdyn.disclosure.declared import declaration
from firmdyn.studies.pugsley_sedlacek_sterk.method.moment_files import read_moments
from tests.workflow.small_run import DATASET, GROUPS, SETTINGS, TINY


@pytest.fixture(scope="module")
def export(firmdyn, small_run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    firmdyn("export", small_run / "results", cwd=folder)
    return folder / "export"


def released(export):
    return [file for file in export.rglob("*") if file.is_file() and file.parent.name != "checker"]


def test_no_firm_no_tiny_group_and_no_folder_of_this_machine_leaves(export, small_run):
    assert {file.name for file in released(export) if file.suffix == ".parquet"} == {"estimates.parquet"}
    for file in export.rglob("*.*"):
        text = read_parquet(file).to_csv() if file.suffix == ".parquet" else file.read_text(errors="replace")
        assert "secret-" not in text, file
        assert str(small_run) not in text, file
        assert file.parent.name == "checker" or not re.search(r"(&quot;|&#34;|\")tiny", text), file


@pytest.mark.parametrize("study", SETTINGS)
def test_what_passes_leaves_unchanged_with_its_tables_and_figures(export, small_run, study):
    inside, outside = (folder / DATASET / study for folder in (small_run / "results", export))
    key = ["group", "model", "term"]
    before, after = (read_parquet(folder / "estimates.parquet").set_index(key) for folder in (inside, outside))
    declared = declaration(study).tables["estimates"]
    passed = after["estimate"].dropna()
    passed = passed.drop(
        [*declared.count_terms, *declared.rounded_terms, *declared.share_terms], level="term", errors="ignore"
    )
    assert len(passed) > 10
    pd.testing.assert_series_equal(passed, before.loc[passed.index, "estimate"])
    assert before.loc[passed.index, "n_firms"].min() >= 10
    assert {file.name for file in (inside / "figures").iterdir()} == {
        file.name for file in (outside / "figures").iterdir()
    }
    assert (outside / "tables" / "summary.tex").is_file()


def test_the_checker_gets_each_cell_with_its_count(export):
    cells, suppressed = (pd.read_csv(export / "checker" / f"{name}.csv") for name in ("cells", "suppressed"))
    passed = cells[cells["suppressed_because"].isna() & (cells["n_firms"] > 0)]
    assert passed["n_firms"].min() >= 10
    assert passed["top_two_share"].max() <= 0.85
    assert TINY in set(suppressed["group"])
    assert suppressed["file"].str.endswith("densities").any()
    assert len(suppressed) == cells["suppressed_because"].count()


def test_moments_macros_and_readme_can_be_used(export):
    moments, _ = read_moments(export / DATASET / "pugsley_sedlacek_sterk" / "autocovariances.csv")
    assert set(moments["group"]) == set(GROUPS)
    names = re.findall(r"\\newcommand\{\\(.+?)\}", (export / "macros.tex").read_text())
    assert len(set(names)) == len(names) > 20
    assert all(re.fullmatch("[A-Za-z]+", name) for name in names)
    readme = (export / "README.md").read_text()
    for heading in ("Data availability", "Dataset list", "Computational req", "Instructions to", "List of tables"):
        assert f"## {heading}" in readme


@pytest.mark.parametrize("rule", [("--min-firms", 100_000), ("--top-two-share", 0.0001)])
def test_rules_that_no_group_meets_release_no_number(firmdyn, small_run, tmp_path, rule):
    firmdyn("export", small_run / "results", *rule, cwd=tmp_path)
    assert not (tmp_path / "export" / DATASET).exists()
    assert "newcommand" not in (tmp_path / "export" / "macros.tex").read_text()


def test_a_stricter_rule_thins_every_figure_and_table(firmdyn, small_run, tmp_path):
    firmdyn("export", small_run / "results", "--min-firms", 120, cwd=tmp_path)
    assert "cannot be drawn" not in (tmp_path / "export" / "checker" / "withheld.csv").read_text()
    moments = pd.read_csv(tmp_path / "export" / DATASET / "pugsley_sedlacek_sterk" / "autocovariances.csv")
    assert moments["n_firms"].min() >= 120
    assert "suppressed" in (tmp_path / "export" / DATASET / "klette_raknerud" / "tables" / "table_1.tex").read_text()


def test_it_refuses_a_used_folder_and_results_newer_than_their_report(firmdyn, small_run, export, tmp_path):
    assert (
        "is there already" in firmdyn("export", small_run / "results", "--out", export, cwd=tmp_path, status=2).stderr
    )
    assert "holds no finished run" in firmdyn("export", cwd=tmp_path, status=2).stderr
    results = shutil.copytree(small_run / "results", tmp_path / "results")
    shutil.copy(*(results / DATASET / study / "estimates.parquet" for study in list(SETTINGS)[:2]))
    assert "has changed since" in firmdyn("export", cwd=tmp_path, status=2).stderr
    assert not (tmp_path / "export").exists()
