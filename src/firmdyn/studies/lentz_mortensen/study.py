"""What the report and the export need to know of the study. Its steps are in rules/lentz_mortensen.smk."""

from firmdyn.core.contract import (
    Simulator,
    Study,
    always,
    figures,
    numbered,
    on_own_simulation,
    on_published,
    stored,
    tables,
)
from firmdyn.studies.lentz_mortensen import settings

STUDY = Study(
    name=settings.STUDY,
    paper=settings.PAPER,
    year=settings.YEAR,
    settings=settings.Settings,
    lacks=settings.lacks,
    assumes=(
        "A firm is born with a lasting type and one product, and changes only by winning and losing products; the "
        "first year is a steady state, amounts are in constant prices, and a firm that leaves the panel has closed."
    ),
    differs="It splits the growth of productivity, not the variance of size.",
    examined_with={"draws": 0, "profile": [], "starts": 2, "repeats": 0},
    simulator=Simulator(settings.Simulation, measure="employment", from_birth={"years": 18, "entrants": True}),
    run_steps="estimate:run_steps",
    exhibits="exhibits.assemble:exhibits",
    aggregates=["estimates", "curves", "searches", "dropped"],
    files=[
        stored("estimates.parquet", "moments.csv", when=always),
        stored("comparisons.parquet", when=on_published),
        tables("summary", "sample", *numbered("table", 6), when=always),
        tables(*numbered("table", 15, first=7), when=lambda case: case.source != "panel" or bool(case.settings.by)),
        tables("groups", "counterfactuals", "identification", "searches", "griliches_regev", when=always),
        tables("recovery", when=on_own_simulation),
        figures(*numbered("figure", 5), "figure_4_variants", when=always),
    ],
)
