"""Every exhibit of every paper: where this run has it, from what data, and how our numbers compare."""

from collections.abc import Mapping
from pathlib import PurePosixPath

import pandas as pd

from firmdyn.core.registry import contracts
from firmdyn.core.resources import published
from firmdyn.core.storage import SHORT_KINDS, Origin
from firmdyn.report.comparison import comparison_table, exhibit_title
from firmdyn.report.table import Row, Table

Files = Mapping[str, str]
"""For each table (.csv) and figure (.png) of the run, the kind of its data's origin."""

BLANK = "blank"
"""Takes the place of the kind of origin for a figure that could not be drawn from the data."""
CONFIDENTIAL = "confidential data"
OWN_DATA = {CONFIDENTIAL: "needs the confidential data", "public data": "needs the paper's years of a public source"}
"""What an exhibit that rests on the paper's own firms may need, and the scorecard's words for that."""
ORIGINS = {**SHORT_KINDS, BLANK: "none: the figure says why"}


def _best_file(files: Files, study: str, exhibit: str, needs: str) -> str | None:
    """Choose the run's file that comes closest to a paper's exhibit.

    If the exhibit needs the paper's own firms, a file from real firms is preferred. Otherwise a file from the paper's
    printed numbers is.
    """
    order = (
        ["user", "public", "simulation", "published"]
        if needs in OWN_DATA
        else ["published", "simulation", "user", "public"]
    )
    rank = {kind: place for place, kind in enumerate(order)}
    own = [file for file in files if PurePosixPath(file).parts[1:2] == (study,) and PurePosixPath(file).stem == exhibit]
    return min(own, key=lambda file: rank.get(files[file], len(order)), default=None)


def _verdict(compared: pd.DataFrame, exhibit: str, needs: str) -> str:
    counts = compared.loc[compared["exhibit"] == exhibit, "verdict"].value_counts()
    tally = ", ".join(f"{verdict} {count}" for verdict, count in counts.items())
    if needs in OWN_DATA:
        return OWN_DATA[needs] + (f"; of its numbers that do not: {tally}" if tally else "")
    return tally or "no printed number was compared"


def scorecard_table(files: Files, comparisons: Mapping[str, pd.DataFrame]) -> Table:
    rows: list[Row] = []
    for name, declared in contracts().items():
        compared = comparisons.get(name, pd.DataFrame(columns=["exhibit", "verdict"]))
        for exhibit, about in published(name).get("exhibits", {}).items():
            file = _best_file(files, name, exhibit, about["needs"])
            rows.append(
                {
                    "Paper": declared.paper,
                    "Exhibit": exhibit_title(exhibit),
                    "Shows": about["shows"],
                    "Target file": file or "not in this run",
                    "Data": ORIGINS[files[file]] if file else "",
                    "Against the paper": _verdict(compared, exhibit, about["needs"]),
                }
            )
    made = sum(row["Data"] not in ("", ORIGINS[BLANK]) for row in rows)
    note = (
        f"This run has {made} of the {len(rows)} exhibits. One drawn from other data than the paper's applies its "
        "method and replicates nothing. The printed numbers are compared for a data set with `published: true`."
    )
    return Table("Scorecard of the papers' exhibits", rows, [note])


def comparison_tables(comparisons: Mapping[str, pd.DataFrame]) -> dict[str, Table]:
    """For each paper, and for `all` of them, each printed number beside ours."""
    papers = {name: contracts()[name].paper for name in comparisons}
    origin = Origin("published", "the papers' tables and text, and calculations and simulations from them")
    tables = {name: comparison_table(rows, title=papers[name], origin=origin) for name, rows in comparisons.items()}
    named = [rows.assign(quantity=f"{papers[name]}: " + rows["quantity"]) for name, rows in comparisons.items()]
    everything = Table("The papers' numbers beside ours", [{"Quantity": "None was compared in this run."}])
    return tables | {"all": comparison_table(pd.concat(named), origin=origin) if named else everything}
