"""Digests of content, which tell Snakemake when a step is stale.

Snakemake does not see the modules that a script imports, and modification times do not survive a checkout.
"""

import hashlib
import json
from pathlib import Path

from firmdyn.core._code_digest import PACKAGE, code_digest, imported_files
from firmdyn.core.storage import content_digest, write_text

__all__ = ["PACKAGE", "code_digest", "content_digest", "file_digest", "imported_files"]


def file_digest(file: Path, memory: Path) -> str:
    """The SHA-256 of a data file, remembered in the folder `memory` while the file is untouched."""
    status = file.stat()
    signature = [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
    note = memory / hashlib.sha256(bytes(file)).hexdigest()
    if note.is_file():
        remembered, digest = json.loads(note.read_text())
        if remembered == signature:
            return str(digest)
    digest = content_digest(file)
    write_text(json.dumps([signature, digest]), note)
    return digest
