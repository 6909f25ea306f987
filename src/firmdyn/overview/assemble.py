"""From a results folder to its overview and its report."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from firmdyn.core.errors import INTERNAL_ERROR
from firmdyn.core.plan import (
    FAILURES_FILE,
    HEADLINE_FIGURE,
    MACROS_FILE,
    OVERVIEW,
    OVERVIEW_FIGURE,
    PLAN_FILE,
    Plan,
    with_captions,
)
from firmdyn.core.registry import HEADLINE, contracts
from firmdyn.core.registry import part as part_of
from firmdyn.core.storage import Origin, content_digest, read_origin, read_parquet, write_csv, write_text
from firmdyn.overview._changes import Changes
from firmdyn.overview._completeness import completeness
from firmdyn.overview._macros import readable_macros
from firmdyn.overview.answers import answers_table, common_scale
from firmdyn.overview.datasets import DatasetReport, section_of
from firmdyn.overview.first_answer import FirstAnswer, first_answer, warning_cautions
from firmdyn.overview.page import Section, as_markup, downloads, exhibit, image, kind_of, render_page
from firmdyn.overview.papers import _conclusions_table, _own_process, paper_rows
from firmdyn.overview.provenance import inputs_table, times_table, versions
from firmdyn.overview.scorecard import BLANK, _definitions_table, comparison_tables, scorecard_table
from firmdyn.report.comparison import _tally
from firmdyn.report.figure import Chart, empty_chart, write_figures
from firmdyn.report.render import to_html, write_tables

MIXED = Origin("mixed", "each row or panel names its own")
_FINDINGS = {
    "demography": (
        "The firms",
        [
            *("demography/tables/table_1.html", f"{HEADLINE}/tables/table_1.html", "demography/figures/survival.png"),
            *("demography/figures/size_by_age.png", "demography/figures/job_flows.png"),
        ],
    ),
    "characteristics": ("What firms are born with", [f"{HEADLINE}/tables/controls.html"]),
    "groups": (
        "By group",
        [f"{HEADLINE}/{x}" for x in ("figures/groups.png", "figures/cohorts.png", "tables/equality.html")],
    ),
    "variants": ("Other specifications", [f"{HEADLINE}/tables/variants.html", f"{HEADLINE}/figures/variants.png"]),
}
"""The exhibits that the page shows unfolded after the answer, as far as the run has them, under their headings."""


def _origins(plan: Plan, results: Path) -> Iterator[tuple[str, str]]:
    """The kind of origin that each table and figure states."""
    for file in (file for part in plan.parts if not part.failure for file in part.files):
        if file.endswith(".png"):
            yield file, kind_of(results / file) or BLANK
        elif file.endswith(".csv") and Path(file).parent.name == "tables":
            yield file, kind_of((results / file).with_suffix(".html"))


def _comparisons(plan: Plan, results: Path) -> dict[str, pd.DataFrame]:
    files = {part.name: file for part in reversed(plan.parts) if (file := part.file("comparisons.parquet"))}
    return {name: read_parquet(results / files[name]) for name in contracts() if name in files}


def _headline_chart(first: FirstAnswer | None, results: Path) -> Chart:
    if first is None or first.headline is None:
        return replace(empty_chart("The share fixed at birth", "It was not estimated."), origin=MIXED)
    estimates = read_parquet(results / first.dataset / HEADLINE / "estimates.parquet")
    return replace(part_of(HEADLINE, "exhibits.figures").headline_chart(estimates), origin=first.origin)


def _figure_files(name: str, plan: Plan, results: Path) -> list[Path]:
    files = [f"{OVERVIEW}/figures/{name}.{kind}" for kind in ("pdf", "png")]
    return [results / file for file in with_captions(files, plan.config.get("clean_figures", False))]


def _opening(first: FirstAnswer | None, datasets: Sequence[DatasetReport], plan: Plan, results: Path) -> dict[str, Any]:
    """What the page shows unfolded."""
    chart = _headline_chart(first, results)
    files = _figure_files(HEADLINE_FIGURE, plan, results)
    write_figures({HEADLINE_FIGURE: chart}, files, MIXED)
    if first is None:
        return {"first": None, "cautions": (), "findings": {}}
    lead = next(dataset for dataset in datasets if dataset.name == first.dataset)
    absent = {section.name: "Its run failed." for section in lead.sections if section.failure}
    files_of = {part.name: part.file for part in plan.of(lead.name)}

    def shown(names: Sequence[str]) -> list[Any]:
        wanted = (name.partition("/") for name in names)
        found = (files_of[study](file) for study, _, file in wanted if study in files_of)
        return [exhibit(results / file, results) for file in found if file]

    findings = {anchor: (heading, shown(names)) for anchor, (heading, names) in _FINDINGS.items()}
    coverage = [file for part in plan.of(lead.name) if (file := part.file("figures/coverage.png"))]
    picture = image(results / coverage[0], "Firms, entries and exits by year") if coverage else None
    return {
        "first": first,
        "lead": lead,
        "headline": first.headline,
        "cautions": first.headline.cautions if first.headline else warning_cautions(first.warnings),
        "picture": picture if chart.is_blank else image(files[1], f"{chart.title}. {chart.caption}"),
        "papers": paper_rows(first.findings, first.headline, absent),
        "own_process": _own_process(first.headline),
        "findings": findings,
    }


def write_report(plan: Plan, results: Path, *, logs: Path, notice: str = "") -> dict[str, list[Section]]:
    """Write the overview's tables and figures and the page, from the files that the plan lists under `results`."""
    return _write_report(plan, _datasets(plan, results), results, logs=logs, notice=notice, changes={})


