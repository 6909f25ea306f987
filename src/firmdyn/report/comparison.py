"""A published number beside ours. Each study lists its own, and the scorecard gathers them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Literal

import pandas as pd

from firmdyn.core.storage import Origin
from firmdyn.core.wording import significant
from firmdyn.report.table import Table

Verdict = Literal["reproduced", "misprint", "differs"]
UNKNOWN = "The reason is unknown."


@dataclass(frozen=True)
class Comparison:
    """One row of a study's `comparisons.parquet`."""

    exhibit: str
    """Where the paper has the number: `table_3`, `figure_1`, or `text`."""
    quantity: str
    theirs: str
    """The paper's number, as it is printed."""
    ours: float
    tolerance: str
    tolerance_reason: str
    verdict: Verdict
    reason: str = ""
    """Why the numbers differ."""


def compare(
    exhibit: str,
    quantity: str,
    theirs: float,
    ours: float,
    *,
    tolerance: float,
    because: str,
    digits: int = 3,
    corrected: float = math.nan,
    reason: str = "",
) -> Comparison:
    """Compare our number with the printed one.

    If they differ by more than `tolerance`, but ours agrees with `corrected`, the verdict is "misprint". `because`
    explains the tolerance.
    """
    verdict: Verdict = "differs"
    if abs(ours - theirs) <= tolerance:
        verdict, reason = "reproduced", ""
    elif abs(ours - corrected) <= tolerance:
        verdict, reason = "misprint", f"It should read {corrected:.{digits}f}. {reason}".strip()
    explanation = reason or (UNKNOWN if verdict == "differs" else "")
    printed = f"{theirs:,.{digits}f}"
    return Comparison(
        exhibit, quantity, printed, float(ours), f"±{significant(tolerance, 2)}", because, verdict, explanation
    )


def comparisons_frame(rows: Iterable[Comparison]) -> pd.DataFrame:
    return pd.DataFrame([asdict(row) for row in rows], columns=[field.name for field in fields(Comparison)])


def exhibit_title(name: str) -> str:
    return name.replace("_", " ").capitalize()


def comparison_table(
    comparisons: pd.DataFrame,
    notes: Sequence[str] = (),
    title: str = "The paper's numbers beside ours",
    origin: Origin | None = None,
) -> Table:
    """Tabulate the comparisons. Each tolerance is followed by the number of the note that explains it."""
    reasons = {text: number for number, text in enumerate(comparisons["tolerance_reason"].unique(), 1)}
    rows = [
        {
            "Where": exhibit_title(row.exhibit),
            "Quantity": row.quantity,
            "Paper": row.theirs,
            "Ours": row.ours,
            "Tolerance": f"{row.tolerance} ({reasons[row.tolerance_reason]})",
            "Verdict": row.verdict,
            "Reason": row.reason,
        }
        for row in comparisons.itertuples()
    ]
    return Table(
        title, rows, [*notes, *(f"({number}) {text}" for text, number in reasons.items())], digits=4, origin=origin
    )
