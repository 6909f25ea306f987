"""Fail with the report's list of failures, if it has any."""

import sys
from pathlib import Path

failures = Path(snakemake.input[0]).read_bytes()
Path(snakemake.log[0]).write_bytes(failures)
if failures:
    sys.exit(failures.decode().rstrip())
Path(snakemake.output[0]).touch()
