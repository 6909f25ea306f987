"""What Snakemake needs of the machine before it can start: a Python that it can call, and folders that it can use."""

import os
import sys
import uuid
from pathlib import Path

import platformdirs

from firmdyn.core.errors import InputError


def working_folder(path: Path) -> Path:
    """The absolute path. Snakemake starts jobs on Windows through cmd.exe, which needs a drive letter."""
    if sys.platform != "win32":
        return path.resolve()
    folder = Path(os.path.abspath(path))  # noqa: PTH100 (resolving would turn a network drive's letter into its server)
    if folder.drive.startswith("\\\\"):
        raise InputError(
            f"Windows cannot run jobs in {folder}, whose path has no drive letter. Give the share one, as with "
            f'`net use R: "{folder.drive}"`, and name the folder by it with --out.'
        )
    return folder


def snakemake_command() -> list[str]:
    """Snakemake puts its own Python's path into each job's command without quotes. Windows may have a short form."""
    python = Path(sys.executable)
    if sys.platform == "win32" and " " in str(python):
        import ctypes

        short = ctypes.create_unicode_buffer(32_768)
        ctypes.windll.kernel32.GetShortPathNameW(str(python.parent), short, len(short))
        if not short.value or " " in short.value:
            raise InputError(
                f"Snakemake cannot start jobs with {python}, whose path has a space. Install firmdyn in an environment "
                "whose path has none, such as one made by `py -m venv C:\\firmdyn`."
            )
        # A Python that is started by the short form may still give the long one as its path.
        program = f"import runpy, sys; sys.executable = {str(Path(short.value, python.name))!r}; "
        return [str(python), "-c", program + "runpy.run_module('snakemake', run_name='__main__', alter_sys=True)"]
    return [str(python), "-m", "snakemake"]


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe = folder / uuid.uuid4().hex  # On Windows, `tempfile` would try one name after another for hours.
        probe.mkdir()
        probe.rmdir()
    except OSError:
        return False
    return True


def environment_for_snakemake(folder: Path) -> dict[str, str]:
    """This process's environment. Caches go into the run's folder if the home folder cannot hold them."""
    environment = dict(os.environ)
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # without bytecode a job takes three times as long to start
    environment["PYTHONIOENCODING"] = "utf-8:backslashreplace"
    if sys.platform == "win32":
        environment["PYTHONUTF8"] = "1"  # Snakemake writes its log in the default encoding.
    if not _is_writable(platformdirs.user_cache_path("snakemake", "snakemake") / "snakemake" / "source-cache"):
        cache = folder / ".snakemake" / "cache"
        environment["WIN_PD_OVERRIDE_LOCAL_APPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"] = str(cache)
        environment.setdefault("MPLCONFIGDIR", str(cache / "matplotlib"))
    return environment
