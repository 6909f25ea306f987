"""How a job ended, in a small file beside its log."""

import json
import re
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

from firmdyn.core.storage import write_text

_IN_A_FIRST_LOG = re.compile(r"finished in ([\d.]+) s, after ([\d.]+) CPU s of start-up")
"""Results from firmdyn's first release have their times in the log alone."""


@dataclass(frozen=True)
class Record:
    work: float = 0.0
    """In seconds."""
    start_up: float = 0.0
    """In seconds of processor time, with numba's."""
    fault: Literal["", "input", "disk", "program"] = ""
    message: str = ""
    run: str = ""
    """The run in which the input was found to be at fault."""


def record_file(log: Path) -> Path:
    return log.with_suffix(".json")


def write_record(record: Record, log: Path) -> None:
    with suppress(OSError):  # the job's own files tell of a full disk
        write_text(json.dumps(asdict(record)), record_file(log))


def read_record(log: Path) -> Record | None:
    """None for a job that has not run, or was killed."""
    with suppress(OSError):
        return Record(**json.loads(record_file(log).read_bytes()))
    with suppress(OSError):
        if found := _IN_A_FIRST_LOG.search(log.read_text(encoding="utf-8", errors="replace")):
            return Record(float(found[1]), float(found[2]))
    return None


def failure_in(rule: str, log: Path) -> str:
    """Why a job did not finish."""
    if (record := read_record(log)) and record.fault:
        return f"Step {rule}: {record.message.removesuffix('.')}."
    return f"Step {rule} stopped without a message. It may have been interrupted, or run out of memory or time."
