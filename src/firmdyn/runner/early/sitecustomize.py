"""Hands a job to the preloaded process as Python starts, before Snakemake's preamble has imported anything.

`firmdyn.runner.preload` puts this folder on a run's PYTHONPATH. Any other program goes on as if it were not there.
"""

import os
import sys


def _is_job() -> bool:
    if f".snakemake{os.sep}scripts{os.sep}" not in sys.argv[0]:
        return False
    with open(sys.argv[0], "rb") as script:  # noqa: PTH123, since pathlib takes as long to import as all the rest
        return b"\nfrom firmdyn.runner.jobs import job\n" in script.read()


def _start() -> None:
    sys.path[:] = [folder for folder in sys.path if folder != os.path.dirname(__file__)]  # noqa: PTH120
    if _is_job():
        from firmdyn.runner.preload import hand_over

        hand_over()
    ours = sys.modules.pop(__name__)
    try:
        __import__(__name__)  # the system's own, if it has one
    finally:
        sys.modules.setdefault(__name__, ours)


try:  # noqa: SIM105
    _start()
except (ImportError, OSError):
    pass
