"""The folder for the output checker. It holds the small counts themselves, and is not to be released."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from firmdyn.core.options.disclosure import Disclosure
from firmdyn.core.storage import write_text
from firmdyn.disclosure.folder._reasons import FOR_FILES, PARTS, PLAIN, for_cells
from firmdyn.disclosure.folder.acro import _write_risk_profile, write_results
from firmdyn.disclosure.folder.parts import Released
from firmdyn.disclosure.folder.workbook import write_workbook
from firmdyn.disclosure.suppression import cells_frame
from firmdyn.report.render import as_text

CHECKER = "checker"
TITLE = "For the output checker: do not release this folder"
CONTENTS = """\
- `checks.xlsx`: start here. Each released table stands beside its counts, shares and verdicts, which are shaded. The
  last sheets repeat the three lists below.
- `suppressed.csv`: the cells that were suppressed, each with the rule that it fails and what that rule means.
- `unscreened.csv`: what came without its firms, and so could not be screened in full.
- `withheld.csv`: the files of the report that were left out whole, and why.
- `cells.csv`: every cell of the aggregates from which the tables and figures are drawn.
- `results.json`, `config.json`, `checksums/` and `output_*`: the released files, for ACRO's viewer."""
LEFT = (
    "Left to you: differences from earlier releases, from other data sets and from published statistics; names and "
    "conditions in config.yaml and the report; the cells listed as unscreened; rates of exactly 0 or 1; means of whole "
    "numbers, whose digits can give an exact count; and a model's estimates, which are judged as one cell."
)
_EARLIER = (
    "Ask whether this register has been released before. Each release is screened alone, so where a later one adds or "
    "revises only a few firms in a cell, the change in that cell can show their values. Compare the counts in the two "
    "releases' cells.csv, above all at the oldest ages and in the latest cohorts. For fixed_at_birth, where a later "
    "release adds only a few firms at some age, the change in that age's row of covariances can show their sizes "
    "roughly."
)
_REJECTED = (
    "If you reject a file, do not release release.zip: it still holds that file, whatever you mark in the SACRO "
    "viewer. Release the viewer's own zip, or ask for a new export without the file. A table's numbers are also in "
    "report.html and in its study's estimates, so reject those too."
)


def _write_list(rows: pd.DataFrame, path: Path) -> None:
    shown = rows.map(lambda value: as_text(value) if isinstance(value, str) else value)
    write_text(shown.to_csv(index=False, lineterminator="\n"), path)


def _unscreened(parts: Mapping[str, Released]) -> pd.DataFrame:
    rows = []
    for folder, part in parts.items():
        if part.study and part.files:
            if part.study.is_supplied:
                rows.append((folder, "", "", "supplied moments: screened by their counts, and not for dominance"))
            elif not part.study.release.samples:
                rows.append((folder, "", "", "the study declares no samples: not screened against the other studies"))
            rows += [
                (f"{folder}/{one.file}", one.group, one.cell, "unscreened: no count was given")
                for one in part.verdicts
                if one.is_unscreened and not one.suppressed_because
            ]
    return pd.DataFrame(rows, columns=["file", "group", "cell", "unscreened_because"])


def write_for_checker(
    parts: Mapping[str, Released],
    withheld: Sequence[tuple[str, str]],
    rounded: Mapping[str, str],
    rules: Disclosure,
    files: list[str],
    out: Path,
) -> dict[str, pd.DataFrame]:
    """Write the output checker's folder, and return the lists in it.

    `rounded` gives, for each data set, the reason why its counts were rounded. `files` are all the files that may be
    released.
    """
    frames = [(folder, part.cells) for folder, part in parts.items() if part.verdicts]
    named = [cells.assign(file=f"{folder}/" + cells["file"].astype("str")) for folder, cells in frames]
    cells = pd.concat(named, ignore_index=True) if named else cells_frame([])
    suppressed, meanings = cells[cells["suppressed_because"] != ""], for_cells(rules)
    lists = {
        "suppressed": suppressed.assign(**{PLAIN: suppressed["suppressed_because"].map(meanings)}),
        "unscreened": _unscreened(parts),
        "withheld": pd.DataFrame(
            [(file, why, FOR_FILES.get(why, f"It stays behind because {why}.")) for file, why in withheld],
            columns=["file", "withheld_because", PLAIN],
        ),
    }
    for name, rows in {"cells": cells, **lists}.items():
        _write_list(rows, out / CHECKER / f"{name}.csv")
    about = [f"Rules: {rules.rules or 'as set in the config or as options'}. {rules.in_words()}"]
    about += [f"The counts of {name} are rounded. {reason}" for name, reason in rounded.items() if reason]
    notes = [LEFT, _EARLIER, _REJECTED, PARTS]
    notes += [f"'{rule}': {meanings[rule]}" for rule in suppressed["suppressed_because"].unique() if rule in meanings]
    write_text("\n\n".join([f"# {TITLE}", *about, CONTENTS, *notes]) + "\n", out / CHECKER / "README.md")
    sheets = {name.capitalize(): rows for name, rows in lists.items()}
    write_workbook(out / CHECKER / "checks.xlsx", [TITLE, *about, *notes], parts, sheets)
    write_results(files, parts, out, out / CHECKER)
    _write_risk_profile(rules, out / CHECKER)
    return lists
