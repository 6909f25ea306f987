"""What a run is to produce. The Snakefile writes it down, and the report and the export read it."""

from collections.abc import Iterable
from pathlib import Path

from pydantic import BaseModel, Field

from firmdyn.core.errors import InputError
from firmdyn.core.registry import HEADLINE, contracts

DATA_CHECK = "data_check"
OVERVIEW = "overview"
CROSS_EXAMINATION = "cross_examination"
PLAN_FILE = f"{OVERVIEW}/plan.json"
FAILURES_FILE = f"{OVERVIEW}/failures.txt"
MACROS_FILE = f"{OVERVIEW}/macros.tex"
CAPTION_FORMATS = ("tex", "txt")
"""The files beside a clean figure, which hold its caption and its source."""
OVERVIEW_TABLES = ("answers", "scorecard", "comparisons")
OVERVIEW_FIGURE = "common_scale"
HEADLINE_FIGURE = "headline"
BUILTIN_TITLES = {"Snmesp": "Spanish manufacturers", "EmplUK": "UK companies"}


def with_captions(files: Iterable[str], clean_figures: bool) -> list[str]:
    """The files, and for clean figures also the files of each figure's caption."""
    found = []
    for file in files:
        is_clean = clean_figures and file.endswith(".png") and Path(file).parent.name == "figures"
        found += [file, *(file.removesuffix("png") + kind for kind in CAPTION_FORMATS if is_clean)]
    return list(dict.fromkeys(found))


class Part(BaseModel):
    """One study of one data set, its data check, or the cross-examination."""

    dataset: str
    name: str
    files: list[str]
    """The part's files, relative to the results folder, in the report's order."""
    failure: str = ""
    """Why its files are missing or out of date."""
    warnings: list[str] = Field(default_factory=list)
    """In an export: the data check's warnings without their counts, or what screening has cost a study's answer."""

    def file(self, name: str) -> str | None:
        """The file of the part's own folder that has this name, if there is one."""
        path = f"{self.dataset}/{self.name}/{name}"
        return path if path in self.files and not self.failure else None


class Plan(BaseModel):
    config: dict
    parts: list[Part]
    inputs: dict[str, list[tuple[str, str]]]
    """For each data set, the name and SHA-256 of each of the user's files."""
    digests: dict[str, str] = Field(default_factory=dict)
    """The SHA-256 of each table of estimates, as the report found it."""

    def of(self, dataset: str) -> list[Part]:
        return [part for part in self.parts if part.dataset == dataset]

    @staticmethod
    def part_name(name: str) -> str:
        """A study's paper, or the words for another part."""
        return contracts()[name].paper if name in contracts() and name != HEADLINE else _in_words(name).capitalize()

    @staticmethod
    def short_name(study: str) -> str:
        """Return a study's name for use inside a sentence: a paper's authors, without the year."""
        return _in_words(study) if study == HEADLINE else contracts()[study].paper.rsplit(" (", 1)[0]

    def title(self, dataset: str) -> str:
        """Return a data set's title for readers. Data sets that would share a title are called by their names."""
        titles = {name: _title(given) or name for name, given in self.config.get("datasets", {}).items()}
        return titles[dataset] if list(titles.values()).count(titles.get(dataset, "")) == 1 else dataset

    def heading(self, part: Part) -> str:
        return ": ".join(filter(None, [self.title(part.dataset), self.part_name(part.name)]))


def _in_words(name: str) -> str:
    return "share fixed at birth" if name == HEADLINE else name.replace("cross_", "cross-").replace("_", " ")


def _title(dataset: dict) -> str | None:
    if dataset.get("title"):
        return str(dataset["title"])
    if simulation := dataset.get("simulation"):
        study = simulation["study"]
        return "A simulated register" if study == HEADLINE else f"Simulated from {Plan.short_name(study)}"
    return "The papers' printed numbers" if dataset.get("published") else BUILTIN_TITLES.get(dataset.get("builtin", ""))


def read_plan(results: Path) -> Plan:
    if not (results / PLAN_FILE).is_file():
        raise InputError(f"{results} holds no finished run. Name the results folder, or run the workflow first.")
    return Plan.model_validate_json((results / PLAN_FILE).read_bytes())
