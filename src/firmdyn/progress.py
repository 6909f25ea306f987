"""Progress messages for long steps."""

import logging
import time
from collections.abc import Collection, Iterator
from typing import TypeVar

Item = TypeVar("Item")
logger = logging.getLogger("firmdyn.progress")


def progress(items: Collection[Item], what: str, *, every_seconds: float = 10.0) -> Iterator[Item]:
    """Yield the items, and now and then log how many are done and how long the rest should take."""
    started = last_said = time.monotonic()
    for done, item in enumerate(items, start=1):
        yield item
        now = time.monotonic()
        if now - last_said >= every_seconds and done < len(items):
            left = (now - started) / done * (len(items) - done)
            logger.info("%s: %d of %d, about %.0f s left", what, done, len(items), left)
            last_said = now
