"""The frame around every workflow script: its log, its progress on the screen and its errors."""

import gc
import logging
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from firmdyn import preload
from firmdyn.errors import INTERNAL_ERROR, USER_ERROR, InputError, disk_fault
from firmdyn.owner import die_with_owner
from firmdyn.storage import remove_scraps

# A script imports this before the libraries, and stops here if a process that has them can take its place.
preload.hand_over()
os.environ.update(preload.ONE_THREAD)
# The imports that follow make many objects and no garbage. Collecting would take a fifth of their time.
gc.disable()


def _limit_threads(threads: int) -> None:
    """Snakemake's own limits come too late for a library that was preloaded."""
    os.environ["NUMBA_NUM_THREADS"] = os.environ["ARROW_IO_THREADS"] = str(threads)
    if numba := sys.modules.get("numba"):
        numba.config.reload_config()
    if arrow := sys.modules.get("pyarrow"):
        arrow.set_cpu_count(threads)
        arrow.set_io_thread_count(threads)


def _timing_numba(record: Callable[[float], None]) -> AbstractContextManager[Any]:
    """Records the seconds in which numba compiles, or loads what it has compiled."""
    events = sys.modules.get("numba.core.event")
    return events.install_timer("numba:compiler_lock", record) if events else nullcontext()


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

    started, start_up = time.monotonic(), preload.start_up_seconds()
    compiling: list[float] = []
    logger.info("started %s", label)
    try:
        remove_scraps(snakemake.output)
        with _timing_numba(compiling.append):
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
    work, start_up = time.monotonic() - started - sum(compiling), start_up + sum(compiling)
    logger.info(
        "finished in %.2f s, after %.2f CPU s of start-up, %.2f of them in numba", work, start_up, sum(compiling)
    )


def shard_draws(snakemake: Any) -> range:
    """The draws of a job whose output is named {first}-{last}."""
    return range(int(snakemake.wildcards.first), int(snakemake.wildcards.last) + 1)
