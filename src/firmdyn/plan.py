"""What a run is to produce. The Snakefile writes it down, and the report and the export read it."""

from pathlib import Path

from pydantic import BaseModel, Field

from firmdyn.errors import InputError

DATA_CHECK = "data_check"
OVERVIEW = "overview"
CROSS_EXAMINATION = "cross_examination"
PLAN_FILE = f"{OVERVIEW}/plan.json"
FAILURES_FILE = f"{OVERVIEW}/failures.txt"
OVERVIEW_TABLES = ("answers", "scorecard", "comparisons")
OVERVIEW_FIGURE = "common_scale"


class Part(BaseModel):
    """One study of one data set, its data check, or the cross-examination."""

    dataset: str
    name: str
    files: list[str]
    """Relative to the results folder, in the report's order."""
    failure: str = ""
    """Why its files are missing or out of date."""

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


def read_plan(results: Path) -> Plan:
    if not (results / PLAN_FILE).is_file():
        raise InputError(f"{results} holds no finished run. Name the results folder, or run the workflow first.")
    return Plan.model_validate_json((results / PLAN_FILE).read_bytes())
