import os
import re
import subprocess
import sys
import tomllib

import pytest

from firmdyn.core.errors import InputError
from firmdyn.core.resources import workflow_root
from firmdyn.runner._inputs import planned_contents, reading_as_planned
from firmdyn.runner.digests import PACKAGE


@pytest.fixture
def data(tmp_path, monkeypatch):
    """A folder of data, as a run has found it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", dict(os.environ))
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "firms.csv").write_text("first")
    planned_contents(tmp_path / "data")
    return tmp_path / "data"


@pytest.mark.parametrize("as_param", [str, lambda path: [path], lambda path: {"moments": str(path)}])
def test_a_job_refuses_other_files_than_the_run_found_though_a_node_has_planned_anew(data, as_param):
    (data / "more.csv").write_text("second")
    planned_contents(data)
    with pytest.raises(InputError, match="changed while the run"), reading_as_planned([1, as_param(data)]):
        pass


def test_a_file_that_is_put_back_before_the_job_ends_is_noticed(data):
    with pytest.raises(InputError, match="changed while the run"), reading_as_planned([str(data)]):
        (data / "firms.csv").write_text("other")
        (data / "copy").write_text("first")
        (data / "copy").replace(data / "firms.csv")
    with reading_as_planned([str(data)]):  # The content is the planned one again.
        pass


def test_the_conda_environment_needs_only_what_a_wheel_carries_and_finds_the_running_package():
    root = workflow_root()
    wheel = tomllib.loads((root / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    (project,) = re.findall(r"\$\{FIRMDYN_ROOT\}/?([^\"]*)", (root / "envs" / "firmdyn.yaml").read_text())
    assert project.split("/")[0] in wheel["force-include"]
    program = f"import site; site.addsitedir({str(root / project)!r}); import firmdyn; print(firmdyn.__path__[0])"
    environment = {"FIRMDYN_PATH": str(PACKAGE.parent)}
    assert subprocess.check_output([sys.executable, "-SP", "-c", program], env=environment, text=True) == f"{PACKAGE}\n"
