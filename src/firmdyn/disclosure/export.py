"""From a results folder to a folder that holds only screened aggregates."""

import html
import re
import shutil
import sys
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from jinja2 import Environment, PackageLoader, StrictUndefined

from firmdyn.core.config import Config, check_options
from firmdyn.core.errors import InputError
from firmdyn.core.options._names import as_compared
from firmdyn.core.options.disclosure import Disclosure, _filled_from_preset
from firmdyn.core.plan import Plan, read_plan
from firmdyn.core.registry import contracts
from firmdyn.core.storage import PathLike, _put_in_place, read_origin, write_text
from firmdyn.disclosure.declared import declaration
from firmdyn.disclosure.folder._note import write_note
from firmdyn.disclosure.folder._warnings import with_warnings_for_release
from firmdyn.disclosure.folder.checker import CHECKER, write_for_checker
from firmdyn.disclosure.folder.choice import Choice
from firmdyn.disclosure.folder.macros import all_macros
from firmdyn.disclosure.folder.parts import Released, Screened, Writer, screen_dataset
from firmdyn.disclosure.suppression import IMPLICIT
from firmdyn.overview.assemble import estimates_digests, write_report
from firmdyn.overview.page import exhibit
from firmdyn.overview.provenance import times_table, versions
from firmdyn.report.render import HTML_HEAD

ARCHIVE = "release.zip"
SECRET_RULES = "Cells that could tell of a few firms, alone or by their differences, are suppressed."


def _references(plan: Plan) -> list[str]:
    names = dict.fromkeys(part.name for part in plan.parts if part.name in contracts() and part.files)
    releases = {name: declaration(name) for name in names}
    found = [(release and release.reference) or contracts()[name].paper for name, release in releases.items()]
    return sorted(reference for reference in found if re.search(r"\d{4}", reference))


def _readme(plan: Plan, results: Path, **more: Any) -> str:
    pages = Environment(loader=PackageLoader("firmdyn.disclosure", "."), trim_blocks=True, undefined=StrictUndefined)
    pages.filters["text"] = lambda text: re.sub(r"([\\`*<>|&\[\]]|\b_|_\b)", r"\\\1", " ".join(text.split()))
    origins: dict[str, dict[str, None]] = {}
    for part in (part for part in plan.parts if part.files and part.name in contracts()):
        file = results / part.dataset / part.name / "estimates.parquet"
        origins.setdefault(part.dataset, {}).update({str(read_origin(file)): None} if file.is_file() else {})
    return pages.get_template("README.md.jinja").render(
        plan=plan,
        origins=origins,
        references=_references(plan),
        versions=versions(),
        seconds=sum(pd.DataFrame(times_table(plan, results).rows).get("Seconds", [])),
        megabytes=sum(file.stat().st_size for file in results.rglob("*") if file.is_file()) / 1e6,
        **more,
    )


def _write_brief_page(plan: Plan, notice: str, out: Path) -> None:
    lines = ["<!DOCTYPE html>", HTML_HEAD, "<title>firmdyn</title>", f"<p>{html.escape(notice)}</p>"]
    datasets = {part.dataset for part in plan.parts if part.files}
    for part in (part for part in plan.parts if part.dataset in datasets):
        lines += [f"<p><b>Caution.</b> {html.escape(warning)}</p>" for warning in part.warnings]
        if shown := [file for file in part.files if file.endswith((".html", ".png"))]:
            lines += [f"<h2>{html.escape(plan.heading(part))}</h2>", *(exhibit(out / file, out) for file in shown)]
    write_text("\n".join(lines), out / "report.html")


def _write_overview(
    plan: Plan, rules: Disclosure, choice: Choice, results: Path, out: Path, note_files: Sequence[str]
) -> None:
    notice = (
        f"{SECRET_RULES if rules.hide_thresholds else rules.in_words()} A study of which nothing is left is not shown."
    )
    if choice.content == "headline":
        for file in out.glob("*/*/tables/*.html"):
            file.unlink()  # each copy is more to check
    elif choice.is_brief:
        _write_brief_page(plan, notice, out)
    else:
        datasets = write_report(plan, out, logs=results, notice=notice)
        findings = {name: [one.finding for one in sections if one.finding] for name, sections in datasets.items()}
        write_text(all_macros(findings), out / "macros.tex")
    write_text(yaml.safe_dump(plan.config, sort_keys=False, allow_unicode=True), out / "config.yaml")
    readme = _readme(plan, results, rules=rules, notice=notice, choice=choice, note_files=note_files)
    write_text(readme, out / "README.md")


def _write_archive(files: Sequence[str], out: Path) -> None:
    with zipfile.ZipFile(out / ARCHIVE, "w") as archive:
        for file in files:
            entry = zipfile.ZipInfo(file)  # with no date, so that the same files give the same archive
            entry.create_system, entry.external_attr = 3, 0o644 << 16  # as on Unix, whatever the system
            archive.writestr(entry, (out / file).read_bytes(), zipfile.ZIP_DEFLATED)


