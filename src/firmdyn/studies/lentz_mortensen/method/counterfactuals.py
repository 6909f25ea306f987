"""The model with its sources of noise shut off one by one (section 5). The steady state stays as it was estimated."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from firmdyn.core.arrays import FloatArray
from firmdyn.studies.lentz_mortensen.method.evaluate import Panels
from firmdyn.studies.lentz_mortensen.method.law import Keys, Law, draw_entrants
from firmdyn.studies.lentz_mortensen.method.moments import productivity_growth
from firmdyn.studies.lentz_mortensen.method.steady_state import SteadyState

TITLES = {
    "no_noise": "No measurement error",
    "no_demand_risk": "No error or dispersion of demand",
    "no_step_risk": "No error or dispersion within types",
    "no_growth": "Constant prices",
}


def counterfactual_laws(state: SteadyState) -> dict[str, Law]:
    """The laws of motion of the counterfactuals in `TITLES`.

    Each of the first three removes one more source of variation, as in Table 5. In the third, every type has a single
    quality step, chosen to give the type's mean profit rate.
    """
    law = Law.of(state)
    no_noise = replace(law, var_noise=(0.0, 0.0))
    no_demand_risk = replace(no_noise, demand_origin=law.demand_mean)
    step = state.profit_rate / (1 - state.profit_rate)
    no_step_risk = replace(no_demand_risk, step_origin=step, step_scale=0 * step, demand_drift=0.0)
    return dict(zip(TITLES, [no_noise, no_demand_risk, no_step_risk, replace(law, growth=0.0)], strict=True))


def growth_by_panel(state: SteadyState, law: Law, panels: Panels, entrant_keys: Keys | None = None) -> FloatArray:
    """The `moments.COMPONENTS` of each simulated panel, from its first year to its last.

    Entrants are simulated too if `entrant_keys` is given.
    """
    ends = _first_and_last_years(state, law, panels, entrant_keys)
    return np.array([productivity_growth(*panel, panels.years - 1.0) for panel in ends])


def _first_and_last_years(
    state: SteadyState, law: Law, panels: Panels, entrant_keys: Keys | None
) -> Iterator[tuple[FloatArray, FloatArray, FloatArray]]:
    """Each simulated panel's value added, wage bills and mean wages."""
    dates = np.array([0.0, panels.years - 1])
    wage = law.wage * law.levels(dates)
    for index in range(len(panels.keys)):
        parts: list[tuple[FloatArray, ...]] = [law.draw(panels.keys[index : index + 1], panels.firms, dates)]
        if entrant_keys is not None:
            parts.append(draw_entrants(state, law, entrant_keys[index : index + 1], panels.firms, dates))
        value_added, wage_bill = (np.concatenate(pair, axis=2)[0] for pair in zip(*parts, strict=True))
        yield value_added, wage_bill, wage
