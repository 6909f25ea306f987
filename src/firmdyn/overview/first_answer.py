"""What the report opens with and the terminal ends with: the answer for the first real data set."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from firmdyn.core._wanted import UNWEIGHTED, ignores_weights
from firmdyn.core.plan import DATA_CHECK, Part, Plan
from firmdyn.core.registry import HEADLINE, contracts
from firmdyn.core.registry import part as part_of
from firmdyn.core.storage import SHORT_KINDS, Origin, read_origin, read_parquet
from firmdyn.overview.answers import Finding
from firmdyn.report.headline import Caution, Headline
from firmdyn.report.table import SERIOUS

FINDINGS = f"{DATA_CHECK}/findings"
REAL = ("user", "public")


@dataclass(frozen=True)
class FirstAnswer:
    dataset: str
    title: str
    origin: Origin
    headline: Headline | None
    """None where the share was not estimated."""
    findings: Sequence[Finding]
    """The findings of the papers' methods."""
    warnings: Sequence[str]
    """The warnings of the data check."""

    def as_lines(self) -> list[str]:
        said = [f"{finding.paper}: {finding.main.sentence}" for finding in self.findings]
        said += [f"  - {warning}" for warning in self.warnings]
        return [
            f"{self.title} ({SHORT_KINDS[self.origin.kind]})",
            *(self.headline.as_lines() if self.headline else said),
        ]


def headline_of(part: Part, results: Path) -> Headline:
    return part_of(HEADLINE, "exhibits.headline").headline(read_parquet(results / str(part.file("estimates.parquet"))))


def finding_of(part: Part, plan: Plan, results: Path) -> Finding:
    file, settings = results / str(part.file("estimates.parquet")), plan.config["datasets"][part.dataset]["studies"]
    finding = Finding.of(part.name, read_parquet(file), read_origin(file), settings[part.name])
    studies = {name: contracts()[name].settings(**given or {}) for name, given in settings.items()}
    if not ignores_weights(studies[part.name], studies.values()):
        return finding
    main, *answers = (
        replace(one, sentence=f"{one.sentence} {UNWEIGHTED}", gist=one.gist and f"{one.gist} {UNWEIGHTED}")
        for one in (finding.main, *finding.answers)
    )
    return replace(finding, main=main, answers=answers)


def warnings_of(part: Part, results: Path) -> list[str]:
    if part.name != DATA_CHECK or not (file := part.file("tables/findings.csv")):
        return part.warnings if part.name == DATA_CHECK else []
    with (results / file).open(encoding="utf-8", newline="") as text:
        return [row["Finding"] for row in csv.DictReader(text) if row.get(SERIOUS)]


def warning_cautions(warnings: Sequence[str]) -> list[Caution]:
    count = "something" if len(warnings) == 1 else f"{len(warnings)} things"
    text = f"The data check found {count} that can change an answer."
    return [Caution(text, " ".join(warnings), FINDINGS)] if warnings else []


def with_warnings(headline: Headline, warnings: Sequence[str]) -> Headline:
    """Add the data check's warnings to the headline's cautions, right after the most serious one."""
    # The first caution says already that entry may not be birth.
    only_on_entry = len(warnings) == 1 and warnings[0].startswith("Entry may not be birth")
    if only_on_entry and headline.cautions and headline.cautions[0].evidence == FINDINGS:
        return headline
    return replace(headline, cautions=[*headline.cautions[:1], *warning_cautions(warnings), *headline.cautions[1:]])


def first_answer(plan: Plan, results: Path) -> FirstAnswer | None:
    """Choose the data set that the report opens with.

    Real data are preferred, and among them a data set that has a share fixed at birth.
    """
    origins = [
        (part, read_origin(results / file))
        for part in plan.parts
        if part.name in contracts() and (file := part.file("estimates.parquet"))
    ]
    if not origins:
        return None
    lead, origin = min(
        origins,
        key=lambda pair: (pair[1].kind not in REAL, pair[0].name != HEADLINE, contracts()[pair[0].name].is_descriptive),
    )
    warnings = [warning for part in plan.of(lead.dataset) for warning in warnings_of(part, results)]
    papers = [part for part, _ in origins if part.dataset == lead.dataset and part.name != HEADLINE]
    return FirstAnswer(
        lead.dataset,
        plan.title(lead.dataset),
        origin,
        with_warnings(headline_of(lead, results), warnings) if lead.name == HEADLINE else None,
        [finding_of(part, plan, results) for part in papers],
        warnings,
    )
