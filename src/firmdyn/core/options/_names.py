"""From a data set's name to one that Snakemake and the system accept for a folder."""

import re
import sys

_DEVICE = re.compile(r"(?i)^(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(?:COM|LPT)[0-9¹²³])(?= *(?:\.|$))")


def folder_name(name: str) -> str:
    # Snakemake would take {word} for a wildcard, and <word> for a path variable.
    name = re.sub(r"<([a-z][a-z0-9_]*)>", r"(\1)", name.replace("{", "(").replace("}", ")"))
    if sys.platform == "win32":
        name = re.sub(r'[:*?"|\x01-\x1f]|[. ]$', "_", name.replace("<", "(").replace(">", ")"))
        name = _DEVICE.sub(r"\1_data", name)
    return name


def as_compared(name: str) -> str:
    """Two names stand for one folder if these are equal. The disks of Windows and macOS ignore case."""
    return name.lower() if sys.platform in ("win32", "darwin") else name
