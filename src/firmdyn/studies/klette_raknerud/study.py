"""What the study gives to the workflow, the report and the export."""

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
from firmdyn.studies.klette_raknerud import settings

STUDY = Study(
    name=settings.STUDY,
    settings=settings.Settings,
    steps=[
        Step(
            "sample",
            "sample:build_sample",
            reads={"panel": PANEL},
            writes={"sample": "sample", "ledger": "dropped"},
            settings=["sample"],
            megabytes=Need(600, per_million_rows=170),
        ),
        Step(
            "fit",
            "groups:fit_groups",
            reads={"sample": "sample", "ledger": "dropped"},
            writes={"fits": "fits", "estimates": "point_estimates"},
            settings=["fit"],
            megabytes=Need(600, per_million_rows=110),
            minutes=Need(60, per_megabyte=0.1),
        ),
        Step(
            "bootstrap",
            "resample:bootstrap_groups",
            reads={"sample": "sample", "fits": "fits"},
            writes={"draws": "bootstrap"},
            settings=["bootstrap"],
            shards=Shards(),
            megabytes=Need(600, per_million_rows=105),
            minutes=Need(60, per_megabyte=0.1),
        ),
        with_draws(),
        Step(
            "describe",
            "describe:describe",
            reads={"sample": "sample", "fits": "fits"},
            writes={"components": "components", "description": "description", "profiles": "profiles"},
            megabytes=Need(600, per_million_rows=125),
        ),
        Step(
            "comparisons",
            "comparison:comparisons",
            writes={"comparisons": "comparisons"},
            uses=["published"],
            is_light=True,
        ),
    ],
    aggregates=["estimates", "description", "profiles", "dropped"],
    files=[
        stored("estimates.parquet", "components.parquet"),
        tables("summary", "sample", *numbered("table", 5), "models", "structural"),
        figures(*numbered("figure", 6)),
        tables("recovery", when=on_own_simulation),
        stored("comparisons.parquet", when=on_published),
    ],
)
