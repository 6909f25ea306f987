"""What the report and the export need to know of the study. Its steps are in rules/huber_pfaffermayr.smk."""

from firmdyn.core.contract import (
    Simulator,
    Study,
    figures,
    on_own_simulation,
    on_published,
    stored,
    tables,
)
from firmdyn.studies.huber_pfaffermayr import settings

POWER = [tables("table_1", when=on_published), figures("power_curves", when=on_published)]

STUDY = Study(
    name=settings.STUDY,
    paper=settings.PAPER,
    year=settings.YEAR,
    settings=settings.Settings,
    lacks=settings.lacks,
    assumes="Size reverts at one rate to a mean that firms share, so nothing that a firm is born with lasts.",
    differs="It asks whether the distribution of sizes narrows, not where the differences come from.",
    examined_with={"age_groups": [], "size_classes": [], "draws": 0},
    simulator=Simulator(
        settings.Simulation,
        measure="employment",
        from_birth={"years": 12, "newborn": True},
        accept=["no_exit", "grown_entrants"],
    ),
    shares_from_birth="answer:shares_from_birth",
    run_steps="estimate:run_steps",
    exhibits="exhibits.assemble:exhibits",
    aggregates=["estimates", "densities", "controls", "dropped"],
    files=[
        stored("estimates.parquet"),
        tables("summary", "sample", "table_2", "table_3", "table_3_decomposition"),
        tables("p_values", "direct", "paper", "two_dates"),
        figures("size_distributions"),
        tables("recovery", when=on_own_simulation),
        stored("comparisons.parquet", when=on_published),
        *POWER,
    ],
)
