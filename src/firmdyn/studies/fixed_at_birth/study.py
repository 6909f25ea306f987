"""What the study gives to the workflow, the report and the export."""

from firmdyn.contract import ENTRY, PANEL, Need, Step, Study, figures, on_own_simulation, stored, tables
from firmdyn.studies.fixed_at_birth import settings

STUDY = Study(
    name=settings.STUDY,
    settings=settings.Settings,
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
            "files:moments_from_file",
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
