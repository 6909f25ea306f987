"""The sample as arrays: one row a firm, one column an age."""

import functools
import hashlib
from dataclasses import dataclass

import numpy as np

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.studies.abbring_campbell.model import EXITED, FEWEST_FIRMS, SURVIVED, UNKNOWN


@dataclass(frozen=True)
class Histories:
    sales: FloatArray
    """Log sales, NaN after a history's end."""
    lengths: IntArray
    fates: IntArray
    """What happened to each firm after its last period: SURVIVED, UNKNOWN or EXITED."""

    def __len__(self) -> int:
        return len(self.lengths)

    @property
    def horizon(self) -> int:
        return self.sales.shape[1]

    @functools.cached_property
    def digest(self) -> str:
        return hashlib.sha256(b"".join(part.tobytes() for part in (self.sales, self.lengths, self.fates))).hexdigest()

    def take(self, firms: IntArray | BoolArray | slice) -> "Histories":
        return Histories(self.sales[firms], self.lengths[firms], self.fates[firms])

    def cut(self, horizon: int) -> "Histories":
        """The histories up to the horizon, or to the last age that enough firms reach."""
        horizon = min(horizon, int((self.alive() >= FEWEST_FIRMS).sum()))
        fates = np.where(self.lengths > horizon, SURVIVED, self.fates)
        return Histories(np.ascontiguousarray(self.sales[:, :horizon]), np.minimum(self.lengths, horizon), fates)

    def _ending(self, weights: IntArray | BoolArray | None) -> FloatArray:
        return np.bincount(self.lengths, weights, self.horizon + 1)[1:].astype(np.float64)

    def alive(self, counts: IntArray | None = None) -> FloatArray:
        """The firms at each age, each counted `counts` times."""
        return self._ending(counts)[::-1].cumsum()[::-1]

    def exits(self, counts: IntArray | int = 1) -> FloatArray:
        return self._ending((self.fates == EXITED) * counts)

    def at_risk(self, counts: IntArray | None = None) -> FloatArray:
        """At each age, the number of firms for which the panel shows whether they survived that age."""
        return self.alive(counts) - self._ending((self.fates == UNKNOWN) * (1 if counts is None else counts))
