"""What the study gives to the workflow, the report and the export.

The Texas tax returns and the tables from the published estimates have rules of their own.
"""

import functools

from firmdyn.core.contract import (
    PANEL,
    Need,
    RawData,
    Shards,
    Simulator,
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
STARTED = {**SAMPLE, "started": "starts"}
SEARCHED = {**STARTED, "nested": "nested_searches", "by_chance": "chance_searches"}
COMPARED = tables("table_5", "table_7", "comparison", when=on_published)
_searching = functools.partial(
    Step,
    threads=lambda chosen, effort, megabytes: chosen.threads(megabytes),
    megabytes=Need(600, per_million_rows=100),
    minutes=Need(30, per_megabyte=5),
)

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
            "table_bootstrap",
            "method.describe:table_bootstrap",
            reads=SAMPLE,
            writes={"draws": "table_bootstrap"},
            settings=["tables"],
            shards=Shards("table_draws", "table_draws_per_job"),
            megabytes=Need(600, per_million_rows=150),
            minutes=Need(30, per_megabyte=1),
        ),
        Step(
            "describe",
            "method.describe:describe_groups",
            reads={**SAMPLE, "drawn": "table_bootstrap"},
            writes={"described": "described"},
            settings=["describe"],
            megabytes=Need(1000, per_million_rows=150),
            minutes=Need(30, per_megabyte=1),
        ),
        _searching(
            "starts",
            "method.search_parts:starts_step",
            reads=SAMPLE,
            writes={"searches": "starts"},
            settings=["search"],
            shards=Shards("searches", "searches_per_job"),
        ),
        _searching(
            "nested",
            "method.search_parts:nested_step",
            reads=STARTED,
            writes={"searches": "nested_searches"},
            settings=["search", "profile"],
        ),
        _searching(
            "chance",
            "method.search_parts:chance_step",
            reads=STARTED,
            writes={"searches": "chance_searches"},
            settings=["search"],
        ),
        _searching(
            "null",
            "method.search_parts:null_step",
            reads=SEARCHED,
            writes={"searches": "null_cohorts"},
            settings=["search", "profile", "null"],
            shards=Shards("null_draws", "null_draws_per_job"),
        ),
        _searching(
            "fit",
            "groups:fit_step",
            reads={**SEARCHED, "nulls": "null_cohorts"},
            writes={"estimates": "point_estimates", "profile": "profile"},
            settings=["fit"],
        ),
        _searching(
            "bootstrap",
            "method.resample:bootstrap_groups",
            reads={**SAMPLE, "estimates": "point_estimates"},
            writes={"draws": "bootstrap"},
            settings=["bootstrap"],
            shards=Shards(),
        ),
        with_draws(finished="described"),
        Step(
            "comparisons",
            "exhibits.comparison:comparisons_step",
            writes={"comparisons": "comparisons"},
            shows=[COMPARED],
            settings=["comparisons"],
            uses=["published"],
            sources=["published"],
        ),
    ],
    exhibits="exhibits.assemble:exhibits",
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
