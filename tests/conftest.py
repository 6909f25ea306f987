import os
from pathlib import Path

import pytest
import yaml
from hypothesis import settings

import firmdyn
from firmdyn.core.resources import workflow_root
from firmdyn.reading.read import read_panel

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public_data():
    """The folder of public files that are too large to keep in the repository."""
    folder = Path(os.environ.get("FIRMDYN_PUBLIC_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("needs the public data files: set FIRMDYN_PUBLIC_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def coal_mines(public_data):
    config = yaml.safe_load((workflow_root() / "config" / "coal.yaml").read_text())["datasets"]["coal"]
    reading = {key: value for key, value in config.items() if key not in ("path", "title", "public", "studies")}
    return firmdyn.read(public_data / "coal", **reading)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "firms.csv"
        path.write_text(content if isinstance(content, str) else content.to_csv(index=False))
        return read_panel(path, **options)

    return read
