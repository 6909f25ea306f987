"""A data set's part of the report: its sections, and the places that links lead to."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from firmdyn.core.plan import Part, Plan
from firmdyn.core.registry import HEADLINE, contract
from firmdyn.core.status import Status
from firmdyn.core.storage import SHORT_KINDS, Origin, read_parquet
from firmdyn.overview.answers import Finding, disagreements
from firmdyn.overview.first_answer import finding_of, warnings_of
from firmdyn.overview.page import Section, exhibit
from firmdyn.report.headline import Caution


def section_of(part: Part, plan: Plan, results: Path, anchor: str) -> Section:
    title = plan.part_name(part.name)
    if part.failure:
        return Section(title, [], failure=part.failure, name=part.name)
    shown = [Path(file) for file in part.files if file.endswith((".html", ".png"))]
    places = {file: f"{anchor}-{file.parent.name}-{file.stem}" for file in shown}
    exhibits = [exhibit(results / file, results, place) for file, place in places.items()]
    anchors = {file.stem: place for file, place in places.items() if file.suffix == ".html"}
    if not (file := part.file("estimates.parquet")):
        return Section(title, exhibits, warnings=warnings_of(part, results), name=part.name, anchors=anchors)
    estimates = read_parquet(results / file, ["group", "status"])
    broken = estimates[estimates["status"].map(Status.FAILED.leads).astype(bool)].drop_duplicates()
    failure = " ".join(f"Group {row.group} {row.status}." for row in broken.itertuples())
    return Section(title, exhibits, finding_of(part, plan, results), failure, name=part.name, anchors=anchors)


@dataclass(frozen=True)
class DatasetReport:
    name: str
    title: str
    anchor: str
    sections: Sequence[Section]

    @classmethod
    def of(cls, name: str, plan: Plan, results: Path) -> "DatasetReport":
        anchor = f"data-{list(plan.config['datasets']).index(name) + 1}"
        parts = enumerate(plan.of(name), start=1)
        return cls(name, plan.title(name), anchor, [section_of(x, plan, results, f"{anchor}-{n}") for n, x in parts])

    @property
    def findings(self) -> list[Finding]:
        return [section.finding for section in self.sections if section.finding]

    @property
    def origins(self) -> list[Origin]:
        return list(dict.fromkeys(finding.origin for finding in self.findings))

    @property
    def kind(self) -> str:
        return SHORT_KINDS.get(self.origins[0].kind, "") if self.origins else ""

    @property
    def is_simulated(self) -> bool:
        return any(origin.kind == "simulation" for origin in self.origins)

    @property
    def disagreements(self) -> list[str]:
        return disagreements([one for one in self.findings if not contract(one.study).is_descriptive])

    def place(self, part: str) -> str:
        """The anchor of a part, if the page shows it."""
        shown = {x.name: n for n, x in enumerate(self.sections, start=1) if x.exhibits or x.failure}
        return f"{self.anchor}-{shown[part]}" if part in shown else ""

    def evidence(self, caution: Caution) -> str:
        """Return the anchor of the table that supports a caution.

        An export and a file of moments have no data check, so the link then goes to the headline's table `treatment`,
        or to the data set.
        """
        anchors = {f"{x.name}/{table}": place for x in self.sections for table, place in x.anchors.items()}
        return anchors.get(caution.evidence) or anchors.get(f"{HEADLINE}/treatment") or self.anchor
