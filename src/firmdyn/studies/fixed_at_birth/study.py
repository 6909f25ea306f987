"""What the report and the export need to know of the study. Its steps are in rules/fixed_at_birth.smk."""

from firmdyn.core.contract import (
    Case,
    Simulator,
    Study,
    figures,
    on_own_simulation,
    stored,
    tables,
)
from firmdyn.studies.fixed_at_birth import settings


def _has_groups(case: Case) -> bool:
    return bool(case.settings.by or case.settings.cohort_bands)


def _has_forecasts(case: Case) -> bool:
    return case.source == "panel" and case.settings.forecasts


STUDY = Study(
    name=settings.STUDY,
    paper=settings.PAPER,
    year=settings.YEAR,
    settings=settings.Settings,
    lacks=settings.lacks,
    assumes=(
        "Exit depends on recorded sizes or on chance, and log size is a smooth path drawn at birth plus lasting and "
        "passing shocks, which may be larger in youth."
    ),
    examined_with={"measures": ["employment"], "checks": False},
    simulator=Simulator(
        settings.Simulation,
        measure="employment",
        from_birth={"years": 17, "cohorts": 4, "incumbents": False, "birth_years": True, "fat_tails": True},
        description="a register with exit by size and by chance",
    ),
    run_steps="estimate:run_steps",
    exhibits="exhibits.assemble:exhibits",
    aggregates=["estimates", "moments", "curves", "share_curves", "forecast_checks", "dropped"],
    files=[
        stored("estimates.parquet"),
        tables("summary", "table_1", "foreseen", "shares", "checks"),
        tables("controls", when=lambda case: bool(case.settings.controls)),
        tables("variants", when=lambda case: bool(case.settings.variants)),
        figures("variants", when=lambda case: bool(case.settings.variants)),
        tables("groups", "equality", "differences", when=_has_groups),
        figures("groups", when=_has_groups),
        figures("cohorts", when=lambda case: bool(case.settings.cohort_bands)),
        figures("share", "foreseen", "likelihood", "variance", "autocovariances"),
        stored("forecasts.parquet", when=_has_forecasts),
        tables("forecasts", when=_has_forecasts),
        figures("calibration", when=_has_forecasts),
        tables("tests", "process", "treatment", "sample"),
        tables("recovery", when=on_own_simulation),
    ],
)
