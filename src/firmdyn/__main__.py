"""`python -m firmdyn` is the `firmdyn` command, for a machine on which pip's scripts are not on the PATH."""

import sys

from firmdyn.cli import main

if __name__ == "__main__":
    sys.exit(main())
