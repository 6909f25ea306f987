import os
import re
import shutil
import subprocess
import sys

import pytest

from firmdyn.runner.digests import PACKAGE

KERNEL = """
from firmdyn.numerics.compiling import compiled

@compiled()
def double(x):
    return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""


@pytest.fixture
def run(tmp_path):
    """Runs a kernel for which numba can make no folder beside the source or at home. Files bar even root from that."""
    (tmp_path / "kernel.py").write_text(KERNEL)
    for name in ("__pycache__", "home"):
        (tmp_path / name).touch()
    (tmp_path / "temporary").mkdir()
    environment = {key: value for key, value in os.environ.items() if key not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    environment |= {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path / "temporary")}
    return lambda: subprocess.check_output([sys.executable, tmp_path / "kernel.py"], env=environment, text=True).split()


def test_with_a_read_only_install_and_home_the_cache_is_temporary(run):
    assert [run(), run()] == [["42", "0"], ["42", "1"]]


def test_a_temporary_folder_that_others_can_write_to_is_not_used(run, tmp_path):
    folder = tmp_path / "temporary" / f"firmdyn-numba-{os.getuid()}"
    folder.mkdir()
    folder.chmod(0o777)
    assert (run(), list(folder.iterdir())) == (["42", "0"], [])


def test_no_kernel_asks_numba_for_a_cache_by_itself():
    asking = [file.name for file in PACKAGE.rglob("*.py") if re.search(r"\bcache=True", file.read_text())]
    assert asking == ["compiling.py"]


def test_of_two_jobs_that_need_a_kernel_at_once_both_get_it_and_a_later_one_finds_it_cached(tmp_path):
    meeting = "import sys\nprint(flush=True)\nsys.stdin.readline()\nprint(double"
    (tmp_path / "kernel.py").write_text(KERNEL.replace("print(double", meeting))
    options = {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, "stdin": subprocess.PIPE, "text": True}
    jobs = [subprocess.Popen([sys.executable, tmp_path / "kernel.py"], stdout=subprocess.PIPE, **options) for _ in "ab"]
    for job in jobs:
        job.stdout.readline()
    for job in jobs:
        print(file=job.stdin, flush=True)
    assert [job.communicate()[0].split()[0] for job in jobs] == ["42", "42"]
    options.pop("stdin")
    assert subprocess.check_output([sys.executable, tmp_path / "kernel.py"], input="", **options).split() == ["42", "1"]


def test_a_change_to_an_imported_module_renews_the_compiled_code(tmp_path):
    package = shutil.copytree(PACKAGE, tmp_path / "firmdyn", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "kernel.py").write_text("from firmdyn.factor import FACTOR" + KERNEL.replace("2 * x", "FACTOR * x"))
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}

    def run(factor):
        (package / "factor.py").write_text(f"FACTOR = {factor}")
        return subprocess.check_output([sys.executable, tmp_path / "kernel.py"], env=environment, text=True).split()

    assert [run(2), run(2), run(3)] == [["42", "0"], ["42", "1"], ["63", "0"]]
