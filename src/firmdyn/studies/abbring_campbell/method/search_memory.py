"""A cache of finished searches, which lets the workflow split one fit over several jobs.

A search is deterministic. The last job goes through the whole fit, and runs only the searches that are not cached.
"""

import hashlib
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray


class Memory:
    def __init__(self, *tables: pd.DataFrame | None) -> None:
        """Load the results of earlier jobs. Each of `tables` comes from one job's `as_frame`."""
        self._new: dict[str, FloatArray] = {}
        self._known = {
            str(key): numbers.to_numpy()
            for table in tables
            if table is not None and len(table)
            for key, numbers in table.drop_duplicates(["search", "place"]).groupby("search")["value"]
        }

    def recall(self, inputs: Iterable[Any], compute: Callable[[], FloatArray]) -> FloatArray:
        """Return the cached result for `inputs`, or compute it. `inputs` must hold all that the result depends on."""
        parts = (part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode() for part in inputs)
        key = hashlib.blake2b(b"|".join(parts), digest_size=12).hexdigest()
        if key not in self._known:
            self._known[key] = self._new[key] = compute()
        return self._known[key].copy()

    def as_frame(self) -> pd.DataFrame:
        """The results that this job computed, as a table for later jobs."""
        rows = [(key, *number) for key, numbers in self._new.items() for number in enumerate(numbers)]
        columns = {"search": "str", "place": "int64", "value": "float64"}
        return pd.DataFrame(rows, columns=list(columns)).astype(columns)
