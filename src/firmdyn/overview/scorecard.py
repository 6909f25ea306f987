"""Every exhibit of every paper: where this run has it, from what data, and how our numbers compare."""

from collections.abc import Mapping
from pathlib import PurePosixPath

import pandas as pd

from firmdyn.core.registry import contracts
from firmdyn.core.resources import published
from firmdyn.core.storage import SHORT_KINDS, Origin
from firmdyn.overview._completeness import Completeness
from firmdyn.report.comparison import BASES, VERDICTS, _tally, _up_to_date, comparison_table, exhibit_title
from firmdyn.report.table import Row, Table

Files = Mapping[str, str]
"""For each table (.csv) and figure (.png) of the run, the kind of its data's origin."""

BLANK = "blank"
"""Takes the place of the kind of origin for a figure that could not be drawn from the data."""
CONFIDENTIAL = "confidential data"
OWN_DATA = {CONFIDENTIAL: "needs the confidential data", "public data": "needs the paper's years of a public source"}
"""What an exhibit that rests on the paper's own firms may need, and the scorecard's words for that."""
ORIGINS = {**SHORT_KINDS, BLANK: "none: the figure says why"}


def _ranked_files(
    files: Files, study: str, exhibit: str, about: Mapping[str, str], measured: Mapping[str, Completeness]
) -> list[str]:
    """The run's files for a paper's exhibit, beginning with the one that comes closest to it.

    A complete file comes before one that falls short, and a blank figure comes last. Among complete files, real firms
    are preferred if the exhibit needs the paper's own firms, and the paper's printed numbers otherwise.
    """
    own = [file for file in files if PurePosixPath(file).parts[1:2] == (study,) and PurePosixPath(file).stem == exhibit]
    if about["needs"] not in OWN_DATA:
        order = ["published", "simulation", "user", "public"]
    elif exhibit.startswith("table") or about.get("closest") == "published":
        order = ["user", "public", "published", "simulation"]
    else:
        order = ["user", "public", "simulation", "published"]
    rank = {kind: place for place, kind in enumerate(order)}
    held = {file: measured.get(file, Completeness()) for file in own}
    fullest = max((one.numbers for one in held.values()), default=0)

    def place(file: str) -> tuple[bool, bool, int, int, int]:
        kind, one = files[file], held[file]
        # A table of the printed numbers has all of the paper's, however many more another table holds.
        is_short = one.falls_short(1 if kind == "published" and fullest else fullest)
        return kind == BLANK, is_short, -one.numbers if is_short else 0, rank.get(kind, len(order)), -one.numbers

    return sorted(own, key=place)


def _verdict(compared: pd.DataFrame, exhibit: str, needs: str) -> str:
    tally = _tally(compared[compared["exhibit"] == exhibit])
    if needs in OWN_DATA:
        return OWN_DATA[needs] + (f"; of its numbers that do not: {tally}" if tally else "")
    return tally or "no printed number was compared"


def scorecard_table(
    files: Files, comparisons: Mapping[str, pd.DataFrame], measured: Mapping[str, Completeness] | None = None
) -> Table:
    """One row for each exhibit. `measured` says how complete each file is; without it, only their origins count."""
    rows: list[Row] = []
    for name, declared in contracts().items():
        compared = comparisons.get(name, pd.DataFrame(columns=["exhibit", "verdict"]))
        for exhibit, about in published(name).get("exhibits", {}).items():
            ranked = _ranked_files(files, name, exhibit, about, measured or {})
            file = ranked[0] if ranked else None
            datasets = list(dict.fromkeys(PurePosixPath(x).parts[0] for x in ranked if files[x] != BLANK))
            rows.append(
                {
                    "Paper": declared.paper,
                    "Exhibit": exhibit_title(exhibit),
                    "Shows": about["shows"],
                    "Target file": file or "not in this run",
                    "Data": ORIGINS[files[file]] if file else "",
                    "Against the paper": _verdict(compared, exhibit, about["needs"]),
                    "Also for": ", ".join(datasets[1:]),
                }
            )
    made = sum(row["Data"] not in ("", ORIGINS[BLANK]) for row in rows)
    note = (
        f"This run has {made} of the {len(rows)} exhibits. One drawn from other data than the paper's applies its "
        "method and replicates nothing. The printed numbers are compared for a data set with `published: true`. "
        "The target file is the most complete that the run made, and the CSV file names the other data sets that "
        "have the exhibit."
    )
    return Table("Scorecard of the papers' exhibits", rows, [note], csv_only=["Also for"])


def comparison_tables(comparisons: Mapping[str, pd.DataFrame]) -> dict[str, Table]:
    """For each paper, and for `all` of them, each printed number beside ours."""
    papers = {name: contracts()[name].paper for name in comparisons}
    origin = Origin("published", "the papers' tables and text, and calculations and simulations from them")
    tables = {name: comparison_table(rows, title=papers[name], origin=origin) for name, rows in comparisons.items()}
    named = [
        _up_to_date(rows).assign(quantity=f"{papers[name]}: " + rows["quantity"]) for name, rows in comparisons.items()
    ]
    everything = Table("The papers' numbers beside ours", [{"Quantity": "None was compared in this run."}])
    return tables | {"all": comparison_table(pd.concat(named), origin=origin) if named else everything}


def _definitions_table() -> Table:
    """What each verdict means, and what each comparison can rest on."""
    rows: list[Row] = [{"Column": "Verdict", "Value": name, "Meaning": text} for name, text in VERDICTS.items()]
    rows += [{"Column": "Basis", "Value": x, "Meaning": text} for x, text in BASES.items() if x != "not recorded"]
    return Table("What the verdicts mean", rows)
