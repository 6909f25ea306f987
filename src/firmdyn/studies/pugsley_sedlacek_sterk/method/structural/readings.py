"""Alternative interpretations of the paper's Table 2, tried because the printed values miss the paper's own targets.

The first two are the two values of the setting `timing`.
"""

from collections.abc import Iterator
from dataclasses import replace

from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.cohort import Cohort, cohort_of
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.economy import Economy
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.grid import discretise


def readings(economy: Economy) -> Iterator[tuple[str, Cohort]]:
    """Each reading's description, and a cohort in its equilibrium."""
    literal = cohort_of(economy)
    yield "As printed", literal
    yield "Age 0 is the second period, and employment leaves out the fixed cost", literal.timed("second_period")

    spreads = ("var_theta", "var_u", "var_v", "var_eps", "var_fixed_cost")
    squared = replace(economy, **{name: getattr(economy, name) ** 2 for name in spreads})
    yield "The variances are standard deviations", cohort_of(squared)

    speed = 1 - economy.rho_u
    steady = replace(economy, mean_theta=economy.mean_theta * speed, var_theta=economy.var_theta * speed**2)
    yield "The entries for θ describe the steady state", cohort_of(steady)

    # A shift of all log demand changes no decision, so this is the same as a mean of zero for both.
    yield "u(-1) is centred on the mean steady state", cohort_of(replace(economy, mean_theta=0.0))
    yield "Employment leaves out the fixed cost", replace(literal, counts_fixed_cost=False)

    demand = discretise(economy)
    moved = demand.entrants @ demand.transition
    early = cohort_of(economy, replace(demand, gap=economy.rho_u * demand.gap, entrants=moved))
    yield "Demand moves one step before the choice to start", early
    yield "Both of the last two", replace(early, counts_fixed_cost=False)
