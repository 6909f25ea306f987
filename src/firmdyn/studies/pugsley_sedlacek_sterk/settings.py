"""The study's settings, and what it needs from a panel."""

from collections.abc import Collection
from pathlib import Path
from typing import Any, ClassVar, Literal

from pydantic import Field, PositiveFloat

from firmdyn.core.settings import Effort, Measure, SimulationSettings, Strict, StudySettings

PAPER = "Pugsley, Sedláček and Sterk (2017)"
YEAR = 2017
STUDY = "pugsley_sedlacek_sterk"

Panel = Literal["balanced", "unbalanced"]
Timing = Literal["printed", "second_period"]


class Weights(Strict):
    """The weight of each kind of target's mean squared error in the calibration."""

    autocovariance: float = Field(1.0, gt=0)
    size: float = Field(1.0, gt=0)
    """Of log mean employment by age."""
    exit: float = Field(25.0, gt=0)
    """Of the exit rate by age. At 25, one percentage point counts like 0.05 in an autocovariance."""


class Settings(StudySettings):
    """The ex-ante share of size dispersion, and what selection on it adds to output."""

    EFFORT: ClassVar[dict[Effort, dict[str, Any]]] = {
        "quick": {"draws": 100, "starts": 2},
        "paper": {"draws": 1000, "starts": 20},
    }
    SOURCES: ClassVar[tuple[str, ...]] = ("panel", "published", "moments")
    STEPS: ClassVar[dict[str, tuple[str, ...]]] = {
        "sample": ("measure", "max_age", "min_firms", "by"),
        "cohorts": ("measure", "by"),
        "trim": ("measure", "max_age", "min_firms"),
        "fit": ("max_age", "min_firms"),
        "bootstrap": ("seed", "min_firms"),
        "calibrate": ("seed", "calibrate_to", "has_profiles"),
        "assumptions": ("discount", "substitution", "entry_cost_ratio", "weights", "timing"),
        "experiments": ("calibrate_to", "entry_cost_multiples", "timing", "has_profiles"),
        "implied": ("timing",),
    }

    measure: Measure = "employment"
    """The size measure. The structural model is calibrated only to employment."""
    max_age: int = Field(19, ge=0, le=60)
    """The oldest age to use."""
    min_firms: int = Field(10, ge=2)
    """Leave out pairs of ages at which fewer firms are seen."""
    draws: int | None = Field(None, ge=0)
    """Bootstrap draws."""
    shard_size: int = Field(50, ge=1)
    """Bootstrap draws in one job."""
    starts: int | None = Field(None, ge=0)
    """Random starts of the calibration, one job each; 0 skips it."""
    calibrate_to: Panel = "balanced"
    """The panel whose autocovariances the calibration targets."""
    profiles: Path | None = None
    """Size and exit by age, not from the panel: the Business Dynamics Statistics by firm age, or a profiles.csv."""
    discount: float = Field(0.96, gt=0, le=1)
    """The discount factor, beta."""
    substitution: float = Field(10.0, ge=1.5)
    """The elasticity of substitution between goods, eta."""
    entry_cost_ratio: float = Field(0.82, gt=0)
    """The entry cost over the mean fixed cost."""
    timing: Timing = "printed"
    """With `second_period`, the data's age 0 is a firm's second year in the model, and size has no fixed cost."""
    weights: Weights = Weights()
    entry_cost_multiples: list[PositiveFloat] = Field([0.25, 0.5, 2.0, 5.0, 10.0, 25.0, 100.0], min_length=1)
    """The entry costs of Figures 7 and 8, as multiples of the calibrated one."""

    def calibration_starts(self) -> range:
        return range(self.starts or 0) if self.measure == "employment" else range(0)

    @property
    def calibrations(self) -> int:
        return len(self.calibration_starts())

    @property
    def has_profiles(self) -> bool:
        return self.profiles is not None

    def sizes(self) -> Collection[str]:
        return [self.measure]


class Simulation(SimulationSettings):
    """A panel from the baseline process of Table 1, or from the economy of Table 2."""

    model: Literal["statistical", "structural"] = "statistical"
    """Under the statistical process firms exit at random; in the structural economy they also choose to."""
    timing: Timing = "printed"
    """What a panel shows of the structural economy, as in the study's setting."""
    panel: Panel = "balanced"
    """Which panel of Table 1 gives the statistical process."""
    years: int = Field(24, ge=1)
    """The length of the panel."""
    cohorts: int = Field(5, ge=1)
    """Firms are born in this many of the first years."""
    industries: int = Field(10, ge=1)
    """The number of industries. Under the statistical process each industry and cohort has its own mean."""


def lacks(columns: Collection[str]) -> str | None:
    """What a panel with these standard columns lacks for this study."""
    return None if "employment" in columns else "employment (or set `measure` to another size in a config)"
