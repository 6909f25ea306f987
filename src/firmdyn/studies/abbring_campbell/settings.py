"""The study's settings, and what it needs from a panel."""

import math
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, ClassVar, Literal, get_args

from pydantic import Field

from firmdyn.core.columns import SIZES
from firmdyn.core.settings import Effort, Measure, SimulationSettings, StudySettings
from firmdyn.studies.abbring_campbell.method.texas.layouts import holds_returns
from firmdyn.studies.abbring_campbell.method.texas.options import TaxReturns

PAPER = "Abbring and Campbell (2003)"
YEAR = 2003
STUDY = "abbring_campbell"
SOURCES = {"tax_returns": TaxReturns}

PapersModel = Literal["stationary", "one_threshold", "nonstationary", "learning"]
Model = Literal[PapersModel, "chance_exit", "chance_nonstationary", "chance_learning"]


class Settings(StudySettings):
    """Persistent against transitory shocks, learning, and selection by exit."""

    EFFORT: ClassVar[dict[Effort, dict[str, Any]]] = {
        "quick": {
            **{"draws": 50, "table_draws": 200, "starts": 1, "null_draws": 39, "replications": 25},
            **{"max_firms": 5000, "derivative_firms": 2000, "searches_per_job": 4, "null_draws_per_job": 7},
        },
        "paper": {
            "draws": 1000,
            "table_draws": 10_000,
            "starts": 5,
            "null_draws": 399,
            "replications": 200,
            "derivative_firms": 10_000,
            "searches_per_job": 1,
            "null_draws_per_job": 50,
        },
    }
    SOURCES: ClassVar[tuple[str, ...]] = ("panel", "published")
    STEPS: ClassVar[dict[str, tuple[str, ...]]] = {
        "sample": ("measure", "horizon", "relative_to", "by"),
        "trim": ("measure", "horizon"),
        "markets": ("measure", "by", "market_size", "market_controls", "market_year"),
        "describe": ("seed", "max_firms", "horizon", "min_firms", "table_draws", "derivative_firms", "bandwidth"),
        "fit": (
            *("seed", "max_firms", "horizon", "min_firms", "node_density", "max_iterations", "histories"),
            *("starts", "profile_points", "profile_max", "models", "null_draws"),
        ),
        "tables": ("seed", "max_firms", "horizon", "min_firms"),
        "search": ("seed", "max_firms", "horizon", "min_firms", "node_density", "max_iterations", "starts", "models"),
        "profile": ("profile_points", "profile_max"),
        "null": ("null_draws",),
        "bootstrap": ("seed", "max_firms", "horizon", "bootstrap_models", "node_density", "max_iterations"),
        "comparisons": ("seed", "replications"),
    }

    measure: Measure = "sales"
    """The size that stands for sales."""
    horizon: int = Field(12, ge=3, le=120)
    """The periods of each life that the likelihood uses: months where the panel has `month`, else years."""
    relative_to: Literal["detect", "period", "region"] | None = "detect"
    """Divide sales by the geometric mean of the period, or of the region and period. detect: if they look nominal."""
    min_firms: int = Field(30, ge=10)
    """A smaller cohort gets no estimates."""
    max_firms: int | None = Field(None, ge=30)
    """A larger cohort is studied on a random sample of this many firms. At paper effort there is no limit."""
    derivative_firms: int | None = Field(None, ge=30)
    """The same limit for Table 3, whose cost grows with the square of the firms."""
    bandwidth: float = Field(2.0, gt=0)
    """Table 3's bandwidth, in standard deviations of the regressors."""
    market_size: str | None = None
    """For the test of section 3.1: the column with the size of each firm's region, such as its population."""
    market_controls: list[str] = Field([])
    """Further columns of numbers that describe the region, such as its log wage or its log income a head."""
    market_year: int | None = None
    """The year in which the markets are compared. By default, it is the one with the most firms."""
    models: list[Model] = Field(list(get_args(Model)), min_length=1)
    """The models to fit. A likelihood ratio needs its model and the one nested in it."""
    node_density: float = Field(1.6, ge=1, le=8)
    """Quadrature nodes for each conditional standard deviation of the hidden state."""
    starts: int | None = Field(None, ge=0)
    """Random starts for each model, beside those from the moments and from the nested model."""
    searches_per_job: int | None = Field(None, ge=1)
    """Searches from the moments or from a random start in one job."""
    max_iterations: int = Field(300, ge=1)
    """The limit on quasi-Newton steps from each start."""
    null_draws: int | None = Field(None, ge=0)
    """The most cohorts without signal noise that are simulated for the test of learning."""
    null_draws_per_job: int | None = Field(None, ge=1)
    """Those in one job."""
    profile_points: int = Field(8, ge=3)
    """The values of the signal noise variance in Figure 1."""
    profile_max: float | None = Field(None, gt=0)
    """The largest of them. By default, 90% of the transitory variance without learning."""
    draws: int | None = Field(None, ge=0)
    """Bootstrap draws of the likelihood's estimates."""
    shard_size: int = Field(25, ge=1)
    """Bootstrap draws in one job."""
    bootstrap_models: list[Model] = Field(["stationary", "nonstationary", "chance_exit"])
    """The models to bootstrap."""
    table_draws: int | None = Field(None, ge=0)
    """Bootstrap draws of Tables 1 and 2."""
    table_draws_per_job: int = Field(1000, ge=1)
    """Those in one job."""
    histories: int = Field(100_000, ge=1000)
    """Lives simulated from the estimates for Tables 5 and 7."""
    replications: int | None = Field(None, ge=10)
    """With `published: true`, how often the paper's simulation of Tables 5 and 7 is repeated."""

    @property
    def searches(self) -> int:
        """From the moments and at random: for each of the paper's four models, and for `chance_exit`."""
        starts = self.starts or 0
        return 4 * (1 + starts) + 3 + starts

    def threads(self, megabytes: float) -> int:
        """For the likelihood of a stored sample of this size: two from about 20,000 firms on."""
        firms = min(self.max_firms or math.inf, 10_000 * megabytes)
        return int(min(max(firms // 10_000, 1), 2))

    def sizes(self) -> Collection[str]:
        return [self.measure, *(name for name in self.number_columns() if name in SIZES)]

    def number_columns(self) -> list[str]:
        return [self.market_size, *self.market_controls] if self.market_size else []


class Simulation(SimulationSettings):
    """New firms from the estimates of the paper's Table 4 or Table 6."""

    model: Literal["stationary", "nonstationary"] = "stationary"
    """Table 4 or Table 6. Past the twelfth period, its intercept and threshold carry on."""
    signal_noise_var: float = Field(0.0, ge=0)
    """The variance of the noise in the owner's signal. The paper's estimate is 0."""
    exit_hazard: float = Field(0.0, ge=0, lt=1)
    """The chance, in each period, that a firm exits whatever its size. The paper has none."""
    birth_periods: int = Field(60, ge=1)
    """Births are spread evenly over this many periods."""
    periods: int = Field(87, ge=2)
    """The length of the panel."""
    monthly: bool = True
    """False labels the periods as years, and leaves the parameters as they are."""


def lacks(columns: Collection[str]) -> str | None:
    """What a panel with these standard columns lacks for this study."""
    return None if "sales" in columns else "sales"


def recognise(files: Sequence[Path]) -> dict[str, Any] | None:
    """The source keys of a data set, if all the files are Texas tax returns."""
    if not files or not all(map(holds_returns, files)):
        return None
    paths = [file.resolve() for file in files]
    return {"tax_returns": {"path": paths[0] if len(paths) == 1 else paths}}
