import os
import random
import re
import resource
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pandas as pd
import pytest
import yaml

from firmdyn.core.errors import InputError
from firmdyn.core.storage import read_parquet
from firmdyn.disclosure.export import export
from tests.workflow.small_run import DATASET, FIRMDYN, write_small_run

STUDY = "huber_pfaffermayr"
UK = {"builtin": "EmplUK", "studies": {STUDY: {"draws": 20, "shard_size": 10}}}


def start(folder):
    return subprocess.Popen(
        [FIRMDYN, "run", "config.yaml"], cwd=folder, start_new_session=True, stdout=subprocess.DEVNULL
    )


def finished_logs(results):
    """The log of each job that Snakemake says it has finished."""
    said = (results / "logs" / "snakemake.log").read_text() if (results / "logs" / "snakemake.log").exists() else ""
    logs = {number: log for log, number in re.findall(r"log: (.+)\n\s+jobid: (\d+)", said)}
    return {logs[number] for number in re.findall(r"Finished jobid: (\d+)", said) if number in logs}


def survives_kills(firmdyn, folder, kills):
    """Kill the whole run, or only its front door, at random moments. Returns the number of kills that hit."""
    generator, results, finished, hits = random.Random(1), folder / "results", {}, 0
    for attempt in range(kills):
        (results / "logs" / "snakemake.log").unlink(missing_ok=True)
        with start(folder) as process, suppress(ProcessLookupError):
            while attempt % 2 == 0 and process.poll() is None and not finished_logs(results):
                time.sleep(0.01)  # so that the run gets on, however slow the machine
            with suppress(subprocess.TimeoutExpired):
                assert process.wait(generator.uniform(0, 3)) == 0
            (os.kill if attempt % 3 == 2 else os.killpg)(process.pid, signal.SIGKILL)
        hits += process.returncode != 0
        time.sleep(0.5)
        for file in results.rglob("[!.]*.parquet"):
            read_parquet(file)
        finished = {log: (results / log).stat().st_mtime_ns for log in finished_logs(results)} | finished
    firmdyn("run", "config.yaml", cwd=folder)
    assert finished
    assert {log: (results / log).stat().st_mtime_ns for log in finished} == finished
    assert not list(results.rglob("*.partial"))
    return hits


def test_a_killed_run_goes_on_to_the_same_numbers(firmdyn, workflow, tmp_path):
    expected = read_parquet(workflow({"uk": UK}) / "uk" / STUDY / "estimates.parquet")
    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"datasets": {"uk": UK}}))
    with start(tmp_path) as first:
        while not (tmp_path / "results" / "uk" / "panel.parquet").exists():
            assert first.poll() is None
            time.sleep(0.05)
        assert "Another run is at work" in firmdyn("run", "config.yaml", cwd=tmp_path, status=2).stderr
        os.killpg(first.pid, signal.SIGKILL)
    assert (tmp_path / "results" / ".snakemake" / "firmdyn" / "owner.running").exists()
    survives_kills(firmdyn, tmp_path, kills=3)
    pd.testing.assert_frame_equal(read_parquet(tmp_path / "results" / "uk" / STUDY / "estimates.parquet"), expected)


@pytest.mark.slow
def test_all_studies_survive_twenty_kills(firmdyn, small_run, tmp_path):
    write_small_run(tmp_path)
    assert survives_kills(firmdyn, tmp_path, kills=20) == 20
    files = sorted((small_run / "results" / DATASET).glob("*/estimates.parquet"))
    assert len(files) == 7
    for file in files:
        pd.testing.assert_frame_equal(
            read_parquet(tmp_path / file.relative_to(small_run)), read_parquet(file), check_exact=True
        )


def test_a_write_that_fails_is_explained_and_leaves_no_part_of_a_file(firmdyn, tmp_path):
    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))

    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"datasets": {"es": {**UK, "builtin": "Snmesp"}}}))
    done = firmdyn("run", "config.yaml", cwd=tmp_path, status=2, preexec_fn=little_room)
    assert re.search(r"es/panel\.parquet: File too large\. Check .* not full", done.stderr)
    assert [file.name for file in (tmp_path / "results" / "es").iterdir()] == ["logs"]


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write anywhere")
def test_a_read_only_folder_is_explained(firmdyn, tmp_path):
    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"datasets": {"uk": UK}}))
    (tmp_path / "results").mkdir(0o555)
    assert "Permission denied. Check" in firmdyn("run", "config.yaml", cwd=tmp_path, status=2).stderr


def test_a_failing_study_stops_no_other_and_its_old_numbers_leave_the_report(workflow, tmp_path):
    def run(measure, status):
        klette = {"measures": [measure], "draws": 0, "starts": 0}
        datasets = {"uk": {**UK, "studies": {STUDY: {"draws": 0}, "klette_raknerud": klette}}}
        return (workflow(datasets, folder=tmp_path, status=status) / "report.html").read_text()

    loadings = "Loadings in the one-factor model"
    assert loadings in run("employment", 0)
    report = run("materials", 2)
    assert re.search(r"Failed: uk, Klette.*trim_klette_raknerud: The study needs the column materials", report)
    assert "Wald tests of convergence</figcaption>" in report
    assert loadings not in report
    assert "<b>Failed" not in (report := run("employment", 0))
    assert loadings in report


