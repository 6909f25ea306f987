"""What the study gives to the workflow, the report and the export."""

from firmdyn.core.contract import (
    PANEL,
    Need,
    Shards,
    Simulator,
    Step,
    Study,
    figures,
    on_own_simulation,
    on_published,
    stored,
    tables,
    with_draws,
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
    simulator=Simulator(settings.Simulation, measure="employment", from_birth={"years": 12, "newborn": True}),
    shares_from_birth="answer:shares_from_birth",
    steps=[
        Step(
            "sample",
            "method.dates:build_samples",
            reads={"panel": PANEL},
            writes={"sample": "sample", "ledger": "dropped", "dates": "dates"},
            settings=["samples"],
            megabytes=Need(600, per_million_rows=90),
        ),
        Step(
            "fit",
            "groups:fit_and_describe",
            reads={"sample": "sample", "ledger": "dropped", "dates": "dates"},
            writes={"estimates": "point_estimates", "densities": "densities", "controls": "controls"},
            settings=["fit"],
            megabytes=Need(600, per_million_rows=600),
            minutes=Need(10, per_megabyte=0.2),
        ),
        Step(
            "bootstrap",
            "method.resample:bootstrap_groups",
            reads={"sample": "sample", "estimates": "point_estimates", "dates": "dates"},
            writes={"draws": "bootstrap"},
            settings=["bootstrap"],
            shards=Shards(),
            megabytes=Need(600, per_million_rows=600),
            minutes=Need(20, per_megabyte=2),
        ),
        with_draws("method.resample:with_p_values"),
        Step(
            "monte_carlo",
            "method.monte_carlo:monte_carlo_step",
            writes={"counts": "monte_carlo"},
            settings=["monte_carlo"],
            shards=Shards("replications", "replications_per_shard"),
            minutes=Need(30),
        ),
        Step(
            "power",
            "exhibits.comparison:power_step",
            reads={"counts": "monte_carlo"},
            writes={"rates": "rejection_rates", "comparisons": "comparisons"},
            shows=POWER,
            uses=["published"],
            is_light=True,
        ),
    ],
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
