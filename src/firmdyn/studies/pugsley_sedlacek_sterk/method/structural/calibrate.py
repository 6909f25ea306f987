"""Calibration by weighted least squares (section 3.3.1), one start at a time."""

import functools
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.settings import Published
from firmdyn.core.status import Status, joined
from firmdyn.inference.seeds import stream
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.cohort import Cohort, cohort_of
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.economy import FULL_SELECTION, Economy
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.firm import Policy, free_entry
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.grid import COARSE_GRID, STANDARD_GRID, Grid, discretise
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.targets import Targets, group_targets
from firmdyn.studies.pugsley_sedlacek_sterk.settings import STUDY, Timing

# The search moves each parameter in a form that is of order one and little tied to the others (see `_economy`).
# The lower bound, the range of the random starts, and the upper bound:
RANGES = {
    "fixed_cost": (-9.0, -4.0, -2.5, 1.0),  # log of its ratio to the mean size in the data
    "exogenous_exit": (0.005, 0.03, 0.08, 0.5),
    "var_fixed_cost": (0.05, 0.15, 0.4, 1.0),  # standard deviation over mean
    "persistence": (0.2, 0.88, 0.98, 0.995),
    "var_eps": (0.02, 0.15, 0.35, 1.0),  # standard deviation
    "var_v": (0.05, 0.5, 1.2, 3.0),  # standard deviation
    "rho_u": (0.02, 0.2, 0.6, 0.85),
    "mean_theta": (-10.0, -2.0, 1.0, 10.0),  # mean of the steady state
    "var_theta": (0.02, 1.0, 2.5, 4.0),  # standard deviation of the steady state
    "var_u": (0.02, 0.5, 1.5, 4.0),  # standard deviation of rho_u u(-1)
    "mean_v": (-8.0, -2.0, 0.0, 4.0),
}
_SHARED = ("fixed_cost", "exogenous_exit", "var_fixed_cost", "persistence", "var_eps", "var_v")
# The restricted economy has the AR(1) of Hopenhayn and Rogerson, in which entrants may start below the mean.
FREE = {"baseline": (*_SHARED, "rho_u", "mean_theta", "var_theta", "var_u"), "restricted": (*_SHARED, "mean_v")}
NO_YOUNG = Status.NO_YOUNG_FIRMS.because("the targets lack the first ages, so selection at entry is extrapolated")
MAX_STEPS = 60
RESOLUTION = 1e-3  # a change in the distance that does not matter


@dataclass(frozen=True)
class Assumptions:
    """The parameters that are set and not calibrated, and the weight on each kind of target's mean squared error."""

    discount: float = 0.96
    substitution: float = 10.0
    entry_cost_ratio: float = 0.82
    weights: Mapping[str, float] = field(default_factory=lambda: {"autocovariance": 1.0, "size": 1.0, "exit": 25.0})
    timing: Timing = "printed"


@dataclass(frozen=True)
class Calibration:
    economy: Economy
    distance: float
    status: str


