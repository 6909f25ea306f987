"""What the report and the export need to know of the study. Its steps are in rules/klette_raknerud.smk."""

from firmdyn.core.contract import (
    Simulator,
    Study,
    figures,
    numbered,
    on_own_simulation,
    on_published,
    stored,
    tables,
)
from firmdyn.studies.klette_raknerud import settings

STUDY = Study(
    name=settings.STUDY,
    paper=settings.PAPER,
    year=settings.YEAR,
    settings=settings.Settings,
    lacks=settings.lacks,
    assumes="A difference at birth stays the same for life, and every later change is permanent or lasts one year.",
    differs="It lets no difference at birth fade, and sets variances against each other among survivors.",
    examined_with={"measures": ["sales"], "min_years": 1, "draws": 50, "bootstrap_models": ["univariate", "rank1"]},
    simulator=Simulator(
        settings.Simulation, measure="sales", from_birth={"years": 16, "min_life": 1}, accept=["no_early_exit"]
    ),
    run_steps="estimate:run_steps",
    exhibits="exhibits.assemble:exhibits",
    aggregates=["estimates", "description", "profiles", "dropped"],
    files=[
        stored("estimates.parquet", "components.parquet"),
        tables("summary", "sample", *numbered("table", 5), "models", "structural"),
        figures(*numbered("figure", 6)),
        tables("recovery", when=on_own_simulation),
        stored("comparisons.parquet", when=on_published),
    ],
)
