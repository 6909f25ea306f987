"""`firmdyn inspect`: what a file holds."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from firmdyn.commands.configure import shortfalls
from firmdyn.config import check_options
from firmdyn.panel.options import Reading
from firmdyn.panel.read import read_panel
from firmdyn.panel.survey import survey


def inspect_file(file: Path, options: Mapping[str, Any]) -> dict[str, Any]:
    check_options(Reading, options)
    panel = read_panel(file, guess=True, strict=False, **options)
    frame, lacking = panel.frame, shortfalls(panel.columns)
    return {
        "rows": len(frame),
        "firms": frame["firm"].nunique(),
        "first_year": int(frame["year"].min()),
        "last_year": int(frame["year"].max()),
        "columns": panel.columns,
        "studies": [name for name, lack in lacking.items() if not lack],
        "lacking": {name: lack for name, lack in lacking.items() if lack},
        "problems": [*panel.doubts, *panel.notes, *survey(frame).problems],
    }


def as_text(found: Mapping[str, Any]) -> str:
    lines = [f"{found['rows']:,} rows, {found['firms']:,} firms, {found['first_year']} to {found['last_year']}"]
    lines += ["Columns:", *(f"  {name} = {theirs}" for name, theirs in found["columns"].items())]
    lines += ["Studies:", *(f"  {name} can run" for name in found["studies"])]
    lines += [f"  {name} needs {lack}" for name, lack in found["lacking"].items()]
    lines += ["Problems:", *(f"  {problem}" for problem in found["problems"] or ["none found"])]
    return "\n".join(lines)
