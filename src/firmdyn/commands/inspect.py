"""`firmdyn inspect`: what a file holds."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from firmdyn.commands.configure import recognised, shortfalls, unused_lines
from firmdyn.core.config import check_options
from firmdyn.core.errors import InputError
from firmdyn.core.options.reading import Reading
from firmdyn.core.registry import contract
from firmdyn.panel.firms import firm_codes
from firmdyn.reading.columns.suggestions import suggestions
from firmdyn.reading.data_check import check_panel
from firmdyn.reading.files import list_files
from firmdyn.reading.read import read_panel

ENOUGH_ROWS = 200_000


def _empty_sample(study: str, panel: pd.DataFrame) -> str | None:
    """What a study lacks if, with its default settings, its rules leave no firm."""
    try:
        built = contract(study).load(contract(study).sample)(panel)
    except InputError as error:
        return f"a sample. {str(error).removesuffix('.')}"
    parts = built if isinstance(built, tuple) else vars(built).values()
    for ledger in (one for one in parts if isinstance(one, pd.DataFrame) and "firms_left" in one):
        if ledger["firms_left"].iloc[-1] == 0:
            dropped = ledger[ledger["firms_dropped"] > 0]
            causes = "; ".join(f"{row.rule}: {row.firms_dropped:,}" for row in dropped.itertuples())
            return f"a sample, and its rules leave no firm ({causes})"
    return None


def _lacking(panel: pd.DataFrame, columns: Mapping[str, str]) -> dict[str, str | None]:
    """Say what each study lacks in this panel, or None if the study can run.

    A large panel is first tried on a subset of its firms, which is enough to show that a sample is not empty.
    """
    some = panel[firm_codes(panel) % (len(panel) // ENOUGH_ROWS + 1) == 0].reset_index(drop=True)
    found = {name: lack or _empty_sample(name, some) for name, lack in shortfalls(columns).items()}
    if len(some) < len(panel):
        found = {
            name: lack or (found[name] and _empty_sample(name, panel)) for name, lack in shortfalls(columns).items()
        }
    return found


def inspect_file(file: Path, options: Mapping[str, Any]) -> dict[str, Any]:
    check_options(Reading, options)
    unused: dict[str, str] = {}
    rejected: dict[str, str] = {}
    unresolved: list[str] = []
    if not options and (own := recognised(file)):
        study = contract(own[0])
        assert study.raw
        frame, notes = study.load(study.raw.read)(list_files(file))
        columns = dict.fromkeys(frame.columns, f"made from the {' and '.join(own[1]).replace('_', ' ')}")
    else:
        panel = read_panel(file, guess=True, strict=False, **options)
        frame, columns, notes, unused = panel.frame, panel.columns, [*panel.unresolved, *panel.notes], panel.unused
        rejected, unresolved = panel.rejected, panel.unresolved
    lacking, found = _lacking(frame, columns), check_panel(frame)
    flags = suggestions(unused, [*columns, *rejected], found.inflation)
    real = [flag for flag in flags if flag not in suggestions(unused, [*columns, *rejected])]
    return {
        "rows": len(frame),
        "firms": frame["firm"].nunique(),
        "first_year": int(frame["year"].min()),
        "last_year": int(frame["year"].max()),
        "births": found.entry.births,
        "exits": found.exits,
        "entry": found.entry.basis,
        "columns": columns,
        "unused": list(unused),
        "suggestions": flags,
        "studies": [name for name, lack in lacking.items() if not lack],
        "lacking": {name: lack for name, lack in lacking.items() if lack},
        "unresolved": unresolved,
        "problems": [*notes, *found.problems, *(f"For constant prices, try {flag}." for flag in real)],
    }


def as_text(found: Mapping[str, Any]) -> str:
    lines = [f"{found['rows']:,} rows, {found['firms']:,} firms, {found['first_year']} to {found['last_year']}"]
    basis = ", taken from first appearances," if found["entry"] in ("first appearance", "confirmed") else ""
    lines += [f"{found['births']:,} births{basis} and {found['exits']:,} exits"]
    lines += ["Columns:", *(f"  {name} = {theirs}" for name, theirs in found["columns"].items())]
    lines += unused_lines(found["unused"], found["suggestions"])
    once = " once the problems marked ! are settled" if (stops := found.get("unresolved", ())) else ""
    lines += ["Studies:", *(f"  {name} can run{once}" for name in found["studies"])]
    lines += [f"  {name} needs {lack}" for name, lack in found["lacking"].items()]
    lines += ["Problems:", *(f"{'!' if one in stops else ' '} {one}" for one in found["problems"] or ["none found"])]
    return "\n".join(lines)
