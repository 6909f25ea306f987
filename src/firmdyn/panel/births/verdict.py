"""The verdict on whether a panel's first appearances are births. `entry.judge_entry` computes it."""

from dataclasses import asdict, dataclass
from typing import Literal, Self

import pandas as pd

ADVICE = "If these are births, use --entry birth, and if not, --entry unknown (`entry:` in a config)"


@dataclass(frozen=True)
class Entry:
    """The verdict on a panel's births."""

    basis: Literal["none", "stated", "first appearance", "confirmed"]
    """How births are dated.

    With "none", no firm is seen from birth. With "stated", the file dates births. With "first appearance", a firm's
    first row is taken as its birth. With "confirmed", the user has also said that this is right.
    """
    births: int = 0
    """The number of firms that are seen from birth."""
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
