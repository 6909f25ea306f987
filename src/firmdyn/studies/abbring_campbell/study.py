"""What the study gives to the workflow, the report and the export.

The Texas tax returns and the tables from the published estimates have rules of their own.
"""

from firmdyn.contract import (
    PANEL,
    Need,
    Shards,
    Step,
    Study,
    figures,
    numbered,
    on_own_simulation,
    on_published,
    stored,
    tables,
    with_draws,
)
from firmdyn.studies.abbring_campbell import settings

SAMPLE = {"sample": "sample", "ledger": "dropped"}
COMPARED = tables("table_5", "table_7", "comparison", when=on_published)

STUDY = Study(
    name=settings.STUDY,
    settings=settings.Settings,
    steps=[
        Step(
            "sample",
            "sample:build_sample",
            reads={"panel": PANEL},
            writes=SAMPLE,
            settings=["sample"],
            megabytes=Need(600, per_million_rows=100),
        ),
        Step(
            "describe",
            "describe:describe_groups",
            reads=SAMPLE,
            writes={"described": "described"},
            settings=["describe"],
            megabytes=Need(600, per_million_rows=150),
            minutes=Need(30, per_megabyte=1),
        ),
        Step(
            "fit",
            "groups:fit_groups",
            reads=SAMPLE,
            writes={"estimates": "point_estimates", "profile": "profile"},
            settings=["fit"],
            threads=lambda chosen, effort, megabytes: chosen.threads(megabytes),
            megabytes=Need(600, per_million_rows=100),
            minutes=Need(30, per_megabyte=5),
        ),
        Step(
            "bootstrap",
            "resample:bootstrap_groups",
            reads={**SAMPLE, "estimates": "point_estimates"},
            writes={"draws": "bootstrap"},
            settings=["bootstrap"],
            shards=Shards(),
            threads=lambda chosen, effort, megabytes: chosen.threads(megabytes),
            megabytes=Need(600, per_million_rows=100),
            minutes=Need(30, per_megabyte=5),
        ),
        with_draws(finished="described"),
        Step(
            "comparisons",
            "comparison:comparisons_step",
            writes={"comparisons": "comparisons"},
            shows=[COMPARED],
            settings=["comparisons"],
            uses=["published"],
            sources=["published"],
        ),
    ],
    aggregates=["estimates", "profile", "dropped"],
    files=[
        stored("estimates.parquet"),
        tables("summary", "sample", *numbered("table", 7)),
        tables("learning", "chance_exit", "chance_learning", "models", "decomposition", "predictions"),
        figures("figure_1", "cohort"),
        tables("recovery", when=on_own_simulation),
        stored("comparisons.parquet", when=on_published),
        COMPARED,
    ],
)
