"""The note that an office could publish: one styled page, with its figure, its LaTeX tables and its macros."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from firmdyn.core import registry
from firmdyn.core.plan import DATA_CHECK, OVERVIEW, Plan
from firmdyn.core.status import Status, faults_in
from firmdyn.core.storage import Origin, read_origin, read_parquet, write_text
from firmdyn.disclosure.folder._demography import MODELS, NOTE_TABLE, STUDY, MainFacts
from firmdyn.disclosure.folder._plain_words import for_the_public, public_warnings
from firmdyn.disclosure.folder.choice import Choice
from firmdyn.disclosure.folder.macros import _number_macros, macro_name, macros
from firmdyn.disclosure.folder.parts import Released, Screened
from firmdyn.overview.answers import Finding
from firmdyn.overview.page import image
from firmdyn.panel.groups import EVERYONE
from firmdyn.report._note import PublicAnswer
from firmdyn.report.figure import write_figures
from firmdyn.report.latex import escape_latex
from firmdyn.report.render import write_tables
from firmdyn.report.words import worded

ANSWER_TABLE, FIGURE = f"{OVERVIEW}/tables/answer", f"{OVERVIEW}/figures/note"
SOURCES = {
    "user": "records of individual businesses",
    "public": "public records of individual businesses",
    "published": "published figures",
    "simulation": "a simulation, not real firms",
}
NOT_ESTIMATED = (
    "Some firms grow large while others stay small. This note gives what the records show of how they differ."
)
NOT_PUBLISHED = "No answer can be published from these records without the risk of revealing something of single firms."


@dataclass(frozen=True)
class _PublicOrigin(Origin):
    """An origin that is stated without the name of the data's file."""

    def __str__(self) -> str:
        title = f" ({self.description})" if self.description else ""
        return f"Source: {SOURCES.get(self.kind, 'several sources')}{title}."


def _findings(plan: Plan, dataset: str, released: Mapping[str, Released], results: Path) -> Iterator[Finding]:
    """What the papers' methods found, for a run that did not estimate the share fixed at birth."""
    for part in plan.of(dataset):
        own, file = released.get(f"{dataset}/{part.name}"), part.file("estimates.parquet")
        if own and own.files and file and part.name not in (registry.HEADLINE, STUDY):
            # Only published numbers are released without being screened.
            estimates = own.study.frames["estimates"] if own.study else read_parquet(results / file)
            settings = plan.config["datasets"][dataset]["studies"][part.name]
            yield Finding.of(part.name, estimates, read_origin(results / file), settings)


def _limits_of(facts: MainFacts, units: str) -> Iterator[str]:
    for term, cell in facts.cells.items():
        for label, _ in faults_in(cell.status):
            if label == Status.ENTRY_MAY_NOT_BE_BIRTH:
                yield f"The {units} that enter the records do not look newly founded."
            elif term in ("exit_rate", "job_destruction_rate"):
                yield f"Some {units} that are counted as closed may yet return to the records."
            else:
                yield f"The figures on new {units} are uncertain, because the records do not show every start in full."


def _macros(dataset: str, answer: PublicAnswer, facts: MainFacts, findings: list[Finding]) -> str:
    lines = [macros({dataset: findings}).rstrip("\n")]
    numbers = {(registry.HEADLINE, *key): cell for key, cell in answer.numbers.items()}
    for key, cell in (numbers | {(STUDY, EVERYONE, term): cell for term, cell in facts.cells.items()}).items():
        lines += _number_macros(macro_name(dataset, *key), cell)
    lines.append("% The numbers as the note prints them. A share with a wide interval is a range.")
    for name, text in {**answer.phrases, **{term: facts.in_words(term) for term in facts.cells}}.items():
        lines.append(rf"\newcommand{{\{macro_name('note', name)}}}{{{escape_latex(text)}}}")
    return "\n".join(lines) + "\n"


def _write_exhibits(answer: PublicAnswer, facts: MainFacts, limits: list[str], origin: Origin, out: Path) -> list[str]:
    tables = {NOTE_TABLE: facts.as_table(answer.units)} if facts.cells else {}
    if answer.table:  # A table can be printed far from the note, so it carries the limits with it.
        tables[ANSWER_TABLE] = replace(answer.table, notes=[*answer.table.notes, *limits])
    files = [f"{stem}.{suffix}" for stem in tables for suffix in ("csv", "tex")]
    write_tables({Path(stem).name: table for stem, table in tables.items()}, [out / file for file in files], origin)
    if answer.chart:
        files += (drawn := [f"{FIGURE}.png", f"{FIGURE}.pdf"])
        write_figures({Path(FIGURE).name: answer.chart}, [out / file for file in drawn], origin)
    return files


def write_note(
    plan: Plan,
    released: Mapping[str, Released],
    screened: Mapping[str, Screened],
    choice: Choice,
    results: Path,
    out: Path,
) -> tuple[list[str], dict[str, Released]]:
    """Write the note from the screened numbers. Return its exhibits' files, and the checker's evidence for them."""
    dataset = next(iter(released)).rpartition("/")[0]
    own, headline = plan.of(dataset), released.get(f"{dataset}/{registry.HEADLINE}")
    findings = list(_findings(plan, dataset, released, results))
    described = screened[dataset].studies.get(STUDY) if not choice.studies or STUDY in choice.studies else None
    facts = MainFacts.from_estimates(described.frames["estimates"]) if described else MainFacts()
    if headline and headline.study and headline.files:
        answer = registry.part(registry.HEADLINE, "exhibits._note").public_answer(headline.study.frames["estimates"])
    else:
        answer = PublicAnswer(NOT_ESTIMATED if not headline and (findings or facts.cells) else NOT_PUBLISHED)

    kind = read_origin(results / next(filter(None, (part.file("estimates.parquet") for part in own)))).kind
    given = plan.config["datasets"][dataset]
    title = given.get("title") or (plan.title(dataset) if given.get("builtin") else "")
    origin = _PublicOrigin(kind, title)
    warnings = public_warnings((x for part in own if part.name == DATA_CHECK for x in part.warnings), answer.units)
    limits = list(dict.fromkeys([*warnings, *answer.limits, *_limits_of(facts, answer.units)]))
    files = _write_exhibits(answer, facts, list(dict.fromkeys([*warnings, *answer.limits])), origin, out)
    write_text(_macros(dataset, answer, facts, findings), out / "macros.tex")
    pages = Environment(
        loader=PackageLoader("firmdyn.disclosure", "."), autoescape=True, trim_blocks=True, undefined=StrictUndefined
    )
    page = pages.get_template("note.html").render(
        answer=answer,
        title=title,
        origin=origin,
        picture=answer.chart and image(out / f"{FIGURE}.png", f"{answer.chart.title}. {answer.chart.caption}"),
        papers=[(one, text) for one in findings if (text := for_the_public(worded(one.main.sentence)))],
        facts=[(facts.label(term, answer.units), facts.in_words(term)) for term in facts.cells],
        limits=limits,
    )
    write_text(page, out / "report.html")
    if not described or not facts.cells:
        return files, {}
    cells = described.screen.cells()
    terms = cells["cell"].astype("str").str.extract(r"\bterm ([^,]+)")[0]
    cells = cells[(cells["group"] == EVERYONE) & terms.isin(MODELS)]
    cells = cells.assign(file=NOTE_TABLE.removeprefix(f"{OVERVIEW}/"))
    shown = [file for file in files if file.startswith(NOTE_TABLE)]
    return files, {OVERVIEW: Released(shown, cells, tables={STUDY: facts.as_table(answer.units)}, study=described)}
