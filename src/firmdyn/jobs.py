"""The frame around every workflow script: its log, its progress on the screen and its errors."""

import gc
import logging
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from firmdyn.errors import INTERNAL_ERROR, USER_ERROR, InputError, disk_fault
from firmdyn.owner import die_with_owner
from firmdyn.storage import remove_scraps

# The imports that follow in a script make many objects and no garbage. Collecting would take a fifth of their time.
gc.disable()
# A job's threads take whole parts of its work. Those of BLAS would add to them, and round by their number.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["MKL_NUM_THREADS"] = os.environ["VECLIB_MAXIMUM_THREADS"] = "1"


def _limit_threads(threads: int) -> None:
    """Snakemake limits OpenMP, and Arrow follows OpenMP. These two are left."""
    os.environ["NUMBA_NUM_THREADS"] = os.environ["ARROW_IO_THREADS"] = str(threads)
    if numba := sys.modules.get("numba"):
        numba.config.reload_config()


@contextmanager
def job(snakemake: Any) -> Iterator[None]:
    """Log to the rule's log file. A user's mistake ends the job with its message, status 2 and no traceback."""
    gc.freeze()
    gc.enable()
    die_with_owner()
    _limit_threads(snakemake.threads)
    log = Path(snakemake.log[0])
    logging.raiseExceptions = False  # on a full disk the log fails too
    logging.basicConfig(filename=log, filemode="w", encoding="utf-8", format="%(asctime)s %(message)s")
    logging.captureWarnings(True)
    logger = logging.getLogger("firmdyn")
    logger.setLevel(logging.INFO)
    screen = logging.StreamHandler(sys.stdout)
    label = " ".join([snakemake.rule, *map(str, snakemake.wildcards)])
    screen.setFormatter(logging.Formatter("  %(label)s: %(message)s", defaults={"label": label}))
    logging.getLogger("firmdyn.progress").addHandler(screen)

    started, start_up = time.monotonic(), time.process_time()
    logger.info("started %s", label)
    try:
        remove_scraps(snakemake.output)
        yield
    except (InputError, OSError) as error:
        message = f"{label}: {disk_fault(error)}" if isinstance(error, OSError) else error
        logger.error("%s%s", USER_ERROR, message)
        print(f"{USER_ERROR}{message}", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        logger.exception("the step failed")
        logger.error("%s%s: %s", INTERNAL_ERROR, type(error).__name__, error)
        print(f"{INTERNAL_ERROR}{type(error).__name__}: {error}. The details are in {log}.", file=sys.stderr)
        sys.exit(1)
    logger.info("finished in %.1f s, after %.1f CPU s of start-up", time.monotonic() - started, start_up)


def shard_draws(snakemake: Any) -> range:
    """The draws of a job whose output is named {first}-{last}."""
    return range(int(snakemake.wildcards.first), int(snakemake.wildcards.last) + 1)
