"""What the report and the export need to know of the study. Its steps are in rules/pugsley_sedlacek_sterk.smk."""

from firmdyn.core.contract import (
    Simulator,
    Study,
    always,
    figures,
    numbered,
    on_published,
    stored,
    tables,
)
from firmdyn.studies.pugsley_sedlacek_sterk import settings

READINGS = tables("readings", when=on_published)

STUDY = Study(
    name=settings.STUDY,
    paper=settings.PAPER,
    year=settings.YEAR,
    settings=settings.Settings,
    lacks=settings.lacks,
    assumes=(
        "A firm is born with a whole path of expected size, later shocks fade, and the survivors' autocovariances are "
        "taken as they are, with no correction for exit."
    ),
    differs="It takes the survivors as they are, and gives young firms shocks of the same size as old ones.",
    examined_with={"draws": 0, "starts": 0},
    simulator=Simulator(
        settings.Simulation,
        measure="employment",
        from_birth={"years": 16, "cohorts": 1, "industries": 1},
        true_shares="simulate:twin_shares",
        accept=["grown_entrants"],
    ),
    run_steps="estimate:run_steps",
    exhibits="exhibits.assemble:exhibits",
    aggregates=["estimates", "moments", "profiles", "processes", "starts", "curves", "dropped"],
    files=[
        stored("estimates.parquet", "autocovariances.csv", "profiles.csv", when=always),
        stored("comparisons.parquet", when=on_published),
        tables("summary", "sample", "table_1", "ex_ante_share", "intervals", when=always),
        tables("table_2", "selection", "calibration", "simple_cases", when=always),
        READINGS,
        figures(*numbered("figure", 8), "simple_cases", when=always),
    ],
)
