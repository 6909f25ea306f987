import re
import subprocess
import sys

import pytest

from firmdyn.core.registry import studies
from firmdyn.core.resources import snakefile, workflow_root
from firmdyn.runner.digests import PACKAGE, code_digest, imported_files


def studies_imported_by(folder):
    reached = [file.relative_to(PACKAGE).parts for file in imported_files(*folder.rglob("*.py"))]
    return {parts[1] for parts in reached if parts[0] == "studies" and len(parts) > 2}


@pytest.mark.parametrize("name", studies())
def test_a_study_imports_no_other(name):
    assert studies_imported_by(PACKAGE / "studies" / name) == {name}


@pytest.mark.parametrize("name", ["panel", "inference", "report"])
def test_a_shared_package_imports_no_study(name):
    assert not studies_imported_by(PACKAGE / name)


@pytest.mark.parametrize("name", ["panel", "inference", "report", "studies"])
def test_the_mathematics_knows_nothing_of_what_runs_it(name):
    files = imported_files(*(PACKAGE / name).rglob("*.py"))
    above = {"overview", "release", "commands", "cli.py", "config.py", "runner", "registry.py"}
    assert not {file.relative_to(PACKAGE).parts[0] for file in files} & above
    assert not [file for file in files if re.search(r"^\s*(from|import) snakemake", file.read_text(), re.MULTILINE)]


@pytest.mark.parametrize("name", ["panel", "inference"])
def test_the_data_and_the_inference_know_nothing_of_the_report(name):
    assert not [file for file in imported_files(*(PACKAGE / name).rglob("*.py")) if PACKAGE / "report" in file.parents]


COMMON_FILES = "__init__ study settings model sample groups estimate answer simulate release"


@pytest.mark.parametrize("study", studies())
def test_every_study_opens_on_the_same_files(study):
    found = {path.name for path in (PACKAGE / "studies" / study).iterdir()} - {"__pycache__"}
    assert found == {"method", "exhibits", *(f"{name}.py" for name in COMMON_FILES.split())}


@pytest.mark.parametrize("study", studies())
def test_no_method_imports_the_report_or_an_exhibit(study):
    folder = PACKAGE / "studies" / study
    files = imported_files(*(folder / "method").rglob("*.py"), *(folder / f"{x}.py" for x in ("sample", "groups")))
    assert [file for file in files if {PACKAGE / "report", folder / "exhibits"} & set(file.parents)] == []


def test_only_the_common_rule_files_define_functions():
    files = (workflow_root() / "rules").glob("*.smk")
    assert [file.name for file in files if re.search("^def ", file.read_text(), re.MULTILINE)] == []


def test_no_rule_names_a_script_but_through_its_digest():
    text = "".join(file.read_text() for file in (workflow_root() / "rules").rglob("*.smk"))
    assert set(re.findall(r"  script:\s+(\S+)", text)) == {'"../workflow/scripts/{params.code[script]}"'}


def test_every_job_of_the_default_run_states_its_memory_and_time(tmp_path):
    command = [sys.executable, "-m", "snakemake", "--dry-run", "--snakefile", snakefile()]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    jobs = [job for job in said.split("rule ") if "    output: " in job]
    assert len(jobs) > 100
    assert [job for job in jobs if "mem_mb=" not in job or "runtime=" not in job] == []


def test_a_digest_follows_imports_and_nothing_else(tmp_path):
    def digest(version, **changed):
        package = tmp_path / version
        package.mkdir()
        files = {"script": "def f():\n    from firmdyn.near import (\n  x,\n)", "near": "from firmdyn import far"}
        for name, text in {**files, "far": "", "unused": "", **changed}.items():
            (package / f"{name}.py").write_text(text)
        return code_digest(package / "script.py", package=package)

    assert digest("first") == digest("unused", unused="x = 1") != digest("far", far="x = 1")


def test_the_conda_file_has_the_pins_of_the_lock_file():
    envs = workflow_root() / "envs"
    conda = (envs / "firmdyn.yaml").read_text()
    assert all(f'"{pin}"' in conda for pin in (envs / "requirements.lock").read_text().splitlines()), "run `make lock`"
