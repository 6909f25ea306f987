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

from firmdyn.core import progress
from firmdyn.core.errors import INTERNAL_ERROR, USER_ERROR, InputError, disk_fault
from firmdyn.core.job_records import Record, read_record, record_file, write_record
from firmdyn.core.storage import remove_scraps
from firmdyn.runner import preload
from firmdyn.runner._inputs import reading_as_planned
from firmdyn.runner.events import _RUN, complain, is_heard, tell
from firmdyn.runner.locks import die_with_owner


def _quiet_if_interrupted(kind: type[BaseException], *details: Any) -> None:
    """Ctrl-C reaches every job, and the run says once that it was interrupted."""
    if not issubclass(kind, KeyboardInterrupt):
        sys.__excepthook__(kind, *details)


sys.excepthook = _quiet_if_interrupted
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


class _ToTheFrontDoor(logging.Handler):
    def __init__(self, log: Path, dataset: str) -> None:
        super().__init__()
        self.job, self.dataset = str(log), dataset

    def emit(self, record: logging.LogRecord) -> None:
        if count := vars(record).get("count"):
            tell("progress", job=self.job, **count)
        else:
            tell("note", dataset=self.dataset, text=record.getMessage())


def _start_log(snakemake: Any, label: str) -> logging.Logger:
    log = Path(snakemake.log[0])
    logging.raiseExceptions = False  # on a full disk the log fails too
    file = logging.FileHandler(log, "w", encoding="utf-8")
    file.setLevel(logging.INFO)
    logging.basicConfig(handlers=[file], format="%(asctime)s %(message)s")
    logging.captureWarnings(True)
    logging.getLogger("firmdyn").setLevel(logging.INFO)
    if is_heard():
        screen: logging.Handler = _ToTheFrontDoor(log, snakemake.wildcards.get("dataset", ""))
        progress.logger.setLevel(logging.DEBUG)
    else:
        screen = logging.StreamHandler(sys.stdout)
        screen.setFormatter(logging.Formatter("  %(label)s: %(message)s", defaults={"label": label}))
    progress.logger.addHandler(screen)
    return logging.getLogger("firmdyn")


def _fault(error: Exception, label: str, log: Path) -> Record:
    if isinstance(error, InputError):
        return Record(fault="input", message=str(error), run=os.environ.get(_RUN, ""))
    if isinstance(error, OSError):
        return Record(fault="disk", message=f"{label}: {disk_fault(error)}")
    return Record(fault="program", message=f"{type(error).__name__}: {error}. The details are in {log}.")


def _end_if_input_was_at_fault(log: Path, logger: logging.Logger) -> None:
    """Snakemake's retries are for jobs that ran out of memory or time. Faulty data would only fail again."""
    earlier = read_record(log)
    if earlier and earlier.fault == "input" and earlier.run == os.environ.get(_RUN):
        logger.error("%s%s", USER_ERROR, earlier.message)
        sys.exit(2)


@contextmanager
def job(snakemake: Any) -> Iterator[None]:
    """Log to the rule's log file. A user's mistake ends the job with its message, status 2 and no traceback."""
    gc.freeze()
    gc.set_threshold(10_000)  # drawing and compiling make many objects that last
    gc.enable()
    die_with_owner()
    _limit_threads(snakemake.threads)
    log, label = Path(snakemake.log[0]), " ".join([snakemake.rule, *map(str, snakemake.wildcards)])
    logger = _start_log(snakemake, label)
    _end_if_input_was_at_fault(log, logger)
    started, start_up = time.monotonic(), preload.start_up_seconds()
    compiling: list[float] = []
    logger.info("started %s", label)
    try:
        remove_scraps([*snakemake.output, record_file(log)])
        with _timing_numba(compiling.append), reading_as_planned(snakemake.params):
            yield
    except Exception as error:
        record = _fault(error, label, log)
        is_users = record.fault != "program"
        logger.error("%s%s", USER_ERROR if is_users else INTERNAL_ERROR, record.message, exc_info=not is_users)
        write_record(record, log)
        complain(record.message, is_users=is_users)
        sys.exit(2 if is_users else 1)
    in_numba = sum(compiling)
    record = Record(work=time.monotonic() - started - in_numba, start_up=start_up + in_numba)
    write_record(record, log)
    logger.info(
        "finished in %.2f s, after %.2f CPU s of start-up, %.2f of them in numba",
        record.work,
        record.start_up,
        in_numba,
    )


def shard_draws(snakemake: Any) -> range:
    """The draws of a job whose output is named {first}-{last}."""
    return range(int(snakemake.wildcards.first), int(snakemake.wildcards.last) + 1)
