import ast
import re
import subprocess
import sys

import pytest

from firmdyn._compat.moved import MOVED
from firmdyn.core.registry import contract, studies
from firmdyn.core.resources import snakefile, workflow_root
from firmdyn.runner.digests import PACKAGE, code_digest, imported_files

OWN_STUDIES = [name for name in studies() if f'"rules/{name}.smk"' in (workflow_root() / "Snakefile").read_text()]
"""A study that a user adds may be laid out as its author likes."""
MODULES = {".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts): file for file in PACKAGE.rglob("*.py")}


def studies_imported_by(folder):
    reached = [file.relative_to(PACKAGE).parts for file in imported_files(*folder.rglob("*.py"))]
    return {parts[1] for parts in reached if parts[0] == "studies" and len(parts) > 2}


@pytest.mark.parametrize("name", studies())
def test_a_study_imports_no_other(name):
    assert studies_imported_by(PACKAGE / "studies" / name) == {name}


def layers():
    """The row of each package and root module in the docs' table, counted from the top."""
    table = (workflow_root() / "docs" / "code.md").read_text().split("| place | does |")[1].split("\n\n")[0]
    rows = [re.findall(r"`(\w+)", line.split("|")[1]) for line in table.splitlines()[2:]]
    return {name: row for row, names in enumerate(rows) for name in names}


def imported_by(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("firmdyn"):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name.startswith("firmdyn."))


def imports():
    """Every import between the package's own modules, as pairs of names."""
    added = tuple(f"firmdyn.studies.{name}." for name in studies() if name not in OWN_STUDIES)
    return [(name, to) for name, file in MODULES.items() if not name.startswith(added) for to in imported_by(file)]


def test_imports_run_down_the_table_in_the_docs():
    rows = layers() | {"_study_run": 0, "__main__": 0, "simulation": layers()["report"], "__version__": 99}
    between_rooms = [(name.split(".")[1], to.split(".")[1], name) for name, to in imports()]
    checked = [(rows[room], rows[to], name) for room, to, name in between_rooms if not {room, to} & APART]
    assert len(checked) > 1000
    assert sorted({name for room, to, name in checked if to < room}) == []


APART = {"_compat", "__init__"}


def test_only_the_known_hooks_import_what_is_kept_for_earlier_releases():
    users = {name for name, to in imports() if "._compat." in to and "._compat." not in name}
    hooks = ["__init__", "_study_run", "core._code_digest", "core.contract", "core.registry"]
    assert users == {f"firmdyn.{name}" for name in hooks}


def test_only_the_runner_imports_snakemake():
    users = [
        name for name, file in MODULES.items() if re.search(r"^\s*(from|import) snakemake", file.read_text(), re.M)
    ]
    assert users == ["firmdyn.runner._internals"]


def test_no_folder_is_crowded():
    assert len(list(PACKAGE.glob("*.py"))) <= 12
    roots = [PACKAGE, *(workflow_root() / name for name in ("rules", "workflow", "tests", "docs", "benchmarks"))]
    folders = [one for root in roots for one in (root, *root.rglob("*/")) if one.name not in ("method", "__pycache__")]
    assert [folder for folder in folders if sum(file.is_file() for file in folder.iterdir()) > 20] == []


def test_a_new_module_is_private_unless_the_docs_name_it():
    recorded = "".join(file.read_text() for file in (workflow_root() / "tests" / "released").glob("names_*.txt"))
    known = {*re.findall(r"firmdyn[\w.]*", recorded), *(home.partition(":")[0] for home in MOVED.values())}
    docs = "".join((workflow_root() / "docs" / name).read_text() for name in ("code.md", "python.md"))
    added = tuple(f"firmdyn.studies.{name}." for name in studies() if name not in OWN_STUDIES)
    new = [name for name in MODULES if name not in known and "._" not in name and not name.startswith(added)]
    own_files = [f"firmdyn.studies.{study}.{file}" for study in OWN_STUDIES for file in COMMON_FILES.split()]
    assert [name for name in new if f"`{name.removeprefix('firmdyn.')}" not in docs and name not in own_files] == []


COMMON_FILES = "__init__ study settings model sample groups estimate answer simulate release"


@pytest.mark.parametrize("study", OWN_STUDIES)
def test_every_study_opens_on_the_same_files(study):
    found = {path.name for path in (PACKAGE / "studies" / study).iterdir()} - {"__pycache__"}
    common = [name for name in COMMON_FILES.split() if name != "simulate" or contract(study).simulator]
    assert found == {"method", "exhibits", *(f"{name}.py" for name in common)}


@pytest.mark.parametrize("study", studies())
def test_no_method_imports_the_report_or_an_exhibit(study):
    folder = PACKAGE / "studies" / study
    files = imported_files(*(folder / "method").rglob("*.py"), *(folder / f"{x}.py" for x in ("sample", "groups")))
    assert [file for file in files if {PACKAGE / "report", folder / "exhibits"} & set(file.parents)] == []


def test_only_the_common_rule_files_define_functions():
    files = (workflow_root() / "rules").glob("*.smk")
    assert [file.name for file in files if re.search("^def ", file.read_text(), re.MULTILINE)] == []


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