def test_a_group_whose_fit_breaks_stops_no_other_and_fails_the_run(firmdyn, checkout, tmp_path):
    with (checkout[0] / "src" / "firmdyn" / "studies" / STUDY / "method" / "fit.py").open("a") as file:
        file.write("\n_fit = fit\nfit = lambda rows, **k: _fit(rows, **k) if set(rows['group']) != {'4'} else 1 / 0\n")
    dataset = {"builtin": "EmplUK", "studies": {STUDY: {"by": "industry", "min_firms": 10, "draws": 0}}}
    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"datasets": {"uk": dataset}}))
    for _ in range(2):
        assert (
            "Group 4 failed: ZeroDivisionError"
            in firmdyn("run", "config.yaml", cwd=tmp_path, env=checkout[1], status=1).stderr
        )
    estimates = read_parquet(tmp_path / "results" / "uk" / STUDY / "estimates.parquet").query("term == 'persistence'")
    assert estimates["estimate"].count() > 3
    assert "Group 4 failed" in (tmp_path / "results" / "report.html").read_text()


TWO_ROWS = "firm,year,employment\na,2000,5\na,2001,{}\n"
ONE_FILE = "datasets: {firms: {path: firms.csv, studies: [huber_pfaffermayr]}}"
SWAP = """
import os, sys
if sys.orig_argv[-1].endswith(".read.py"):
    os.replace("../other.csv", "../firms.csv")
"""
"""Python runs this as it starts, so the file is replaced once the run has planned the job that reads it."""


def test_a_file_that_is_replaced_during_a_run_and_put_back_gives_its_own_panel(firmdyn, tmp_path):
    files = {"firms.csv": TWO_ROWS.format(6), "other.csv": TWO_ROWS.format(9), "config.yaml": ONE_FILE}
    for name, text in {**files, "sitecustomize.py": SWAP}.items():
        (tmp_path / name).write_text(text)
    words = ["run", "config.yaml", "--", "results/firms/panel.parquet"]
    swapping = {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path[1:]])}
    assert "firms.csv changed while the run" in firmdyn(*words, cwd=tmp_path, env=swapping, status=2).stderr
    (tmp_path / "firms.csv").write_text(files["firms.csv"])
    firmdyn(*words, cwd=tmp_path)
    assert list(read_parquet(tmp_path / words[-1])["employment"]) == [5, 6]


def test_a_rerun_that_fails_on_the_only_data_set_leaves_no_old_number_in_the_report(firmdyn, small_run, tmp_path):
    results = shutil.copytree(small_run, tmp_path / "run") / "results"
    shown = "Wald tests of convergence"
    assert shown in (results / "report.html").read_text()
    (results.parent / "my {firms}.csv").write_text(TWO_ROWS.format("many"))
    assert "says what failed" in firmdyn("run", "config.yaml", cwd=results.parent, status=2).stdout
    report = (results / "report.html").read_text()
    assert "is not a number" in report
    assert f"{shown}</figcaption>" not in report
    assert "\\newcommand" not in (results / "overview" / "macros.tex").read_text()
    with pytest.raises(InputError, match="Every step of the last run"):
        export(results, tmp_path / "export")


@pytest.mark.parametrize(
    "words",
    [[], pytest.param(["--", "--keep-going"], marks=pytest.mark.slow)],
    ids=["quiet", "with Snakemake's messages"],
)
def test_ctrl_c_prints_no_traceback(tmp_path, words):
    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"datasets": {"uk": UK}}))
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True, "start_new_session": True}
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # A background shell ignores it.
    with subprocess.Popen([FIRMDYN, "run", "config.yaml", *words], cwd=tmp_path, **options) as run:
        while not (tmp_path / "results" / "uk" / "logs" / "panel.log").exists():
            assert run.poll() is None
            time.sleep(0.01)
        os.killpg(run.pid, signal.SIGINT)
        said = run.communicate()[0]
    assert (run.returncode, "Traceback" in said) == (130, False), said
    assert said.endswith("interrupted. The same command goes on from here.\n")


def test_a_home_folder_that_cannot_be_written_to_is_not_needed(firmdyn, tmp_path):
    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"datasets": {"uk": UK}}))
    home = tmp_path / "config.yaml" / "home"  # Even root can make no folder inside a file.
    environment = {"HOME": str(home), "XDG_CACHE_HOME": str(home / ".cache")}
    firmdyn("run", "config.yaml", "--", "results/uk/panel.parquet", cwd=tmp_path, env=environment)
    assert len(read_parquet(tmp_path / "results" / "uk" / "panel.parquet")) > 1000


def test_a_file_and_a_folder_may_have_a_word_in_angle_brackets(firmdyn, tmp_path):
    (tmp_path / "firms<new>.csv").write_text(TWO_ROWS.format(6))
    panel = "<old>/firms(new)/panel.parquet"
    firmdyn("run", "firms<new>.csv", "--out", "<old>", "--", panel, cwd=tmp_path)
    assert len(read_parquet(tmp_path / panel)) == 2
