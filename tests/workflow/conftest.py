import fcntl
import os
import shutil
import subprocess

import pytest
import yaml

from firmdyn.core.resources import workflow_root
from tests.workflow.small_run import FIRMDYN, write_small_run


def run_firmdyn(*words, cwd, status=0, env=None, **options):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"} | (env or {})
    command = [FIRMDYN, *map(str, words)]
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, **options)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


@pytest.fixture(scope="session")
def firmdyn():
    """`firmdyn(*words, cwd=..., status=0)` runs the installed command."""
    return run_firmdyn


@pytest.fixture(scope="session")
def workflow(tmp_path_factory):
    """`workflow(datasets, *words)` runs a config with these data sets and returns its results folder."""

    def run(datasets, *words, folder=None, status=0, **config):
        folder = folder or tmp_path_factory.mktemp("run")
        (folder / "config.yaml").write_text(yaml.safe_dump({**config, "datasets": datasets}))
        run_firmdyn("run", "config.yaml", *words, cwd=folder, status=status)
        return folder / "results"

    return run


@pytest.fixture(scope="session")
def small_run(tmp_path_factory):
    """The folder of a finished run of all studies. The test processes share it, so copy it to change it."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared
    folder = shared / "Zoë's {own} firms"
    with (shared / "small_run.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "results" / "overview" / "no_failures").exists():
            run_firmdyn("run", write_small_run(folder), "--cores", 2, cwd=folder)
    return folder


@pytest.fixture
def checkout(tmp_path):
    """A copy of the workflow and the package to edit, and the environment in which `firmdyn` uses it."""
    root, copy = workflow_root(), tmp_path / "checkout"
    for name in ("src", "rules", "workflow", "config", "envs", "profiles"):
        shutil.copytree(root / name, copy / name)
    shutil.copy(root / "Snakefile", copy)
    return copy, {"PYTHONPATH": str(copy / "src")}
