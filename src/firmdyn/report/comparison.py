"""A published number beside ours. Each study lists its own, and the scorecard gathers them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Literal

import pandas as pd

from firmdyn.core.storage import Origin
from firmdyn.core.wording import significant
from firmdyn.report.table import Table

Verdict = Literal["reproduced", "misprint", "agrees under conjecture", "differs"]
Basis = Literal["model", "arithmetic", "range", "not recorded"]
UNKNOWN = "The reason is unknown."
CONJECTURED: Verdict = "agrees under conjecture"
VERDICTS: dict[Verdict, str] = {
    "reproduced": "Our number is within the stated tolerance of the paper's.",
    "misprint": "The paper's own printed numbers contradict this one, and ours agrees with the value that they imply.",
    CONJECTURED: (
        "Our number differs from the paper's, and agrees only if we add errors that we infer in the authors' code. We "
        "have never seen that code, so this is neither a reproduction nor evidence that the paper is wrong."
    ),
    "differs": "Our number is outside the tolerance. The table gives the reason, or says that it is unknown.",
}
BASES: dict[Basis, str] = {
    "model": "We solved, simulated or fitted the paper's model, and set the result against a printed number.",
    "arithmetic": (
        "The number follows from other printed numbers by a short formula. Agreement shows that the paper is "
        "consistent with itself, and does not test its estimation or ours."
    ),
    "range": (
        "The paper gives the number only in its text, often in words. We chose the range that the text allows, so "
        "agreement is a weaker test."
    ),
    "not recorded": "An earlier release stored this comparison, without its basis.",
}
NOT_THE_PAPERS_FIGURE = "this is not the paper's figure"
"""The words by which a caption says that the data gave only a substitute. The scorecard then prefers another file."""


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
    basis: Basis = "model"
    """How much of a test the comparison is. `BASES` explains each value."""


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
    basis: Basis = "model",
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
    allowed = f"±{significant(tolerance, 2) if tolerance < 100 else f'{tolerance:,.0f}'}"
    return Comparison(exhibit, quantity, printed, float(ours), allowed, because, verdict, explanation, basis)


def comparisons_frame(rows: Iterable[Comparison]) -> pd.DataFrame:
    return pd.DataFrame([asdict(row) for row in rows], columns=[field.name for field in fields(Comparison)])


def _up_to_date(comparisons: pd.DataFrame) -> pd.DataFrame:
    """Give comparisons that an earlier release stored the present columns and verdicts.

    Those releases had no basis, and also called a number a misprint if it agreed only under conjectured errors.
    """
    if "basis" in comparisons:
        return comparisons
    reasons = comparisons.get("reason", pd.Series("", index=comparisons.index)).astype("str")
    is_conjectured = (comparisons["verdict"] == "misprint") & reasons.str.startswith("Ours is")
    return comparisons.assign(verdict=comparisons["verdict"].mask(is_conjectured, CONJECTURED), basis="not recorded")


def _tally(comparisons: pd.DataFrame) -> str:
    """Count the verdicts, and say how many of the reproduced numbers are the weaker kinds of test."""
    comparisons, said = _up_to_date(comparisons), []
    weaker = {"arithmetic": "only arithmetic", "range": "against a range read from the text"}
    for verdict in VERDICTS:
        bases = comparisons.loc[comparisons["verdict"] == verdict, "basis"].tolist()
        parts = [f"{bases.count(x)} {words}" for x, words in weaker.items() if x in bases and verdict == "reproduced"]
        if bases:
            said.append(f"{verdict} {len(bases)}" + (f" ({', '.join(parts)})" if parts else ""))
    return ", ".join(said)


def _definitions(comparisons: pd.DataFrame) -> list[str]:
    """Table notes that define the verdicts and the bases that occur in these comparisons."""
    verdicts, bases = set(comparisons["verdict"]), set(comparisons["basis"])
    return [
        *(f'Verdict "{name}": {text}' for name, text in VERDICTS.items() if name in verdicts),
        *(f'Basis "{name}": {text}' for name, text in BASES.items() if name in bases),
    ]


def exhibit_title(name: str) -> str:
    return name.replace("_", " ").capitalize()


def comparison_table(
    comparisons: pd.DataFrame,
    notes: Sequence[str] = (),
    title: str = "The paper's numbers beside ours",
    origin: Origin | None = None,
) -> Table:
    """Tabulate the comparisons. Each tolerance is followed by the number of the note that explains it."""
    comparisons = _up_to_date(comparisons)
    reasons = {text: number for number, text in enumerate(comparisons["tolerance_reason"].unique(), 1)}
    rows = [
        {
            "Where": exhibit_title(row.exhibit),
            "Quantity": row.quantity,
            "Paper": row.theirs,
            "Ours": row.ours,
            "Tolerance": f"{row.tolerance} ({reasons[row.tolerance_reason]})",
            "Verdict": row.verdict,
            "Basis": row.basis,
            "Reason": row.reason,
        }
        for row in comparisons.itertuples()
    ]
    tolerances = [f"({number}) {text}" for text, number in reasons.items()]
    return Table(title, rows, [*notes, *tolerances, *_definitions(comparisons)], digits=4, origin=origin)
