"""The verdict on whether a panel's first appearances are births. `entry.judge_entry` computes it."""

import json
from dataclasses import asdict, dataclass
from typing import Literal, Self

import pandas as pd

from firmdyn.core._findings import Finding, Weight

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
    findings: tuple[Finding, ...] = ()
    """What the checks noticed about the way in which the panel was put together."""

    @property
    def doubt(self) -> str:
        return f"{', and '.join(self.evidence)}. {ADVICE}" if self.evidence else ""

    def as_frame(self) -> pd.DataFrame:
        stored = asdict(self)
        return pd.DataFrame(
            [stored | {"evidence": "\n".join(self.evidence), "findings": json.dumps(stored["findings"])}]
        )

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> Self:
        row = frame.iloc[0]
        findings = (Finding(**one | {"weight": Weight(one["weight"])}) for one in json.loads(row.get("findings", "[]")))
        return cls(row["basis"], int(row["births"]), tuple(row["evidence"].splitlines()), tuple(findings))