def _write(plan: Plan, writer: Writer, choice: Choice) -> Mapping[str, pd.DataFrame]:
    """Fill the writer's folder, and return the checker's lists."""
    config, rules, results, out = writer.config, writer.rules, writer.results, writer.out
    screened: dict[str, Screened] = {"": Screened()}
    released: dict[str, Released] = {}
    withheld = []
    for part, only in choice.of(plan, results):
        if part.dataset not in screened:
            screened[part.dataset] = screen_dataset(plan.of(part.dataset), part.dataset, config, rules, results)
        own = released[f"{part.dataset}/{part.name}"] = replace(writer, only=only).release(part, screened[part.dataset])
        if only is None or not own.files:
            withheld += [(file, own.reason) for file in part.files if file not in own.files]

    parts = []
    for part in plan.parts:
        own = released.get(f"{part.dataset}/{part.name}", Released())
        if own.study:
            part.warnings += own.study.release.shortfalls(own.study.frames)
        # The reason for a failure can quote a row.
        parts.append(part.model_copy(update={"files": own.files, "failure": part.failure and "See the logs."}))
    content = {**plan.config, "results": "results", "disclosure": rules.model_dump(exclude_none=True)}
    if rules.hide_thresholds:
        del content["disclosure"]
    note_files: list[str] = []
    if choice.content == "headline":
        note_files, described = write_note(plan, released, screened, choice, results, out)
        released |= described
    _write_overview(
        plan.model_copy(update={"parts": parts, "config": content}), rules, choice, results, out, note_files
    )
    files = sorted(file.relative_to(out).as_posix() for file in out.rglob("*") if file.is_file())
    _write_archive(files, out)
    rounded = {name: dataset.rounded_because for name, dataset in screened.items()}
    return write_for_checker(released, withheld, rounded, rules, files, out)


def _summary(plan: Plan, lists: Mapping[str, pd.DataFrame], out: Path) -> str:
    rules = lists["suppressed"]["suppressed_because"]
    implicit = (rules == IMPLICIT).sum()
    said = [f"Wrote {out}. The screening suppressed {len(rules):,} cells, {implicit:,} of them to protect others."]
    if len(lists["unscreened"]):
        said.append(f"Some numbers came without their firms: {out / CHECKER / 'unscreened.csv'} lists them.")
    said += [f"Caution for {part.dataset}: {warning}" for part in plan.parts for warning in part.warnings]
    said.append(f"{out / CHECKER} is for the output checker, who starts at checks.xlsx. It must not be released.")
    return "\n".join([*said, f"Once it is cleared, release only {out / ARCHIVE}"])


def export(
    results: PathLike,
    out: PathLike,
    *,
    content: str = "everything",
    studies: Sequence[str] = (),
    exhibits: Sequence[str] = (),
    **thresholds: Any,
) -> str:
    """Write the screened results, whole or not at all, and return what `firmdyn export` prints.

    Parameters
    ----------
    results : the folder of a finished run.
    out : the folder to write. Only its `release.zip` is meant to leave.
    content : `everything`, or `headline` for a note to the public, with the numbers that `firmdyn.compare` needs.
    studies, exhibits : the names of those that are wanted, if not all.
    thresholds : keys of the config's `disclosure`, such as `min_firms` or `rules`, which they overrule.
    """
    results, out = Path(results), Path(out).resolve()
    plan = read_plan(results)
    if all(part.failure for part in plan.parts):
        raise InputError(f"Every step of the last run in {results} failed. Mend what its report names, and run again.")
    config = Config.model_validate(plan.config)
    rules = check_options(Disclosure, config.disclosure.model_dump() | _filled_from_preset(thresholds))
    if out.exists() and (out.is_file() or any(out.iterdir())):
        raise InputError(f"{out} is there already, and was left as it is. Remove it, or choose another with --out.")
    if taken := {CHECKER, ARCHIVE} & set(map(as_compared, config.datasets)):
        raise InputError(f"The export needs the name {taken.pop()!r} for itself. Rename that data set, and run again.")
    files = [results / file for part in plan.parts if not part.failure for file in part.files]
    if not all(file.exists() for file in files) or estimates_digests(plan, results) != plan.digests:
        raise InputError(f"{results} has changed since its report was made. Run the workflow to its end, then export.")
    plan = with_warnings_for_release(plan, results)
    scratch = out.with_name(f".{out.name}.partial")
    shutil.rmtree(scratch, ignore_errors=True)
    try:
        writer = Writer(config, rules, results, scratch, headline_only=content == "headline")
        lists = _write(plan, writer, Choice(content, studies, exhibits))
        if sys.platform == "win32" and out.exists():  # Windows renames nothing onto a folder, even an empty one.
            out.rmdir()
        _put_in_place(scratch, out)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    return _summary(plan, lists, out)
