"""Progress messages for long steps."""

import logging
import math
import time
from collections.abc import Collection, Iterator
from typing import TypeVar

Item = TypeVar("Item")
LIVE_SECONDS = 0.5
logger = logging.getLogger("firmdyn.progress")


def progress(items: Collection[Item], what: str, *, every_seconds: float = 10.0) -> Iterator[Item]:
    """Yield the items, and now and then log how many are done and how long the rest should take.

    A live display hears more often, at the level DEBUG. Each record has the numbers as `count`.
    """
    started = last_said = time.monotonic()
    last_counted = -math.inf
    for done, item in enumerate(items):
        now, count = time.monotonic(), {"count": {"what": what, "done": done, "total": len(items)}}
        if done and now - last_said >= every_seconds:
            left = (now - started) / done * (len(items) - done)
            logger.info("%s: %d of %d, about %.0f s left", what, done, len(items), left, extra=count)
            last_said = now
        elif len(items) > 1 and now - last_counted >= LIVE_SECONDS:
            logger.debug("%s: %d of %d", what, done, len(items), extra=count)
            last_counted = now
        yield item
