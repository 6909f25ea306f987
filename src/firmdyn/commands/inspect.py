"""`firmdyn inspect`: what a file holds."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from firmdyn.commands.configure import recognised, shortfalls
from firmdyn.config import check_options
from firmdyn.panel.files import list_files
from firmdyn.panel.options import Reading
from firmdyn.panel.read import read_panel
from firmdyn.panel.survey import survey
from firmdyn.registry import part


def inspect_file(file: Path, options: Mapping[str, Any]) -> dict[str, Any]:
    check_options(Reading, options)
    if not options and (own := recognised(file)):
        frame, notes = part(own[0], "raw").read_raw(list_files(file))
        columns = dict.fromkeys(frame.columns, f"made from the {' and '.join(own[1]).replace('_', ' ')}")
    else:
        panel = read_panel(file, guess=True, strict=False, **options)
        frame, columns, notes = panel.frame, panel.columns, [*panel.doubts, *panel.notes]
    lacking = shortfalls(columns)
    return {
        "rows": len(frame),
        "firms": frame["firm"].nunique(),
        "first_year": int(frame["year"].min()),
        "last_year": int(frame["year"].max()),
        "columns": columns,
        "studies": [name for name, lack in lacking.items() if not lack],
        "lacking": {name: lack for name, lack in lacking.items() if lack},
        "problems": [*notes, *survey(frame).problems],
    }


def as_text(found: Mapping[str, Any]) -> str:
    lines = [f"{found['rows']:,} rows, {found['firms']:,} firms, {found['first_year']} to {found['last_year']}"]
    lines += ["Columns:", *(f"  {name} = {theirs}" for name, theirs in found["columns"].items())]
    lines += ["Studies:", *(f"  {name} can run" for name in found["studies"])]
    lines += [f"  {name} needs {lack}" for name, lack in found["lacking"].items()]
    lines += ["Problems:", *(f"  {problem}" for problem in found["problems"] or ["none found"])]
    return "\n".join(lines)
