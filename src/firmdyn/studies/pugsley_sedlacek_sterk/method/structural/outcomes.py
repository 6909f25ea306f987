"""Choose the best calibration of each economy, and compute everything that is reported about it."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields

import numpy as np
import pandas as pd

from firmdyn.core.errors import EstimationError
from firmdyn.core.settings import Published
from firmdyn.core.status import Status, joined
from firmdyn.core.storage import Origin, Sourced
from firmdyn.inference.estimates import OK, Estimate, estimates_frame
from firmdyn.studies.pugsley_sedlacek_sterk.method.origins import joint_origin
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural import experiments
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.cohort import Cohort, cohort_of
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.economy import Economy
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.equilibrium import clear_markets
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.targets import Targets, group_targets
from firmdyn.studies.pugsley_sedlacek_sterk.settings import Timing

# Each economy's `model` in the table of estimates, and its title.
ECONOMIES = {
    "structural": "Baseline",
    "structural_no_ex_ante": "No ex-ante heterogeneity",
    "structural_no_ex_post": "No ex-post shocks",
    "structural_restricted": "Restricted: AR(1)",
}
CALIBRATED = {"baseline": "structural", "restricted": "structural_restricted"}
PARAMETERS = [field.name for field in fields(Economy)]
RETIMED = "structural_other_timing"
"""The name of the published economy under the other value of the setting `timing`."""
MAX_GRID_ERROR = 1e-3
SAME_DISTANCE = 1.05


@dataclass(frozen=True)
class Outcomes:
    """`curves` is long: group, model, curve (the name of what is drawn), x, earlier_age and value."""

    estimates: pd.DataFrame
    curves: pd.DataFrame


def best_start(starts: pd.DataFrame) -> tuple[Economy, str]:
    """The economy with the least distance, and its status."""
    if starts["distance"].isna().all():
        raise EstimationError(starts["status"].iloc[0])
    best = starts.loc[starts["distance"].idxmin()]
    faults = [] if best["status"] == OK else [best["status"]]
    if (starts["distance"] <= SAME_DISTANCE * best["distance"]).sum() < 2:
        faults.append(
            Status.NOT_CONFIRMED.because(
                f"only one start of {len(starts)} came within 5% of this distance; raise `starts`"
            )
        )
    return Economy(**best[PARAMETERS].astype(float).to_dict()), joined(faults)


def outcomes(
    all_targets: Sequence[Targets],
    starts: pd.DataFrame,
    multiples: Sequence[float],
    *,
    given: Economy | None = None,
    timing: Timing = "printed",
) -> Outcomes:
    """The estimates and curves of each group's economies.

    If a baseline economy is `given`, it replaces the calibrated one, and is also reported under the other `timing`.
    """
    rows: list[Estimate] = []
    curves = [pd.DataFrame(columns=["group", "model", "curve", "x", "earlier_age", "value"])]
    starts = starts.reindex(columns=["group", "economy", "distance", "status", *PARAMETERS])
    for targets in all_targets:
        group, n_firms = targets.moments.label, targets.moments.n_firms
        for variant, model in CALIBRATED.items():
            own = starts[(starts["group"] == group) & (starts["economy"] == variant)]
            is_given = given is not None and variant == "baseline"
            try:
                if not is_given and own.empty:
                    raise EstimationError(
                        Status.NOT_CALIBRATED.because("that needs `starts` above 0 and `measure: employment`")
                    )
                economy, status = (given, OK) if given and is_given else best_start(own)
                family = {model: economy}
                if variant == "baseline":
                    family["structural_no_ex_ante"] = economy.without_ex_ante()
                    family["structural_no_ex_post"] = economy.without_ex_post()
                studied = {name: _study(member, targets, multiples, timing) for name, member in family.items()}
                error = studied[model][0]["grid_error"] = experiments.grid_error(economy)
            except EstimationError as fault:
                rows += [Estimate(group, model, term, status=str(fault)) for term in (*PARAMETERS, "output")]
                continue
            statuses = dict.fromkeys(studied, status)
            if is_given:  # its own profiles are the targets, so it cannot miss them
                del studied[model][0]["rmse_size"], studied[model][0]["rmse_exit"]
                other_timing: Timing = "second_period" if timing == "printed" else "printed"
                cohort = cohort_of(economy)
                misses, drawn = _against_targets(cohort.timed(other_timing), targets)
                studied[RETIMED] = {"rmse": misses["rmse"]}, drawn
                statuses = dict.fromkeys(studied, _status_of_given(cohort, targets, timing))
                statuses[RETIMED] = _status_of_given(cohort, targets, other_timing)
            for name, (values, drawn) in studied.items():
                status = statuses[name]
                if not error < MAX_GRID_ERROR:
                    status = Status.GRID_TOO_COARSE.because(
                        f"doubling it moves output by {error:.2%}; {status}"
                    ).removesuffix(f"; {OK}")
                rows += [Estimate(group, name, *item, n_firms=n_firms, status=status) for item in values.items()]
                curves.append(drawn.assign(group=group, model=name))
    numbers = dict.fromkeys(["x", "earlier_age", "value"], "float64")
    return Outcomes(estimates_frame(rows), pd.concat(curves, ignore_index=True).astype(numbers))


def _status_of_given(cohort: Cohort, targets: Targets, timing: Timing) -> str:
    """Judge the published economy by the rule for a calibration. Only the autocovariances are not its own."""
    with np.errstate(invalid="ignore", divide="ignore"):
        misses = [miss for miss in targets.misses(cohort.timed(timing)) if miss.startswith("autocovariances")]
    return Status.FITS_BADLY.because(f"as we solve the printed economy, it misses {misses[0]}") if misses else OK


def _against_targets(cohort: Cohort, targets: Targets) -> tuple[dict[str, float], pd.DataFrame]:
    """The root mean squared errors, and the curves of Figure 5."""
    cells = targets.moments.cells
    with np.errstate(invalid="ignore", divide="ignore"):
        errors = targets.errors(cohort)
        profiles = cohort.profile_table(max(int(cells.age.max()), int(targets.profiles["last_age"].max())))
    names = {"autocovariance": "rmse", "size": "rmse_size", "exit": "rmse_exit"}
    misses = {names[kind]: float(np.sqrt(np.mean(error**2))) for kind, error in errors.items()}
    implied = {"x": cells.age, "earlier_age": cells.earlier_age, "value": cells.value + errors["autocovariance"]}
    drawn = [
        pd.DataFrame(implied).assign(curve="autocovariance"),
        profiles.rename(columns={"first_age": "x"}).melt("x", ["mean_size", "exit_rate"], var_name="curve"),
    ]
    return misses, pd.concat(drawn, ignore_index=True)


def _study(
    economy: Economy, targets: Targets, multiples: Sequence[float], timing: Timing
) -> tuple[dict[str, float], pd.DataFrame]:
    cohort = cohort_of(economy).timed(timing)
    values = asdict(economy) | {"rho_v": economy.persistence, "rho_w": economy.persistence, "var_z": 0.0}
    values |= asdict(clear_markets(economy, cohort.demand, cohort.policy))
    values |= experiments.selection_effects(economy, cohort.demand, cohort.policy)
    values["entry_cost_elasticity"] = experiments.entry_cost_elasticity(economy, cohort.demand, cohort.policy)
    misses, drawn = _against_targets(cohort, targets)
    by_cost = experiments.entry_cost_curve(economy, sorted({1.0, *multiples}), cohort.demand, cohort.policy)
    by_cost = by_cost.rename(columns={"multiple": "x"}).melt("x", var_name="curve")
    return values | misses, pd.concat([drawn, by_cost], ignore_index=True)


def experiments_step(
    moments: pd.DataFrame,
    profiles: pd.DataFrame,
    starts: pd.DataFrame,
    *,
    calibrate_to: str,
    entry_cost_multiples: Sequence[float],
    timing: Timing,
    has_profiles: bool,
    printed: Published | None,
    origins: Mapping[str, Origin],
) -> dict[str, Sourced]:
    """The workflow step that runs the selection and entry cost experiments on each economy's best calibration."""
    given = Economy(**printed["table_2"]) if printed and not has_profiles else None
    targets = group_targets(moments, profiles, calibrate_to)
    found = outcomes(targets, starts, entry_cost_multiples, given=given, timing=timing)
    origin = joint_origin(origins["moments"], origins["profiles"])
    tables = {"economies": found.estimates, "curves": found.curves, "starts": starts}
    return {name: Sourced(frame, origin) for name, frame in tables.items()}
