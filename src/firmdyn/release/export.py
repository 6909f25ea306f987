"""From a results folder to a folder that holds only screened aggregates."""

import re
import shutil
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from jinja2 import Environment, PackageLoader, StrictUndefined

from firmdyn.config import Config, Disclosure, check_options
from firmdyn.errors import InputError
from firmdyn.overview.assemble import estimates_digests, write_report
from firmdyn.overview.page import Section
from firmdyn.overview.provenance import times_table, versions
from firmdyn.plan import Plan, read_plan
from firmdyn.registry import studies
from firmdyn.release.macros import macros
from firmdyn.release.parts import release_part
from firmdyn.report.render import as_text
from firmdyn.storage import PathLike, write_text

CHECKER = "checker"
"""The folder for the output checker. It holds the small counts themselves, and is not to be released."""
MARK = f"{CHECKER}/README.md"
FOR_THE_CHECKER = """\
# For the output checker: do not release this folder

{notice}

- `cells.csv`: each cell of the aggregates from which the tables and figures are drawn, with the number of firms behind
  it and the share of the two largest in their total size.
- `suppressed.csv`: the cells that were suppressed, and why.
- `withheld.csv`: the files of the report that were left out whole, and why.

Suppression is primary. Check whether a suppressed group can be had by subtracting the others from a total, here or in
an earlier release.
"""


def _write_list(rows: pd.DataFrame, path: Path) -> None:
    write_text(rows.map(lambda value: as_text(value) if isinstance(value, str) else value).to_csv(index=False), path)


def _readme(plan: Plan, datasets: dict[str, list[Section]], results: Path, **more: Any) -> str:
    pages = Environment(loader=PackageLoader("firmdyn.release", "."), trim_blocks=True, undefined=StrictUndefined)
    pages.filters["text"] = lambda text: re.sub(r"([\\`*<>|&\[\]]|\b_|_\b)", r"\\\1", " ".join(text.split()))
    return pages.get_template("README.md.jinja").render(
        plan=plan,
        origins={
            name: dict.fromkeys(str(x.finding.origin) for x in found if x.finding) for name, found in datasets.items()
        },
        papers=dict.fromkeys(studies()[part.name].PAPER for part in plan.parts if part.name in studies()),
        versions=versions(),
        seconds=sum(pd.DataFrame(times_table(plan, results).rows).get("Seconds", [])),
        megabytes=sum(file.stat().st_size for file in results.rglob("*") if file.is_file()) / 1e6,
        **more,
    )


def _write(plan: Plan, config: Config, rules: Disclosure, results: Path, out: Path) -> int:
    """Fill `out`, and return the number of cells that were suppressed."""
    parts, cells, withheld = [], [], []
    for part in plan.parts:
        released = release_part(part, config, rules, results, out)
        cells.append(released.cells.assign(file=f"{part.dataset}/{part.name}/" + released.cells["file"]))
        withheld += [(file, released.reason) for file in part.files if file not in released.files]
        # The reason for a failure can quote a row.
        parts.append(part.model_copy(update={"files": released.files, "failure": part.failure and "See the logs."}))
    content = {**plan.config, "results": "results", "disclosure": rules.model_dump()}
    plan = plan.model_copy(update={"parts": parts, "config": content})
    notice = (
        f"Cells with fewer than {rules.min_firms} firms, or whose two largest hold over {rules.top_two_share:.0%} of "
        "their total, are suppressed. A study of which nothing is left is not shown."
    )
    datasets = write_report(plan, out, logs=results, notice=notice)
    findings = {name: [one.finding for one in sections if one.finding] for name, sections in datasets.items()}
    write_text(macros(findings), out / "macros.tex")
    write_text(yaml.safe_dump(content, sort_keys=False, allow_unicode=True), out / "config.yaml")
    write_text(_readme(plan, datasets, results, rules=rules, notice=notice), out / "README.md")

    seen = pd.concat(cells, ignore_index=True)
    suppressed = seen[seen["suppressed_because"] != ""]
    _write_list(seen, out / CHECKER / "cells.csv")
    _write_list(suppressed, out / CHECKER / "suppressed.csv")
    _write_list(pd.DataFrame(withheld, columns=["file", "withheld_because"]), out / CHECKER / "withheld.csv")
    write_text(FOR_THE_CHECKER.format(notice=notice), out / MARK)
    return len(suppressed)


def export(results: PathLike, out: PathLike, **thresholds: Any) -> str:
    """Write the folder `out`, whole or not at all. `thresholds` take the place of the config's `disclosure`."""
    results, out = Path(results), Path(out).resolve()
    plan = read_plan(results)
    config = Config.model_validate(plan.config)
    rules = check_options(Disclosure, config.disclosure.model_dump() | thresholds)
    if out.exists() and (out.is_file() or any(out.iterdir())):
        raise InputError(f"{out} is there already, and was left as it is. Remove it, or choose another with --out.")
    files = [results / file for part in plan.parts if not part.failure for file in part.files]
    if not all(file.exists() for file in files) or estimates_digests(plan, results) != plan.digests:
        raise InputError(f"{results} has changed since its report was made. Run the workflow to its end, then export.")
    scratch = out.with_name(f".{out.name}.partial")
    shutil.rmtree(scratch, ignore_errors=True)
    try:
        suppressed = _write(plan, config, rules, results, scratch)
        scratch.replace(out)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    return (
        f"Wrote {out}, with {suppressed:,} cells suppressed.\n"
        f"{out / CHECKER} lists them for the output checker. That folder itself must not be released."
    )
