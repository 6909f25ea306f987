"""Each way to install, into a clean environment, and a run from another folder. These need a package index."""

import os
import shutil
import subprocess
import sys

import pytest

from firmdyn.core.resources import workflow_root
from firmdyn.core.storage import read_origin

pytestmark = pytest.mark.slow


def shell(script, folder):
    subprocess.run(["bash", "-euc", script], cwd=folder, check=True)


def test_the_wheelhouse_installs_with_no_index_and_so_does_a_git_url(tmp_path):
    subprocess.run(["git", "clone", "--quiet", workflow_root(), tmp_path / "clone"], check=True)
    subprocess.run(["make", "wheelhouse", f"PYTHON={sys.executable}"], cwd=tmp_path / "clone", check=True)
    ways = {
        "wheel": '--no-index --find-links ../clone/dist/wheelhouse "firmdyn[slurm]"',
        "git": '--find-links ../clone/dist/wheelhouse "git+file://$PWD/../clone"',
    }
    for name, source in ways.items():
        (tmp_path / name).mkdir()
        subprocess.run([sys.executable, "-m", "venv", tmp_path / name / "env"], check=True)
        shell(f"env/bin/pip install --quiet --no-compile {source}", tmp_path / name)
    shell("rm -rf clone", tmp_path)
    for name in ways:
        shell(
            "env/bin/firmdyn simulate huber_pfaffermayr --out firms.csv --firms 1000;"
            "env/bin/firmdyn run firms.csv --study huber_pfaffermayr; env/bin/firmdyn export",
            tmp_path / name,
        )
        assert read_origin(tmp_path / name / "export/firms/huber_pfaffermayr/estimates.parquet").kind == "simulation"


USING_EVERY_LIBRARY = [
    *("tests/core", "tests/reading", "tests/panel", "tests/report", "tests/runner"),
    *("tests/workflow/test_reproducible.py", "tests/workflow/test_faults.py", "tests/workflow/test_export.py"),
]


@pytest.mark.parametrize("resolution", ["lowest-direct", "highest"])
def test_the_lowest_and_the_newest_versions_that_are_declared_work(resolution, tmp_path):
    """The run that these tests share has every study, and so every compiled kernel and every figure."""
    root, install = workflow_root(), "tools/bin/uv pip install --quiet --python env"
    shell(
        f"{sys.executable} -m venv tools; tools/bin/pip install --quiet uv;"
        f"tools/bin/uv venv --quiet --python {sys.executable} env;"
        f"{install} --resolution {resolution} --requirement '{root}/pyproject.toml';"
        f"{install} pytest hypothesis openpyxl; {install} --no-deps --editable '{root}'",
        tmp_path,
    )
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "numba")}
    own_folder = f"--basetemp={tmp_path / 'tests'}"  # or the shared run could be one that other versions made
    options = ["-q", "-p", "no:cacheprovider", own_folder]
    command = [tmp_path / "env/bin/python", "-m", "pytest", *options, *USING_EVERY_LIBRARY]
    subprocess.run(command, cwd=root, env=environment, check=True)


@pytest.mark.skipif(not shutil.which("conda"), reason="needs conda on the PATH")
def test_an_installed_wheel_runs_its_jobs_in_conda(tmp_path):
    (tmp_path / "config.yaml").write_text("datasets: {uk: {builtin: EmplUK, studies: [huber_pfaffermayr]}}")
    shell(
        f"{sys.executable} -m venv env; env/bin/pip install --quiet --no-compile '{workflow_root()}';"
        "env -u PYTHONPATH env/bin/firmdyn run config.yaml -- --sdm conda",
        tmp_path,
    )
    assert "Activating conda environment" in (tmp_path / "results/logs/snakemake.log").read_text()
    assert read_origin(tmp_path / "results/uk/huber_pfaffermayr/estimates.parquet").kind == "public"
