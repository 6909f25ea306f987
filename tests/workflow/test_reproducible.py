"""For all five studies: the same numbers however the work is split, and only stale steps run again."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
import pytest
import yaml

from firmdyn.core.registry import part
from firmdyn.core.resources import workflow_root
from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from tests.workflow.small_run import DATASET, SEED, SETTINGS, rules_run

LAST = {"report", "no_failures", "all"}
each_study = pytest.mark.parametrize("study", SETTINGS)


@pytest.fixture
def run(small_run, tmp_path):
    return shutil.copytree(small_run, tmp_path / "run")


@pytest.fixture
def stale(firmdyn, run, checkout):
    """The rules that would run, in a copy of the run and of the code, both of which have moved."""
    return lambda: rules_run(firmdyn("run", "config.yaml", "--", "--dry-run", cwd=run, env=checkout[1]))


def change_config(run, change):
    config = yaml.safe_load((run / "config.yaml").read_text())
    change(config["datasets"])
    (run / "config.yaml").write_text(yaml.safe_dump(config))


def edit(checkout, study, module):
    with (checkout[0] / "src" / "firmdyn" / "studies" / study / f"{module}.py").open("a") as file:
        file.write("# edited\n")


@each_study
def test_two_cores_and_two_shards_give_the_numbers_of_one_plain_call(small_run, study):
    panel = read_parquet(small_run / "results" / DATASET / "panel.parquet")
    stored = read_parquet(small_run / "results" / DATASET / study / "estimates.parquet")
    expected = part(study, "estimate").estimate(panel, seed=SEED, **SETTINGS[study])
    assert stored["estimate"].count() > 10
    assert stored["bootstrap_draws"].max() >= 4
    pd.testing.assert_frame_equal(stored, expected, check_exact=True, check_dtype=False)


def test_touching_the_data_the_config_and_the_code_reruns_nothing(run, checkout, stale):
    for file in [*run.glob("*.*"), *checkout[0].rglob("*.*")]:
        os.utime(file)
    assert stale() == []


@each_study
def test_an_edited_estimator_reruns_its_study_and_the_report(checkout, stale, study):
    edit(checkout, study, "model")
    rules = set(stale())
    assert {f"fit_{study}", f"bootstrap_{study}", f"exhibits_{study}", "report"} <= rules
    assert all(rule.endswith(study) for rule in rules - LAST)


def test_an_edit_to_the_locks_or_to_the_moved_names_reruns_nothing(checkout, stale):
    for module in ("runner/locks", "runner/jobs", "_compat/moved", "_compat/moved_shared"):
        edit(checkout, "..", module)
    assert stale() == []


def test_an_edit_to_the_vector_instructions_reruns_the_fits_that_use_them(checkout, stale):
    edit(checkout, "..", "numerics/lanes")
    assert "fit_abbring_campbell" in stale()


def test_the_fit_reads_the_stored_helmert_transform(firmdyn, run):
    folder = run / "results" / DATASET / "klette_raknerud"
    before, series = read_parquet(folder / "point_estimates.parquet"), read_parquet(folder / "helmert.parquet")
    doubled = series.assign(**{name: 2 * series[name] for name in ("sales", "univariate")})
    write_parquet(doubled, folder / "helmert.parquet", read_origin(folder / "helmert.parquet"))
    firmdyn("run", "config.yaml", "--", folder / "point_estimates.parquet", cwd=run)
    is_variance = (before["term"] == "var_innovation") & (before["status"] == "ok")
    after = read_parquet(folder / "point_estimates.parquet")
    assert is_variance.any()
    assert list(after["estimate"][is_variance]) == pytest.approx(list(4 * before["estimate"][is_variance]), rel=1e-2)


def test_edited_figures_rerun_no_estimate(checkout, stale):
    for study in SETTINGS:
        edit(checkout, study, "exhibits/figures")
    assert set(stale()) == {f"exhibits_{study}" for study in SETTINGS} | LAST


def test_more_draws_reuse_the_finished_shards(run, stale):
    change_config(
        run,
        lambda datasets: [next(iter(datasets.values()))["studies"][study].update(draws=6) for study in SETTINGS],
    )
    steps = [f"{step}_{study}" for step in ("bootstrap", "estimates", "exhibits") for study in SETTINGS]
    assert stale() == sorted([*steps, *LAST])


def test_one_setting_reruns_only_the_steps_that_read_it(run, stale):
    change_config(
        run, lambda datasets: next(iter(datasets.values()))["studies"]["huber_pfaffermayr"].update(min_firms=31)
    )
    assert (
        set(stale()) == {f"{step}_huber_pfaffermayr" for step in ("fit", "bootstrap", "estimates", "exhibits")} | LAST
    )


def test_another_data_set_leaves_the_first_alone(run, stale):
    change_config(run, lambda datasets: datasets.update(uk={"builtin": "EmplUK", "studies": ["huber_pfaffermayr"]}))
    steps = [f"{step}_huber_pfaffermayr" for step in ("trim", "sample", "fit", "bootstrap", "estimates", "exhibits")]
    assert stale() == sorted(["builtin_panel", "judge_entry", "data_check", *steps, *LAST])


def test_changed_data_rerun_every_study_even_with_an_old_date(run, stale):
    file = run / "my {firms}.csv"
    file.write_text(file.read_text().replace("secret-", "hidden-"))
    os.utime(file, (0, 0))
    assert {"read_panel", *(f"fit_{study}" for study in SETTINGS)} <= set(stale())


def test_a_deleted_figure_comes_back_byte_for_byte_with_one_job(firmdyn, run):
    figures = [min((run / "results" / DATASET / study / "figures").glob("*.pdf")) for study in SETTINGS]
    before = {file: file.read_bytes() for figure in figures for file in figure.parent.iterdir()}
    for figure in figures:
        figure.unlink()
    done = firmdyn("run", "config.yaml", "--", *figures, cwd=run)
    assert rules_run(done) == sorted(f"exhibits_{study}" for study in SETTINGS)
    assert {file: file.read_bytes() for file in before} == before


def test_a_second_workflow_takes_cleaning_and_estimation_from_the_cache(firmdyn, small_run, tmp_path):
    study, cache = "huber_pfaffermayr", tmp_path / "cache"
    cache.mkdir()
    file = f"{DATASET}/{study}/estimates.parquet"
    for out in ("first", "second"):
        words = ["run", small_run / "config.yaml", "--out", out, "--", f"{out}/{file}", "--cache"]
        firmdyn(*words, cwd=tmp_path, env={"SNAKEMAKE_OUTPUT_CACHE": str(cache)})
    ran = [log.stem for log in (tmp_path / "second" / DATASET / "logs").rglob("*.log") if "finished" in log.read_text()]
    assert ran == ["estimates"]
    # Shards that the cache took for one another would have two distinct draws, not four.
    pd.testing.assert_frame_equal(read_parquet(tmp_path / "second" / file), read_parquet(small_run / "results" / file))


@pytest.mark.slow
@each_study
def test_code_that_was_just_compiled_gives_the_numbers_of_cached_code(tmp_path, study):
    script = (
        "import sys; from tests.workflow.small_run import *; from firmdyn.core.registry import part;"
        f"part({study!r}, 'estimate').estimate(small_panel(), **SETTINGS[{study!r}]).to_parquet(sys.argv[1])"
    )
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "empty")}
    for name in ("fresh", "cached"):
        subprocess.run(
            [sys.executable, "-c", script, tmp_path / name], cwd=workflow_root(), env=environment, check=True
        )
    pd.testing.assert_frame_equal(*(pd.read_parquet(tmp_path / name) for name in ("fresh", "cached")), check_exact=True)


def test_a_cache_that_every_user_can_enter_is_refused(firmdyn, tmp_path):
    (tmp_path / "config.yaml").write_text("datasets: {paper: {published: true, studies: {pugsley_sedlacek_sterk: {}}}}")
    with tempfile.TemporaryDirectory() as cache:  # The folders of pytest are closed to others.
        Path(cache).chmod(0o755)
        done = firmdyn(
            "run", "config.yaml", "--", "--cache", cwd=tmp_path, env={"SNAKEMAKE_OUTPUT_CACHE": cache}, status=2
        )
        assert "chmod 700" in done.stderr
        assert not list(Path(cache).iterdir())
