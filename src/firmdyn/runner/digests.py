"""Digests of content, which tell Snakemake when a step is stale.

Snakemake does not see the modules that a script imports, and modification times do not survive a checkout.
"""

import hashlib
import json
from contextlib import suppress
from pathlib import Path

from firmdyn.core._code_digest import PACKAGE, code_digest, imported_files
from firmdyn.core.storage import content_digest, write_text

__all__ = ["PACKAGE", "code_digest", "content_digest", "file_digest", "imported_files"]


def _signature(file: Path) -> list[int]:
    """Changes when the file is written to or replaced. On Windows, `st_ctime_ns` is only the time of its creation."""
    status = file.stat()
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino]


def file_digest(file: Path, memory: Path) -> str:
    """The SHA-256 of a data file, remembered in the folder `memory` while the file is untouched."""
    signature = _signature(file)
    note = memory / hashlib.sha256(bytes(file)).hexdigest()
    with suppress(OSError, ValueError):
        remembered, digest = json.loads(note.read_bytes())
        if remembered == signature:
            return str(digest)
    digest = content_digest(file)
    if _signature(file) == signature:
        write_text(json.dumps([signature, digest]), note)
    return digest