def _datasets(plan: Plan, results: Path) -> list[DatasetReport]:
    return [DatasetReport.of(name, plan, results) for name in plan.config["datasets"]]


def _write_report(
    plan: Plan,
    datasets: Sequence[DatasetReport],
    results: Path,
    *,
    logs: Path,
    notice: str,
    changes: Mapping[str, Sequence[str]],
) -> dict[str, list[Section]]:
    comparisons = _comparisons(plan, results)
    origins = dict(_origins(plan, results))
    measured = {x: completeness(results / x) for x in origins if Path(x).stem.startswith(("table_", "figure_"))}
    compared, scorecard = comparison_tables(comparisons), scorecard_table(origins, comparisons, measured)
    conclusions = _conclusions_table({dataset.title: dataset.findings for dataset in datasets}, comparisons)
    answers = answers_table({dataset.name: dataset.findings for dataset in datasets})
    tables = {"answers": answers, "scorecard": scorecard, "comparisons": compared["all"]}
    folder = results / OVERVIEW
    write_tables(
        tables, [folder / f"tables/{name}.{kind}" for name in tables for kind in ("csv", "tex", "html")], MIXED
    )
    figures = _figure_files(OVERVIEW_FIGURE, plan, results)
    write_figures({OVERVIEW_FIGURE: common_scale({x.title: x.findings for x in datasets})}, figures, MIXED)
    page = render_page(
        **_opening(first_answer(plan, results), datasets, plan, results),
        datasets=datasets,
        scale=exhibit(figures[1], results),
        examination=[section_of(part, plan, results, "examination") for part in plan.of("")],
        scorecard=exhibit(folder / "tables/scorecard.html", results),
        conclusions=as_markup(to_html(conclusions, None)),
        definitions=as_markup(to_html(_definitions_table(), None)),
        comparisons=[
            (
                compared[name].title,
                _tally(rows),
                as_markup(to_html(compared[name], compared[name].origin)),
            )
            for name, rows in comparisons.items()
        ],
        all_comparisons=downloads(folder / "tables/comparisons.html", results),
        provenance=[as_markup(to_html(table, None)) for table in (inputs_table(plan), times_table(plan, logs))],
        config=plan.config,
        config_text=yaml.safe_dump(plan.config, sort_keys=False, allow_unicode=True),
        versions=versions(),
        notice=notice,
        changes=changes,
    )
    write_text(page, results / "report.html")
    return {dataset.name: list(dataset.sections) for dataset in datasets}


def estimates_digests(plan: Plan, results: Path) -> dict[str, str]:
    files = filter(None, (part.file("estimates.parquet") for part in plan.parts))
    return {file: content_digest(results / file) for file in files}


def write_overview(plan: Plan, results: Path) -> None:
    """The report, the files for a manuscript, the plan for a later export, and a line for each part that failed."""
    reports = _datasets(plan, results)
    findings = {dataset.name: dataset.findings for dataset in reports}
    changes = Changes(plan, findings, results)
    datasets = _write_report(plan, reports, results, logs=results, notice="", changes=changes.by_heading)
    write_text(readable_macros(findings), results / MACROS_FILE)
    for file in (results / name for part in plan.parts if (name := part.file("estimates.parquet"))):
        write_csv(read_parquet(file), file.with_suffix(".csv"), read_origin(file))
    failures = [
        f"{name}, {one.title}: {one.failure}" for name, sections in datasets.items() for one in sections if one.failure
    ]
    write_text(
        plan.model_copy(update={"digests": estimates_digests(plan, results)}).model_dump_json(), results / PLAN_FILE
    )
    write_text("".join(f"{INTERNAL_ERROR}{failure}\n" for failure in failures), results / FAILURES_FILE)
    changes.remember()
