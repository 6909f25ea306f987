"""What the study gives to the workflow, the report and the export."""

from firmdyn.core.contract import (
    ENTRY,
    PANEL,
    Need,
    Shards,
    Simulator,
    Step,
    Study,
    always,
    figures,
    numbered,
    on_published,
    stored,
    tables,
)
from firmdyn.studies.pugsley_sedlacek_sterk import settings

TARGETS = {"moments": "moments", "profiles": "profiles"}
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
    ),
    steps=[
        Step(
            "sample",
            "sample:build_sample",
            reads={"panel": PANEL},
            writes={"rows": "sample", "profiles": "panel_profiles", "ledger": "dropped"},
            settings=["sample"],
            sources=["panel"],
            megabytes=Need(600, per_million_rows=140),
        ),
        Step(
            "fit",
            "method.first_fit:fit_step",
            reads={"sample": "sample", "profiles": "panel_profiles", "ledger": "dropped"},
            writes={
                **TARGETS,
                "fits": "fits",
                "processes": "processes",
                "moments_csv": "autocovariances.csv",
                "profiles_csv": "profiles.csv",
            },
            settings=["fit", "implied"],
            uses=["printed", "files"],
            megabytes=Need(600, per_million_rows=70),
        ),
        Step(
            "bootstrap",
            "method.resample:bootstrap_groups",
            reads={"sample": "sample"},
            writes={"draws": "bootstrap"},
            settings=["bootstrap"],
            shards=Shards(),
            sources=["panel"],
            megabytes=Need(600, per_million_rows=60),
            minutes=Need(60, per_megabyte=0.1),
        ),
        Step(
            "calibrate",
            "method.structural.calibrate:calibrate_step",
            reads=TARGETS,
            writes={"start": "calibration"},
            settings=["calibrate", "assumptions"],
            uses=["printed"],
            shards=Shards("calibrations", size=None),
            minutes=Need(30, per_megabyte=10),
        ),
        Step(
            "experiments",
            "method.structural.outcomes:experiments_step",
            reads={**TARGETS, "starts": "calibration"},
            writes={"economies": "economies", "curves": "curves", "starts": "starts"},
            settings=["experiments"],
            uses=["printed"],
            megabytes=Need(2000, per_megabyte=10),
            minutes=Need(30, per_megabyte=10),
        ),
        Step(
            "estimates",
            "method.results:all_estimates",
            reads={
                "economies": "economies",
                "fits": "fits",
                "moments": "moments",
                "draws": "bootstrap",
                "entry": ENTRY,
            },
            writes={"estimates": "estimates"},
            megabytes=Need(500, per_megabyte=30),
            is_light=True,
        ),
        Step(
            "comparisons",
            "exhibits.comparison:comparisons_step",
            writes={"comparisons": "comparisons"},
            shows=[READINGS],
            uses=["published"],
            sources=["published"],
        ),
    ],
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
