"""The last release, to time beside the present code."""

import compileall
import subprocess

from firmdyn.core.resources import workflow_root

BASELINE = "397b982"


def check_out(folder):
    """False where this is no clone, or one without the commit."""
    archive = subprocess.run(["git", "-C", workflow_root(), "archive", BASELINE], capture_output=True, check=False)
    if archive.returncode:
        return False
    folder.mkdir()
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return True


def environment_for(root, scratch):
    """The variables under which `firmdyn` runs the code in `root`, with its bytecode and with nothing else compiled."""
    compileall.compile_dir(root / "src", quiet=2)
    return {"PYTHONPATH": str(root / "src"), "NUMBA_CACHE_DIR": str(scratch / "numba")}
