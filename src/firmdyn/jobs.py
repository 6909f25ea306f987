"""The frame around every workflow script: its log, its progress on the screen and its errors."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from firmdyn.errors import InputError

USER_ERROR = "firmdyn: error: "
INTERNAL_ERROR = "firmdyn: internal error: "


@contextmanager
def job(snakemake: Any) -> Iterator[None]:
    """Log to the rule's log file. A user's mistake ends the job with its message, status 2 and no traceback."""
    log = Path(snakemake.log[0])
    logging.basicConfig(filename=log, filemode="w", encoding="utf-8", format="%(asctime)s %(message)s")
    logging.captureWarnings(True)
    logger = logging.getLogger("firmdyn")
    logger.setLevel(logging.INFO)
    screen = logging.StreamHandler(sys.stdout)
    label = " ".join([snakemake.rule, *map(str, snakemake.wildcards)])
    screen.setFormatter(logging.Formatter("  %(label)s: %(message)s", defaults={"label": label}))
    logging.getLogger("firmdyn.progress").addHandler(screen)

    started = time.monotonic()
    logger.info("started %s", label)
    try:
        yield
    except InputError as error:
        logger.error("%s%s", USER_ERROR, error)
        print(f"{USER_ERROR}{error}", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        logger.exception("the step failed")
        logger.error("%s%s: %s", INTERNAL_ERROR, type(error).__name__, error)
        print(f"{INTERNAL_ERROR}{type(error).__name__}: {error}. The details are in {log}.", file=sys.stderr)
        sys.exit(1)
    logger.info("finished in %.1f s", time.monotonic() - started)


def shard_draws(snakemake: Any) -> range:
    """The draws of a job whose output is named {first}-{last}."""
    return range(int(snakemake.wildcards.first), int(snakemake.wildcards.last) + 1)
