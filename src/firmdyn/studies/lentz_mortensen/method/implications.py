"""What a fitted model implies, by simulation: its moments, Table 5, the counterfactuals, its curves and its shares.

The panels are new ones, not those on which the criterion was minimised.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray
from firmdyn.core.status import Status
from firmdyn.inference.estimates import OK, SHARE, Estimate, estimates_frame
from firmdyn.inference.seeds import stream
from firmdyn.studies.lentz_mortensen.method._griliches_regev import GRILICHES_REGEV, griliches_regev
from firmdyn.studies.lentz_mortensen.method.counterfactuals import (
    _first_and_last_years,
    counterfactual_laws,
    growth_by_panel,
)
from firmdyn.studies.lentz_mortensen.method.curves import grids, model_curves, stored_grids, variables
from firmdyn.studies.lentz_mortensen.method.evaluate import Panels, moments_by_panel, plan_panels
from firmdyn.studies.lentz_mortensen.method.ex_ante import AGES, ex_ante_shares
from firmdyn.studies.lentz_mortensen.method.law import Law, panel_keys
from firmdyn.studies.lentz_mortensen.method.moments import COMPONENTS, MOMENTS, STATISTICS
from firmdyn.studies.lentz_mortensen.method.steady_state import SteadyState
from firmdyn.studies.lentz_mortensen.method.targets import Target
from firmdyn.studies.lentz_mortensen.method.terms import MISSED, MOMENT, WITH_ENTRY
from firmdyn.studies.lentz_mortensen.settings import STUDY

FEWEST_FOR_BOUNDS, MOST_FOR_BOUNDS = 40, 200


def _panels(target: Target, count: int, seed: int) -> Panels:
    return plan_panels(stream(seed, STUDY, "implications", target.group), count, target.firms, target.years)


def _means(prefix: str, names: list[str] | tuple[str, ...], rows: FloatArray) -> dict[str, tuple[float, float]]:
    """Each column's mean over the panels, and the Monte Carlo error of that mean."""
    errors = pd.DataFrame(rows).sem(skipna=False)
    return {prefix + name: pair for name, pair in zip(names, zip(rows.mean(axis=0), errors, strict=True), strict=True)}


def implied(
    target: Target, state: SteadyState, model: str, status: str, *, panels: int, seed: int, threads: int = 1
) -> pd.DataFrame:
    """What a fit implies, as rows of the table of estimates. A counterfactual has the model name `<model>.<name>`."""
    design = _panels(target, panels, seed)
    entrant_keys = panel_keys(stream(seed, STUDY, "entrants", target.group), len(design.keys))
    laws = {model: Law.of(state)} | {f"{model}.{name}": law for name, law in counterfactual_laws(state).items()}
    found = {}
    for name, law in laws.items():
        found[name] = _means(MOMENT, STATISTICS, moments_by_panel(law, design, threads))
        if law.growth:
            found[name] |= _means(WITH_ENTRY, COMPONENTS, growth_by_panel(state, law, design, entrant_keys))

    for prefix, keys in {MOMENT: None, WITH_ENTRY: entrant_keys}.items():
        shares = np.array(
            [griliches_regev(*panel) for panel in _first_and_last_years(state, laws[model], design, keys)]
        )
        found[model] |= _means(prefix, GRILICHES_REGEV, shares)

    simulated = np.array([found[model][MOMENT + name] for name in MOMENTS]).T
    errors = np.hypot(target.std_errors[: len(MOMENTS)], np.nan_to_num(simulated[1]))
    if np.isfinite(errors).any():
        found[model][MISSED] = (np.abs(simulated[0] - target.values[: len(MOMENTS)]) > 3 * errors).sum(), np.nan
    shares = ex_ante_shares(state, AGES, stream(seed, STUDY, "shares", target.group))
    found[model] |= {f"{SHARE}{age}": (share, np.nan) for age, share in zip(AGES, shares, strict=True)}

    rows = [
        Estimate(target.group, name, term, value, n_firms=target.firms, status=status)
        for name, terms in found.items()
        for term, (value, _) in terms.items()
    ]
    undefined = Status.UNDEFINED.because("the simulated firms have no dispersion in it, or too few of them are left")
    rows = [row if np.isfinite(row.estimate) else replace(row, estimate=np.nan, status=undefined) for row in rows]
    return estimates_frame(rows).assign(
        simulation_error=[pair[1] for terms in found.values() for pair in terms.values()]
    )


def implied_curves(
    target: Target, state: SteadyState, observed: pd.DataFrame, *, panels: int, seed: int
) -> pd.DataFrame:
    """The model's curves, at the points of the group's `observed` curves if it has any."""
    count = int(np.clip(panels, FEWEST_FOR_BOUNDS, MOST_FOR_BOUNDS))
    keys, law = panel_keys(stream(seed, STUDY, "curves", target.group), count), Law.of(state)
    firms, dates = _panels(target, panels, seed).firms, np.array([0.0, 1.0])
    drawn = (law.draw(keys[index : index + 1], firms, dates) for index in range(count))
    wages = law.wage * law.levels(dates)
    each = [variables(value_added[0], wage_bill[0], law.wage, None, wages[1]) for value_added, wage_bill in drawn]
    return model_curves(target.group, each, grids(each[0]) if observed.empty else stored_grids(observed))


def fit_status(estimates: pd.DataFrame, group: str, model: str) -> str:
    """The status of a group's fit, which every number derived from the fit inherits."""
    rows = estimates[(estimates["group"] == group) & (estimates["model"] == model) & (estimates["term"] == "criterion")]
    return str(rows["status"].iloc[0]) if rows["estimate"].notna().any() else OK
