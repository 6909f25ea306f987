"""From a results folder to its overview and its report."""

import csv
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import yaml

from firmdyn.digests import content_digest
from firmdyn.errors import FAILED, INTERNAL_ERROR
from firmdyn.overview.answers import Finding, answers_table, common_scale, disagreements
from firmdyn.overview.page import Section, as_markup, exhibit, render_page
from firmdyn.overview.provenance import inputs_table, times_table, versions
from firmdyn.overview.scorecard import BLANK, comparison_tables, scorecard_table
from firmdyn.plan import DATA_CHECK, FAILURES_FILE, OVERVIEW, OVERVIEW_FIGURE, PLAN_FILE, Part, Plan
from firmdyn.registry import studies
from firmdyn.report.data_check import SERIOUS
from firmdyn.report.figure import source_of, write_figures
from firmdyn.report.render import to_html, write_tables
from firmdyn.storage import ORIGIN_COLUMN, Origin, origin_kind, read_origin, read_parquet, write_text

MIXED = Origin("mixed", "each row or panel names its own")


def _rows(table: Path) -> list[dict[str, str]]:
    with table.open(encoding="utf-8", newline="") as text:
        return list(csv.DictReader(text))


def _section(part: Part, plan: Plan, results: Path) -> Section:
    title = studies()[part.name].PAPER if part.name in studies() else part.name.replace("_", " ").capitalize()
    if part.failure:
        return Section(title, [], failure=part.failure)
    exhibits = [exhibit(results / file) for file in part.files if file.endswith((".html", ".png"))]
    if part.name == DATA_CHECK and (file := part.file("tables/findings.csv")):
        warnings = [row["Finding"] for row in _rows(results / file) if row.get(SERIOUS)]
        return Section(title, exhibits, warnings=warnings)
    if not (file := part.file("estimates.parquet")):
        return Section(title, exhibits)
    estimates = read_parquet(results / file)
    broken = estimates[estimates["status"].str.startswith(f"{FAILED}:")].drop_duplicates(["group", "status"])
    failure = " ".join(f"Group {row.group} {row.status}." for row in broken.itertuples())
    settings = plan.config["datasets"][part.dataset]["studies"][part.name]
    return Section(title, exhibits, Finding.of(part.name, estimates, read_origin(results / file), settings), failure)


def _origins(plan: Plan, results: Path) -> Iterator[tuple[str, str]]:
    """The kind of origin that each table and figure states."""
    for file in (file for part in plan.parts if not part.failure for file in part.files):
        if file.endswith(".png"):
            yield file, origin_kind(source) if (source := source_of(results / file)) else BLANK
        elif file.endswith(".csv") and Path(file).parent.name == "tables":
            yield file, origin_kind(_rows(results / file)[0][ORIGIN_COLUMN])


def _comparisons(plan: Plan, results: Path) -> dict[str, pd.DataFrame]:
    files = {part.name: file for part in reversed(plan.parts) if (file := part.file("comparisons.parquet"))}
    return {name: read_parquet(results / files[name]) for name in studies() if name in files}


def write_report(plan: Plan, results: Path, *, logs: Path, notice: str = "") -> dict[str, list[Section]]:
    """Write the overview's tables and figure and the page, from the files that the plan lists under `results`."""
    datasets = {name: [_section(part, plan, results) for part in plan.of(name)] for name in plan.config["datasets"]}
    findings = {name: [one.finding for one in sections if one.finding] for name, sections in datasets.items()}
    comparisons = _comparisons(plan, results)
    compared, scorecard = comparison_tables(comparisons), scorecard_table(dict(_origins(plan, results)), comparisons)
    tables = {"answers": answers_table(findings), "scorecard": scorecard, "comparisons": compared["all"]}
    folder = results / OVERVIEW
    write_tables(
        tables, [folder / f"tables/{name}.{kind}" for name in tables for kind in ("csv", "tex", "html")], MIXED
    )
    figures = [folder / f"figures/{OVERVIEW_FIGURE}.{kind}" for kind in ("pdf", "png")]
    write_figures({OVERVIEW_FIGURE: common_scale(findings)}, figures, MIXED)
    page = render_page(
        datasets=datasets,
        disagreements={name: disagreements(found) for name, found in findings.items()},
        scale=exhibit(figures[1]),
        examination=[_section(part, plan, results) for part in plan.of("")],
        scorecard=as_markup(to_html(scorecard, MIXED)),
        comparisons=[
            (
                compared[name].title,
                rows["verdict"].value_counts(),
                as_markup(to_html(compared[name], compared[name].origin)),
            )
            for name, rows in comparisons.items()
        ],
        provenance=[as_markup(to_html(table, None)) for table in (inputs_table(plan), times_table(plan, logs))],
        config=plan.config,
        config_text=yaml.safe_dump(plan.config, sort_keys=False, allow_unicode=True),
        versions=versions(),
        notice=notice,
    )
    write_text(page, results / "report.html")
    return datasets


def estimates_digests(plan: Plan, results: Path) -> dict[str, str]:
    files = filter(None, (part.file("estimates.parquet") for part in plan.parts))
    return {file: content_digest(results / file) for file in files}


def write_overview(plan: Plan, results: Path) -> None:
    """The report, the plan for a later export, and one line for each part in which something failed."""
    datasets = write_report(plan, results, logs=results)
    failures = [
        f"{name}, {one.title}: {one.failure}" for name, sections in datasets.items() for one in sections if one.failure
    ]
    write_text(
        plan.model_copy(update={"digests": estimates_digests(plan, results)}).model_dump_json(), results / PLAN_FILE
    )
    write_text("".join(f"{INTERNAL_ERROR}{failure}\n" for failure in failures), results / FAILURES_FILE)
