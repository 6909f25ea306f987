"""Where searches ended, so that one job can do a part of the fit and a later one can take it as done.

A search is deterministic. The last job goes through the whole fit, and makes any search that it does not find here.
"""

import hashlib
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray


class Memory:
    def __init__(self, *tables: pd.DataFrame | None) -> None:
        """`tables` are from earlier jobs' `as_frame`."""
        self._new: dict[str, FloatArray] = {}
        self._known = {
            str(key): numbers.to_numpy()
            for table in tables
            if table is not None and len(table)
            for key, numbers in table.drop_duplicates(["search", "place"]).groupby("search")["value"]
        }

    def recall(self, inputs: Iterable[Any], compute: Callable[[], FloatArray]) -> FloatArray:
        """`inputs` are all that the result depends on: arrays, numbers and text."""
        parts = (part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode() for part in inputs)
        key = hashlib.blake2b(b"|".join(parts), digest_size=12).hexdigest()
        if key not in self._known:
            self._known[key] = self._new[key] = compute()
        return self._known[key].copy()

    def as_frame(self) -> pd.DataFrame:
        """What was computed here."""
        rows = [(key, *number) for key, numbers in self._new.items() for number in enumerate(numbers)]
        columns = {"search": "str", "place": "int64", "value": "float64"}
        return pd.DataFrame(rows, columns=list(columns)).astype(columns)
