"""What the study gives to the workflow, the report and the export."""

from firmdyn.core.contract import (
    ENTRY,
    PANEL,
    Need,
    Simulator,
    Step,
    Study,
    figures,
    on_own_simulation,
    stored,
    tables,
)
from firmdyn.studies.fixed_at_birth import settings

STUDY = Study(
    name=settings.STUDY,
    paper=settings.PAPER,
    year=settings.YEAR,
    settings=settings.Settings,
    lacks=settings.lacks,
    assumes=(
        "Exit depends on recorded sizes or on chance, and log size is a smooth path drawn at birth plus lasting and "
        "passing shocks, which may be larger in youth."
    ),
    examined_with={"measures": ["employment"], "checks": False},
    simulator=Simulator(
        settings.Simulation,
        measure="employment",
        from_birth={"years": 17, "cohorts": 4, "incumbents": False, "birth_years": True, "fat_tails": True},
        description="a register with exit by size and by chance",
    ),
    steps=[
        Step(
            "sample",
            "sample:build_sample",
            reads={"panel": PANEL, "entry": ENTRY},
            writes={"moments": "moments", "ledger": "dropped"},
            settings=["sample"],
            sources=["panel"],
            megabytes=Need(600, per_million_rows=110),
        ),
        Step(
            "read_moments",
            "method.moment_files:moments_from_file",
            writes={"moments": "moments", "ledger": "dropped"},
            uses=["files"],
            sources=["moments"],
            is_light=True,
        ),
        Step(
            "fit",
            "groups:fit_groups",
            reads={"moments": "moments"},
            writes={"estimates": "estimates", "curves": "curves"},
            settings=["fit"],
            megabytes=Need(600, per_megabyte=20),
            minutes=Need(15, per_megabyte=10),
        ),
    ],
    exhibits="exhibits.assemble:exhibits",
    aggregates=["estimates", "moments", "curves", "dropped"],
    files=[
        stored("estimates.parquet"),
        tables("summary", "shares", "checks"),
        figures("groups", when=lambda case: bool(case.settings.by)),
        figures("share", "variance", "autocovariances"),
        tables("tests", "process", "treatment", "sample"),
        tables("recovery", when=on_own_simulation),
    ],
)
