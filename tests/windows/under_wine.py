"""Windows' own Python under Wine, in a folder that is kept between runs."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

PROGRAMS = ("wine", "wineserver", "micromamba", "x86_64-w64-mingw32-gcc")
# Wine 8 lacks this library of Windows, from which code that is written in Rust takes its random numbers.
RANDOM_NUMBERS = """
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return SystemFunction036(data, size); }
"""


def windows_path(path):
    return "Z:" + str(path).replace("/", "\\")


class Wine:
    def __init__(self, folder):
        if missing := [name for name in PROGRAMS if not shutil.which(name)]:
            sys.exit(f"Not found: {', '.join(missing)}. Install micromamba, wine, wine64 and gcc-mingw-w64-x86-64.")
        self.version = "{}.{}".format(*sys.version_info)
        self.prefix, self.base = folder / "prefix", folder / f"python-{self.version}"
        self.scripts = folder / f"firmdyn {self.version}" / "Scripts"  # Many users' folders have a space.
        self.environment = {
            **{name: os.environ[name] for name in ("PATH", "HOME") if name in os.environ},
            "LC_ALL": "C.UTF-8",  # for the names of files; Windows' Python still has the code page 1252
            "WINEPREFIX": str(self.prefix),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree=;mshtml=",  # NumPy aborts in Wine's own C library
        }

    def run(self, *words, cwd=None, status=0):
        """Run a program of Windows, and return what it printed. Under Wine, Python needs pipes for its streams."""
        command = ["wine", *(windows_path(word) if isinstance(word, Path) else word for word in words)]
        streams = {"input": b"", "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        done = subprocess.run(command, env=self.environment, cwd=cwd, **streams)
        said = done.stdout.decode("cp1252", "replace").replace("\r\n", "\n")
        assert done.returncode == status and "Traceback" not in said, f"{command} gave {done.returncode}:\n{said}"
        return said

    def set_up(self):
        library = self.prefix / "drive_c" / "windows" / "system32" / "bcryptprimitives.dll"
        if not library.exists():
            self.prefix.mkdir(parents=True, exist_ok=True)
            subprocess.run(["wine", "winecfg", "-v", "win10"], env=self.environment, check=True)
        if not library.exists():
            compiler = ["x86_64-w64-mingw32-gcc", "-shared", "-x", "c", "-", "-o", library, "-ladvapi32"]
            subprocess.run(compiler, input=RANDOM_NUMBERS, text=True, check=True)
        if not (self.base / "python.exe").exists():
            create = ["micromamba", "create", "--yes", "--quiet", "--platform", "win-64", "--prefix", self.base]
            subprocess.run([*create, "--override-channels", "-c", "conda-forge", f"python={self.version}"], check=True)
        if not (self.scripts / "pip.exe").exists():
            self.run(self.base / "python.exe", "-m", "venv", self.scripts.parent)

    def install(self, wheelhouse):
        """As docs/install.md says, but with the extra for Slurm, which must bring nothing to Windows."""
        pip = self.scripts / "python.exe", "-m", "pip"
        self.run(*pip, "uninstall", "--yes", "firmdyn")
        self.run(*pip, "install", "--no-index", "--find-links", wheelhouse, "firmdyn[slurm]")
        assert "slurm" not in self.run(*pip, "list")

    def stop(self):
        """End what is left of this prefix's processes."""
        subprocess.run(["wineserver", "--kill"], env=self.environment)
