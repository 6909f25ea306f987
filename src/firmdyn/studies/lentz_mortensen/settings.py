"""The study's settings, and what it needs from a panel."""

from collections.abc import Collection
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from firmdyn.core.settings import Effort, SimulationSettings, Strict, StudySettings

PAPER = "Lentz and Mortensen (2007)"
YEAR = 2007
STUDY = "lentz_mortensen"
MEASURES = ("value_added", "wage_bill", "employment")

Elasticity = Annotated[float, Field(ge=0.1, le=10)]


class Start(Strict):
    """Parameters to start the search from."""

    cost_scale: float = Field(gt=0)
    cost_curvature: float = Field(gt=0)
    capital_cost: float = Field(ge=0)
    substitution: Elasticity
    entry_rate: float = Field(gt=0)
    demand_mean: float = Field(gt=0)
    demand_shape: float = Field(gt=0)
    demand_origin: float = Field(ge=0)
    step_shape: float = Field(gt=0)
    var_noise_value_added: float = Field(ge=0)
    var_noise_wage_bill: float = Field(ge=0)
    step_scale: list[Annotated[float, Field(ge=0)]]
    entry_share: list[Annotated[float, Field(gt=0)]]


class Settings(StudySettings):
    """The share of productivity growth that is due to selection among types of firm."""

    EFFORT: ClassVar[dict[Effort, dict[str, Any]]] = {
        "quick": {
            "panels": 48,
            "search_panels": 8,
            "starts": 3,
            "repeats": 2,
            "profile": [0.6, 1.0, 1.25, 1.6],
            "profile_starts": 1,
            "covariance_draws": 500,
            "draws": 40,
        },
        "paper": {
            "panels": 1000,
            "search_panels": 32,
            "starts": 12,
            "repeats": 5,
            "profile": [0.4, 0.6, 0.8, 1.0, 1.1, 1.25, 1.5, 2.0],
            "profile_starts": 3,
            "covariance_draws": 2000,
            "draws": 500,
        },
    }
    SOURCES: ClassVar[tuple[str, ...]] = ("panel", "published", "moments")
    STEPS: ClassVar[dict[str, tuple[str, ...]]] = {
        "sample": ("first_year", "years", "min_employment", "by", "labour_quality"),
        "moments": ("seed", "resamples", "min_firms"),
        "method": ("seed", "types", "interest_rate", "weight", "panels", "search_panels", "iterations"),
        "starts": ("substitution", "start"),
        "profile": ("profile", "profile_starts"),
        "fit": ("starts", "substitution", "common_substitution", "repeats"),
        "bootstrap": ("free_substitution",),
        "estimates": ("seed", "panels"),
    }

    first_year: int | None = None
    """Follow the firms of this year. By default it is the panel's first."""
    years: int = Field(6, ge=3, le=40)
    """Follow them for this many years, or as long as the panel lasts."""
    min_employment: float = Field(0, ge=0)
    """The least employment in the first year. The paper's register starts at 20; the model knows of no threshold."""
    labour_quality: Literal["yearly", "firm"] = "yearly"
    """Measure the quality of a firm's labour anew in each year, or by its mean over the years, as the paper does."""
    min_firms: int = Field(200, ge=50)
    """Smaller groups get no estimates."""
    types: int = Field(3, ge=1, le=8)
    """The number of types of firm."""
    interest_rate: float = Field(0.05, gt=0, le=1)
    """r, which is not estimated."""
    substitution: Elasticity | None = None
    """Fix the elasticity of substitution at this value, and do not estimate it."""
    common_substitution: bool = True
    """With `by`, give each group the elasticity of all firms, as the paper does."""
    weight: Literal["model", "full", "diagonal"] = "model"
    """Weigh by the inverse of the moments' covariance: the model's, the firms' as the paper does, or its diagonal."""
    covariance_draws: int | None = Field(None, ge=100)
    """Resamples of firms behind that covariance."""
    panels: int | None = Field(None, ge=1)
    """Simulated panels in an evaluation at the finish."""
    search_panels: int | None = Field(None, ge=1)
    """Simulated panels in an evaluation during the global search and in the bootstrap."""
    start: Start | None = None
    """The first start. By default it is a guess from the moments."""
    starts: int | None = Field(None, ge=1)
    """Starts of the search. Those after the first are drawn around it."""
    repeats: int | None = Field(None, ge=0)
    """Fits of the same moments with other random numbers, which measure the numerical error."""
    profile: list[Elasticity] | None = None
    """Elasticities at which the model is estimated again, for Table 6 and Figure 5."""
    profile_starts: int | None = Field(None, ge=1)
    """Starts at each of them."""
    searches_per_job: int = Field(4, ge=1)
    """Starts, or elasticities of the profile, in one job."""
    iterations: int = Field(30, ge=1)
    """A search that needs more Jacobians than this has not converged."""
    draws: int | None = Field(None, ge=0)
    """Bootstrap draws."""
    shard_size: int = Field(50, ge=1)
    """Bootstrap draws in one job."""
    bootstrap_substitution: Literal["fixed", "free"] = "free"
    """Estimate the elasticity again in each draw, or hold it at its estimate, as the paper does."""

    @model_validator(mode="after")
    def _start_has_the_types(self) -> Self:
        if self.start and {len(self.start.step_scale), len(self.start.entry_share)} != {self.types}:
            raise ValueError(f"start: give step_scale and entry_share {self.types} values each, one for each type")
        return self

    @property
    def resamples(self) -> int:
        """The bootstrap's draws are the first of the resamples behind the covariance."""
        return max(self.covariance_draws or 0, self.draws or 0)

    @property
    def free_substitution(self) -> bool:
        return self.bootstrap_substitution == "free"

    @property
    def profile_points(self) -> int:
        return 0 if self.substitution else len(self.profile or ())

    def sizes(self) -> Collection[str]:
        return MEASURES


class Simulation(SimulationSettings):
    """Firms drawn from the steady state at the published estimates. `firms` counts those of the first year."""

    years: int = Field(6, ge=1, le=100)
    """The length of the panel."""
    entrants: bool = False
    """Add the firms that enter later, with `birth_year`, and `sales`, which in this model is value added."""
    industries: bool = False
    """Simulate the three industries of Tables 7, 10 and 13 in place of the economy of Table 3."""


def lacks(columns: Collection[str]) -> str | None:
    """What a panel with these standard columns lacks for this study."""
    return " and ".join(name for name in MEASURES if name not in columns) or None
