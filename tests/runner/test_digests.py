import ast
import importlib.util

import pytest

from firmdyn.core.registry import contracts
from firmdyn.core.resources import workflow_root
from firmdyn.runner.digests import PACKAGE, imported_files

SCRIPTS = workflow_root() / "workflow" / "scripts"
DRAWING = {"exhibits", "comparisons", "power", "steps", "data_check", "shares"}
ESTIMATING_SCRIPTS = [
    str(file.relative_to(SCRIPTS)) for file in sorted(SCRIPTS.glob("*/*.py")) if file.stem not in DRAWING
]


@pytest.mark.parametrize(
    "statement",
    [
        "from . import near",
        "from .near import x",
        "from ..inner import (  # (why)\n    near,\n)",
        "def f():\n    from ..inner.near import x",
        "from firmdyn.inner import x, \\\n    near",
        "import os, firmdyn.inner.near as near",
    ],
)
def test_no_way_to_write_an_import_escapes_a_digest(statement, tmp_path):
    (tmp_path / "inner").mkdir()
    files = {"inner/step.py": statement, "inner/near.py": "from ..far import y", "far.py": "", "unused.py": ""}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    found = imported_files(tmp_path / "inner/step.py", package=tmp_path)
    assert {file.stem for file in found} == {"step", "near", "far"}


def test_a_digest_has_every_module_that_a_full_parse_finds():
    for file in PACKAGE.rglob("*.py"):
        names, home = [], ".".join(file.parent.relative_to(PACKAGE.parent).parts)
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                source = importlib.util.resolve_name("." * node.level + (node.module or ""), home)
                names += [source, *(f"{source}.{alias.name}" for alias in node.names)]
            elif isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
        paths = {PACKAGE.parent / f"{name.replace('.', '/')}.py" for name in names}
        assert {path for path in paths if path.is_file()} <= imported_files(file), file


def of_the_report(*files):
    return sorted(file.name for file in imported_files(*files) if PACKAGE / "report" in file.parents)


@pytest.mark.parametrize("script", ESTIMATING_SCRIPTS)
def test_no_script_that_an_estimate_rests_on_imports_the_report(script):
    assert of_the_report(SCRIPTS / script) == []


@pytest.mark.parametrize("study", contracts().values(), ids=contracts())
def test_no_estimate_or_simulation_in_memory_imports_the_report(study):
    names = [study.estimate, *([study.simulator.panel, study.simulator.true_shares] if study.simulator else [])]
    modules = [study.function(name).partition(":")[0].replace(".", "/") for name in names]
    assert of_the_report(*(PACKAGE.parent / f"{module}.py" for module in modules)) == []
