import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml


def run_firmdyn(*words, cwd, status=0):
    command = [Path(sys.executable).with_name("firmdyn"), *map(str, words)]
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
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
