"""The verdict on a panel's births, as data. `entry` reaches it."""

from dataclasses import asdict, dataclass
from typing import Literal, Self

import pandas as pd

ADVICE = "If these are births, use --entry birth, and if not, --entry unknown (`entry:` in a config)"


@dataclass(frozen=True)
class Entry:
    """The verdict on a panel's births."""

    basis: Literal["none", "stated", "first appearance", "confirmed"]
    """No firm is seen from birth; the file dates births; entry stands for birth; or the user has said that it does."""
    births: int = 0
    """The firms that are seen from birth."""
    evidence: tuple[str, ...] = ()
    """Each reason to think that the entrants are not newborn."""

    @property
    def doubt(self) -> str:
        return f"{', and '.join(self.evidence)}. {ADVICE}" if self.evidence else ""

    def as_frame(self) -> pd.DataFrame:
        return pd.DataFrame([{**asdict(self), "evidence": "\n".join(self.evidence)}])

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> Self:
        row = frame.iloc[0]
        return cls(row["basis"], int(row["births"]), tuple(row["evidence"].splitlines()))
