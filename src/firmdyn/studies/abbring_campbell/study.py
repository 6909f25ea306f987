"""What the report and the export need to know of the study. Its steps are in rules/abbring_campbell.smk."""

from firmdyn.core.contract import (
    RawData,
    Simulator,
    Study,
    figures,
    numbered,
    on_own_simulation,
    on_published,
    stored,
    tables,
)
from firmdyn.studies.abbring_campbell import settings

COMPARED = tables("table_5", "table_7", "comparison", when=on_published)

STUDY = Study(
    name=settings.STUDY,
    paper=settings.PAPER,
    year=settings.YEAR,
    settings=settings.Settings,
    lacks=settings.lacks,
    assumes=(
        "Log size is one persistent state plus transitory noise, all shocks are normal, and a firm exits when its "
        "owner's estimate of that state falls to a threshold, or else by a chance that is the same for all."
    ),
    differs="It lets differences at birth fade as fast as later shocks.",
    examined_with={
        **{"models": ["stationary", "chance_exit"], "horizon": 11, "max_firms": 2000, "starts": 0, "draws": 0},
        **{"table_draws": 0, "derivative_firms": 30, "histories": 10_000},
    },
    # In the cross-examination, each month of the paper's is taken as a year.
    simulator=Simulator(
        settings.Simulation, measure="sales", from_birth={"monthly": False, "birth_periods": 1, "periods": 13}
    ),
    raw=RawData(settings.SOURCES, settings.recognise, read="method.texas.as_panel:read_raw"),
    run_steps="estimate:run_steps",
    exhibits="exhibits.assemble:exhibits",
    aggregates=["estimates", "profile", "dropped"],
    files=[
        stored("estimates.parquet"),
        tables("summary", "sample", *numbered("table", 7)),
        tables("three_lags", "market_size"),
        tables("learning", "chance_exit", "chance_learning", "models", "decomposition", "predictions"),
        figures("figure_1", "cohort"),
        tables("recovery", when=on_own_simulation),
        stored("comparisons.parquet", when=on_published),
        COMPARED,
    ],
)
