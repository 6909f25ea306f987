"""The study's settings, and what it needs from a panel."""

from collections.abc import Collection
from itertools import pairwise
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, PositiveFloat, PositiveInt, field_validator, model_validator

from firmdyn.core.settings import Effort, SimulationSettings, StudySettings

PAPER = "Huber and Pfaffermayr (2007)"
YEAR = 2007
STUDY = "huber_pfaffermayr"

AGE_GROUPS = (5, 10, 15, 25, 30, 35)
SIZE_CLASSES = (25.0, 100.0, 250.0)
MIN_FIRMS = 30
# The sample's columns that become dummies in both equations.
CONTROLS = ("industry", "region", "age_group")


class Settings(StudySettings):
    """Convergence of the size distribution in variance and skewness."""

    EFFORT: ClassVar[dict[Effort, dict[str, Any]]] = {
        "quick": {"draws": 199, "replications": 1000},
        "paper": {"draws": 999, "replications": 20_000},
    }
    SOURCES: ClassVar[tuple[str, ...]] = ("panel", "published")
    STEPS: ClassVar[dict[str, tuple[str, ...]]] = {
        "sample": ("by", "age_groups", "age_at", "size_classes", "controls", "survivors_only"),
        "samples": ("by", "age_groups", "age_at", "size_classes", "controls", "survivors_only", "span"),
        "trim": ("by", "survivors_only"),
        "cross_section": ("by", "age_groups", "age_at", "size_classes", "controls"),
        "dates": ("span",),
        "fit": ("min_firms", "pooled"),
        "bootstrap": ("seed", "min_firms", "pooled"),
        "monte_carlo": ("seed",),
    }

    age_groups: list[PositiveInt] = Field(list(AGE_GROUPS))
    """The ages at which a new group starts: [5, 10] gives 0-4, 5-9 and 10+. An empty list gives one group."""
    age_at: Literal["first", "last"] = "first"
    """The observation at which a firm's age is taken."""
    size_classes: list[PositiveFloat] = Field(list(SIZE_CLASSES))
    """The initial employment, in the panel's units, at which a new class starts. An empty list gives no classes."""
    controls: list[Literal["industry", "region"]] = Field(["industry", "region"])
    """The dummies in both equations, as far as the panel has these columns."""
    survivors_only: bool = False
    """Keep only firms with employment in the panel's last year in the models `gmm` and `direct`."""
    span: list[int] | None = Field(None, min_length=2, max_length=2)
    """The two years of the models `paper` and `two_dates`. By default they are the panel's first and last."""
    pooled: bool = False
    """With `by`, also estimate all firms together, as the first block of the paper's tables does."""
    min_firms: int = Field(MIN_FIRMS, ge=10)
    """A group with fewer firms gets a status and no estimates."""
    draws: int | None = Field(None, ge=0)
    """Bootstrap draws."""
    shard_size: int = Field(200, ge=1)
    """Bootstrap draws in one job."""
    replications: int | None = Field(None, ge=1)
    """Replications for each cell of Table 1, which comes with `published: true`."""
    replications_per_shard: int = Field(2500, ge=1)
    """Replications in one job."""

    @field_validator("age_groups", "size_classes", "span")
    @classmethod
    def _rising(cls, edges: list[float] | None) -> list[float] | None:
        if any(low >= high for low, high in pairwise(edges or [])):
            raise ValueError("list the boundaries in rising order, each once")
        return edges

    def sizes(self) -> Collection[str]:
        return ["employment"]


class Simulation(SimulationSettings):
    """A panel from the estimates for all firms, by age cohort, in the paper's Table 3."""

    years: int = Field(2, ge=2)
    """The length of the panel. The growth equation holds from each year to the next."""
    newborn: bool = False
    """All firms are born in the first year, with the youngest cohort's estimates and no industry or region."""
    sectors: bool = False
    """Manufacturing and services each have their own estimates, and a column `sector` tells them apart."""

    @model_validator(mode="after")
    def _has_one_design(self) -> Self:
        if self.sectors and self.newborn:
            raise ValueError("choose either `sectors` or `newborn`")
        return self


def lacks(columns: Collection[str]) -> str | None:
    """What a panel with these standard columns lacks for this study."""
    return None if "employment" in columns else "employment"
