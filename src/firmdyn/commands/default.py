"""What `make` runs: `python -m firmdyn.commands.default CORES`, where CORES is a number or `all`."""

import sys

from firmdyn.cli import with_plain_errors
from firmdyn.commands.run import run_default
from firmdyn.core.errors import InputError


def main(cores: str = "all") -> int:
    if cores != "all" and not (cores.isdigit() and int(cores) > 0):
        raise InputError(f"CORES={cores} is neither `all` nor a whole number above 0.")
    return run_default(None if cores == "all" else int(cores))


if __name__ == "__main__":
    sys.exit(with_plain_errors(lambda: main(*sys.argv[1:])))