def calibrate(targets: Targets, variant: str, assumptions: Assumptions, rng: np.random.Generator) -> Calibration:
    """A local search on the coarse grid from a random start, then a second that corrects for that grid's error.

    Where that correction does not hold, a third search runs on the standard grid itself.
    """
    targets.check()
    names, typical_size = FREE[variant], float(targets.profiles["mean_size"].mean())
    lowest, start_low, start_high, highest = np.array([RANGES[name] for name in names]).T
    width = highest - lowest
    last_policy: dict[Grid, Policy] = {}

    # The search runs on [1, 2] in each parameter, so that its relative steps are the same everywhere.
    def economy_at(unit: FloatArray) -> Economy:
        point = lowest + (unit - 1) * width
        return _economy(dict(zip(names, map(float, point), strict=True)), typical_size, assumptions)

    def residuals(unit: FloatArray, grid: Grid = COARSE_GRID, correction: FloatArray | float = 0.0) -> FloatArray:
        economy = economy_at(unit)
        demand = discretise(economy, grid)
        with np.errstate(all="ignore"):
            policy = last_policy[grid] = free_entry(economy, demand, FULL_SELECTION, guess=last_policy.get(grid))
            errors = targets.errors(Cohort(economy, demand, policy).timed(assumptions.timing))
        weighted = [error * np.sqrt(assumptions.weights[kind] / len(error)) for kind, error in errors.items()]
        # An economy in which no firm grows old has no moments. A large error turns the search back.
        return np.nan_to_num(np.concatenate(weighted), nan=10.0, posinf=10.0, neginf=10.0) + correction

    options = {"x_scale": (start_high - start_low) / width, "diff_step": 1e-6, "ftol": 1e-3, "xtol": 1e-6}
    search = functools.partial(least_squares, residuals, bounds=(1, 2), max_nfev=MAX_STEPS, **options)
    result = search(1 + (rng.uniform(start_low, start_high) - lowest) / width)
    result = search(result.x, kwargs={"correction": residuals(result.x, STANDARD_GRID) - result.fun})
    if np.linalg.norm(residuals(result.x, STANDARD_GRID) - result.fun) > RESOLUTION:
        result = search(result.x, kwargs={"grid": STANDARD_GRID})
    bound = [name for name, unit in zip(names, result.x, strict=True) if not 1.002 < unit < 1.998]
    # How far, in widths of its range, a parameter can move while the others keep the distance this close to the best.
    slack = RESOLUTION * np.sqrt(np.diag(np.linalg.inv(result.jac.T @ result.jac + 1e-12 * np.eye(len(names)))))
    weak = [name for name, room in zip(names, slack, strict=True) if room > 0.25 and name not in bound]
    with np.errstate(all="ignore"):
        misses = targets.misses(cohort_of(economy_at(result.x)).timed(assumptions.timing))
    faults = [
        "" if result.success else Status.NOT_CONVERGED.because(f"stopped after {MAX_STEPS} steps"),
        Status.FITS_BADLY.because(f"it misses {' and '.join(misses)} (root mean square)") if misses else "",
        NO_YOUNG if targets.lacks_the_young() else "",
        Status.ON_A_BOUND.because(", ".join(bound)) if bound else "",
        Status.WEAKLY_IDENTIFIED.because(f"the targets say little about {', '.join(weak)}") if weak else "",
    ]
    status = joined(faults)
    return Calibration(economy_at(result.x), float(np.linalg.norm(residuals(result.x, STANDARD_GRID))), status)


def calibrate_groups(
    moments: pd.DataFrame,
    profiles: pd.DataFrame,
    *,
    start: int,
    seed: int,
    panel: str = "balanced",
    variants: tuple[str, ...] = tuple(FREE),
    assumptions: Assumptions | None = None,
) -> pd.DataFrame:
    """Calibrate each group and variant from one start. A row has the distance, the status and the parameters."""
    rows = []
    for targets in group_targets(moments, profiles, panel):
        for variant in variants:
            row = {"group": targets.moments.label, "economy": variant, "start": start}
            rng = stream(seed, STUDY, "calibration", targets.moments.label, variant, start)
            try:
                found = calibrate(targets, variant, assumptions or Assumptions(), rng)
            except EstimationError as error:
                rows.append({**row, "distance": np.nan, "status": str(error)})
            else:
                rows.append({**row, "distance": found.distance, "status": found.status, **asdict(found.economy)})
    return pd.DataFrame(rows)


def _economy(point: Mapping[str, float], typical_size: float, assumptions: Assumptions) -> Economy:
    fixed_cost, rho_u = typical_size * float(np.exp(point["fixed_cost"])), point.get("rho_u", 0.0)
    return Economy(
        discount=assumptions.discount,
        substitution=assumptions.substitution,
        fixed_cost=fixed_cost,
        entry_cost=assumptions.entry_cost_ratio * fixed_cost,
        exogenous_exit=point["exogenous_exit"],
        var_fixed_cost=(point["var_fixed_cost"] * fixed_cost) ** 2,
        mean_theta=point.get("mean_theta", 0.0) * (1 - rho_u),
        var_theta=(point.get("var_theta", 0.0) * (1 - rho_u)) ** 2,
        var_u=(point["var_u"] / rho_u) ** 2 if rho_u else 0.0,
        mean_v=point.get("mean_v", 0.0),
        var_v=point["var_v"] ** 2,
        var_eps=point["var_eps"] ** 2,
        rho_u=rho_u,
        persistence=point["persistence"],
    )


def calibrate_step(
    moments: pd.DataFrame,
    profiles: pd.DataFrame,
    draws: range,
    *,
    seed: int,
    calibrate_to: str,
    has_profiles: bool,
    printed: Published | None,
    **assumed: Any,
) -> pd.DataFrame:
    """The workflow step that calibrates from one start.

    In a run on the published numbers the baseline is the printed economy, so it is calibrated only if the user gives
    other targets.
    """
    variants = ("restricted",) if printed and not has_profiles else tuple(FREE)
    return calibrate_groups(
        moments,
        profiles,
        start=draws[0],
        seed=seed,
        panel=calibrate_to,
        variants=variants,
        assumptions=Assumptions(**assumed),
    )
