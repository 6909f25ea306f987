"""`firmdyn inspect`: what a file holds."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from firmdyn.commands.plan import shortfalls
from firmdyn.panel.columns import SIZES
from firmdyn.panel.read import read_panel


def inspect_file(file: Path, columns: Mapping[str, str | None], logged: Sequence[str]) -> dict[str, Any]:
    panel = read_panel(file, columns=columns, logged=logged, guess=True)
    frame, lacking = panel.frame, shortfalls(panel.columns)
    problems = [
        f"{name}: {count:,} values are {what}"
        for name in SIZES
        if name in frame
        for what, count in {"zero or less": (frame[name] <= 0).sum(), "missing": frame[name].isna().sum()}.items()
        if count
    ]
    return {
        "rows": len(frame),
        "firms": frame["firm"].nunique(),
        "first_year": int(frame["year"].min()),
        "last_year": int(frame["year"].max()),
        "columns": panel.columns,
        "studies": [name for name, lack in lacking.items() if not lack],
        "lacking": {name: lack for name, lack in lacking.items() if lack},
        "problems": problems,
    }


def as_text(found: Mapping[str, Any]) -> str:
    lines = [f"{found['rows']:,} rows, {found['firms']:,} firms, {found['first_year']} to {found['last_year']}"]
    lines += ["Columns:", *(f"  {name} = {theirs}" for name, theirs in found["columns"].items())]
    lines += ["Studies:", *(f"  {name} can run" for name in found["studies"])]
    lines += [f"  {name} needs {lack}" for name, lack in found["lacking"].items()]
    lines += ["Problems:", *(f"  {problem}" for problem in found["problems"] or ["none found"])]
    return "\n".join(lines)
