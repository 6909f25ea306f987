"""The study's settings, and what it needs from a panel."""

from collections.abc import Collection
from typing import Any, ClassVar, Literal

from pydantic import Field, field_validator

from firmdyn.core.settings import Effort, Measure, SimulationSettings, StudySettings

PAPER = "Klette and Raknerud (2001)"
YEAR = 2001
STUDY = "klette_raknerud"
SHORT_LIVED = "Firms with fewer than {min_years} complete years"
"""A rule of the ledger."""
FEWEST_IN_A_POINT = 5
"""A figure leaves out a point with fewer firms."""

Model = Literal["univariate", "rank1", "rank2", "rank3", "rank4", "structural"]
Industry = Literal["25", "29", "31", "32", "33", "35"]


class Settings(StudySettings):
    """Intrinsic differences against cumulated innovations."""

    EFFORT: ClassVar[dict[Effort, dict[str, Any]]] = {
        "quick": {"draws": 100, "starts": 1},
        "paper": {"draws": 1000, "starts": 5},
    }
    SOURCES: ClassVar[tuple[str, ...]] = ("panel", "published")
    STEPS: ClassVar[dict[str, tuple[str, ...]]] = {
        "sample": ("measures", "lagged_capital", "by", "industry_effects", "min_years", "drop_returning", "outlier_sd"),
        "trim": ("measures", "by", "min_years", "drop_returning", "outlier_sd"),
        "cohorts": ("measures", "lagged_capital", "by", "industry_effects"),
        "fit": ("seed", "starts", "tolerance", "max_iterations"),
        "bootstrap": ("seed", "bootstrap_models", "max_iterations"),
    }

    measures: list[Measure] | None = Field(None, min_length=1, max_length=4)
    """The size measures. By default: sales, materials, labour and capital, as far as the panel has them."""
    lagged_capital: bool | None = None
    """Whether last year's capital is a regressor. By default it is, where the panel has capital."""
    industry_effects: bool = True
    """Remove industry-by-year effects, where a group has several industries. Without that, gaps are intrinsic."""
    min_years: int = Field(2, ge=1)
    """Drop firms seen in fewer years. The paper's 2 selects on size where small firms exit after one year."""
    drop_returning: bool = True
    """Drop firms that have no row in some year and return later."""
    outlier_sd: float | None = Field(4.0, gt=0)
    """Drop firms whose largest change lies this many standard deviations from the mean; null keeps them."""
    tolerance: float = Field(1e-6, gt=0)
    """A fit has converged when a Newton step would add less than this to the log-likelihood."""
    max_iterations: int = Field(1000, ge=1)
    """The limit on each run of quasi-Newton steps."""
    starts: int | None = Field(None, ge=0)
    """Random starts for each model, beside those from the moments and from the neighbouring rank."""
    draws: int | None = Field(None, ge=0)
    """Bootstrap draws."""
    shard_size: int = Field(50, ge=1)
    """Bootstrap draws in one job."""
    bootstrap_models: list[Model] = Field(["univariate", "rank1", "structural"])
    """The models to bootstrap."""

    @field_validator("measures")
    @classmethod
    def _distinct(cls, measures: list[str] | None) -> list[str] | None:
        if measures and len(set(measures)) < len(measures):
            raise ValueError("name each measure once")
        return measures


class Simulation(SimulationSettings):
    """A panel from the one-factor estimates of the paper's Table 3."""

    industries: list[Industry] = Field(["29"], min_length=1)
    """The paper's industries by NACE code. They share the firms in the proportions of its Table 1."""
    years: int = Field(24, ge=2)
    """The length of the panel."""
    exit: Literal["observed", "latent", "random"] = "observed"
    """What exit depends on: this year's sales, next year's latent state, or nothing."""
    min_life: int = Field(2, ge=1)
    """No firm exits before it was seen this often. The paper's estimates describe firms seen at least twice."""
    missing_rate: float = Field(0.0, ge=0, lt=1)
    """The chance that a year inside a firm's life has no values."""
    capital_correlation: float = Field(0.0, gt=-1, lt=1)
    """The correlation of a firm's first capital with its intrinsic factor. The model takes it to be 0."""


def default_measures(columns: Collection[str]) -> list[str]:
    """The paper's four measures, each replaced by its nearest kin where the panel lacks it."""
    kin = (("sales", "value_added"), ("materials",), ("labor_cost", "wage_bill", "employment"), ("capital",))
    return [found[0] for names in kin if (found := [name for name in names if name in columns])]


def lacks(columns: Collection[str]) -> str | None:
    """What a panel with these standard columns lacks for this study."""
    return None if default_measures(columns) else "a size measure, such as sales or employment"
