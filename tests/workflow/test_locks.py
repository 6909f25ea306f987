import subprocess
import sys

import pytest
import yaml
from filelock import FileLock

from firmdyn.core.resources import snakefile
from firmdyn.runner.locks import holding_the_door

CONFIG = {"datasets": {"uk": {"builtin": "EmplUK", "studies": {"huber_pfaffermayr": {"draws": 0}}}}}
PANEL = "uk/panel.parquet"


def leave_lock(folder, output):
    locks = folder / ".snakemake" / "locks"
    locks.mkdir(parents=True)
    (locks / "0.input.lock").write_text("")
    (locks / "0.output.lock").write_text(f"{output}\n")
    return locks / "0.output.lock"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(CONFIG))
    return tmp_path


def test_a_run_on_another_host_keeps_its_config_and_can_be_unlocked(firmdyn, folder):
    results = folder / "results"
    notice = results / ".snakemake" / "firmdyn" / "owner.running"
    for file, text in {notice: "another-node 7", results / "logs" / "config.yaml": "live"}.items():
        file.parent.mkdir(parents=True)
        file.write_text(text)
    assert "A run on another-node" in firmdyn("run", "config.yaml", cwd=folder, status=2).stderr
    assert notice.exists()
    firmdyn("run", "config.yaml", "--", "--unlock", cwd=folder)
    assert not notice.exists()
    assert (results / "logs" / "config.yaml").read_text() == "live"
    firmdyn("run", "config.yaml", "--", f"results/{PANEL}", cwd=folder)
    assert not notice.exists()


@pytest.mark.parametrize("words", [["--list-rules"], [f"results/{PANEL}"]])
def test_another_workflow_s_lock_is_left_alone(folder, words):
    lock = leave_lock(folder, "reads/sample.bam")
    command = [sys.executable, "-m", "snakemake", *words, "-s", snakefile(), "-c1", "--configfile", "config.yaml"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    assert lock.exists()


def test_a_fault_in_the_data_is_not_tried_again(firmdyn, folder):
    (folder / "firms.csv").write_text("firm,year,employment\na,2000,5\na,2001,many\n")
    (folder / "config.yaml").write_text("datasets: {firms: {path: firms.csv, studies: [huber_pfaffermayr]}}")
    said = firmdyn("run", "config.yaml", "--", "--retries", 2, cwd=folder, status=2).stderr
    assert said.count("'many' is not a number") == 1
    assert "started" not in (folder / "results" / "firms" / "logs" / "panel.log").read_text()
    (folder / "firms.csv").write_text("firm,year,employment\na,2000,5\na,2001,6\n")
    firmdyn("run", "config.yaml", "--", "results/firms/panel.parquet", cwd=folder)


def test_the_slurm_profile_is_found_with_an_equals_sign_too(firmdyn, folder):
    for words in (["--profile", "slurm"], ["--profile=slurm"]):
        done = firmdyn("run", "config.yaml", "--", *words, "--list-rules", cwd=folder)
        assert "config/profiles/slurm" in done.stdout + done.stderr


def test_options_that_only_look_work_beside_a_run_and_leave_its_files_alone(firmdyn, folder):
    results = folder / "results"
    with holding_the_door(results), FileLock(results / ".snakemake" / "firmdyn" / "owner"):
        for option, shown in {"--dag": "digraph", "--summary": PANEL, "--list-rules": "read_panel"}.items():
            assert shown in firmdyn("run", "config.yaml", "--", option, cwd=folder).stdout
        for option in ("--touch", "--delete-all-output"):
            assert "Another run" in firmdyn("run", "config.yaml", "--", option, cwd=folder, status=2).stderr
    assert not (results / "logs").exists()


HOST = f"""
module firmdyn:
    snakefile: {snakefile()!r}
    config: {CONFIG!r}

use rule * from firmdyn as firmdyn_*

rule own:
    output: touch("own.txt")
"""


def test_beside_a_run_a_host_workflow_makes_its_own_targets_and_none_of_firmdyn_s(tmp_path):
    def make(target):
        command = [sys.executable, "-m", "snakemake", target, "--cores", "1", "--quiet", "all"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    (tmp_path / "Snakefile").write_text(HOST)
    with FileLock(tmp_path / ".snakemake" / "firmdyn" / "owner"):
        own, theirs = make("own.txt"), make(f"results/{PANEL}")
    assert (own.returncode, (tmp_path / "own.txt").exists()) == (0, True), own.stderr
    assert (theirs.returncode, "Another run is at work" in theirs.stderr) == (2, True), theirs.stderr
    assert "Traceback" not in theirs.stderr
    assert not [*tmp_path.glob("results/uk/*"), *tmp_path.glob(".snakemake/locks/*")]
