from dataclasses import asdict, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from firmdyn.studies.pugsley_sedlacek_sterk.method.autocovariance import autocovariances, with_sampling_covariance
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural import experiments, simple
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.cohort import cohort_of
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.equilibrium import (
    clear_markets,
    solve,
    stationary_distribution,
)
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.grid import COARSE_GRID, Grid, discretise
from firmdyn.studies.pugsley_sedlacek_sterk.settings import Simulation
from firmdyn.studies.pugsley_sedlacek_sterk.simulate import firm_lives, simulate_economy


@pytest.mark.parametrize(("tail", "entry_cost"), [(1.5, 0.5), (2.5, 0.5), (6.0, 1.0), (6.0, 10.0)])
def test_the_solver_gives_the_closed_form_of_case_1(tail, entry_cost):
    economy = replace(simple.ILLUSTRATION, entry_cost=entry_cost)
    solved, exact = solve(economy, simple.pareto_demand(tail)), simple.only_ex_ante(economy, tail)
    assert solved.output == pytest.approx(exact.output, rel=1e-5)
    assert asdict(solved) == pytest.approx(asdict(exact), rel=3e-3)


@pytest.mark.parametrize("tail", [1.5, 4.0])
def test_the_elasticity_in_case_1_is_minus_one_over_tail_times_eta_less_one(tail):
    elasticity = experiments.entry_cost_elasticity(simple.ILLUSTRATION, simple.pareto_demand(tail))
    assert elasticity == pytest.approx(-1 / (tail * (simple.ILLUSTRATION.substitution - 1)), rel=1e-3)


@given(st.floats(0.01, 2), st.floats(0.8, 1), st.floats(0.05, 5))
def test_the_solver_gives_the_closed_form_of_case_2_and_finds_no_selection(variance, discount, entry_cost):
    economy = replace(simple.ILLUSTRATION, var_eps=variance, discount=discount, entry_cost=entry_cost)
    assert asdict(solve(economy)) == pytest.approx(asdict(simple.only_ex_post(economy)), rel=1e-4)
    assert experiments.selection_effects(economy)["output_without_selection"] == pytest.approx(0, abs=1e-9)


def test_experiments_that_start_from_their_neighbours_end_where_fresh_ones_do(economy):
    demand, multiples = discretise(economy, Grid(levels=7, gaps=4, shocks=30)), [0.25, 1.0, 4.0]
    guess = cohort_of(economy, demand).policy
    fresh = [solve(replace(economy, entry_cost=times * economy.entry_cost), demand).output for times in multiples]
    curve = experiments.entry_cost_curve(economy, multiples, demand, guess)
    assert curve["output"].tolist() == pytest.approx(fresh, rel=1e-8)
    loss = solve(economy, demand, experiments.MARGINS["none"]).output / fresh[1] - 1
    assert experiments.selection_effects(economy, demand, guess)["output_without_selection"] == pytest.approx(loss)


def test_values_equal_those_of_plain_backward_induction(economy):
    demand = discretise(economy, Grid(levels=7, gaps=4, shocks=30, faded=1e-9))
    policy = cohort_of(economy, demand).policy
    value, sd = np.zeros(demand.entrants.shape), np.sqrt(economy.var_fixed_cost)
    for age in reversed(range(300)):
        ex_ante = demand.level[:, None] + economy.rho_u ** (age + 1) * demand.gap
        profit = policy.scale * np.exp(ex_ante[:, :, None] + demand.shock)
        later = economy.discount * (1 - economy.exogenous_exit) * value
        surplus = np.einsum("xy,lgy->lgx", demand.transition, profit + later) - economy.fixed_cost
        value = surplus * norm.cdf(surplus / sd) + sd * norm.pdf(surplus / sd)
    np.testing.assert_allclose(policy.at(0).value, value, rtol=1e-6, atol=1e-9)
    assert np.sum(demand.entrants * value) == pytest.approx(economy.entry_cost)


def test_doubling_the_grid_moves_output_by_under_a_tenth_of_a_percent(economy):
    assert experiments.grid_error(economy) < 1e-3
    assert experiments.grid_error(economy.without_ex_post()) < 1e-3


def test_without_discounting_profits_just_repay_entry_so_output_is_the_wage_bill(economy):
    solved = solve(replace(economy, discount=1.0))
    assert solved.output == pytest.approx(solved.wage, rel=1e-8)


def test_output_without_selection_has_its_closed_form(economy):
    age = np.arange(600)
    accumulated = (1 - economy.rho_u ** (age + 1)) / (1 - economy.rho_u)
    decay = economy.persistence ** (2 * (age + 1))
    variance = accumulated**2 * economy.var_theta + economy.rho_u ** (2 * (age + 1)) * economy.var_u
    variance += decay * economy.var_v + (1 - decay) / (1 - economy.persistence**2) * economy.var_eps
    demand, alive = np.exp(accumulated * economy.mean_theta + variance / 2), (1 - economy.exogenous_exit) ** age
    worth = alive * economy.discount**age
    production = 9 * (economy.entry_cost + economy.fixed_cost * worth.sum()) / (worth @ demand) * (alive @ demand)
    entrants = 1 / (production + economy.fixed_cost * alive.sum() + economy.entry_cost)
    expected = (entrants * alive @ demand) ** (1 / 9) * entrants * production
    assert solve(economy, selection=experiments.MARGINS["none"]).output == pytest.approx(expected, rel=1e-4)


@given(st.floats(0.1, 50))
def test_a_change_in_the_unit_of_labour_changes_no_decision(economy, unit):
    costs = {"fixed_cost": economy.fixed_cost * unit, "entry_cost": economy.entry_cost * unit}
    demand = discretise(economy, COARSE_GRID)
    rescaled = solve(replace(economy, **costs, var_fixed_cost=economy.var_fixed_cost * unit**2), demand)
    original = solve(economy, demand)
    assert (rescaled.share_starting, rescaled.firms * unit) == pytest.approx((original.share_starting, original.firms))


ENTRANTS = 1_000_000


@pytest.fixture(scope="module")
def lives(economy):
    cohort = cohort_of(economy)
    return cohort, *firm_lives(cohort, ENTRANTS, 120, np.random.default_rng(6))


def per_entrant(totals):
    """The mean over all entrants, of whom those who did not start have zero, and its standard error."""
    mean = totals.sum() / ENTRANTS
    return mean, np.sqrt((np.sum(totals**2) / ENTRANTS - mean**2) / ENTRANTS)


def test_the_stationary_distribution_agrees_with_a_simulation_of_firms(economy, lives):
    cohort, demand, paid = lives
    solved = clear_markets(economy, cohort.demand, cohort.policy)
    checks = {
        "starting": (solved.share_starting, np.ones(len(demand))),
        "firms": (solved.firms / solved.entrants, np.isfinite(demand).sum(axis=1)),
        "fixed costs": (solved.fixed_labor / solved.entrants, np.nansum(paid, axis=1)),
        "production": (solved.production_labor / solved.entrants, 9 * cohort.policy.scale * np.nansum(demand, axis=1)),
    }
    masses = list(stationary_distribution(economy, cohort.demand, cohort.policy))
    for size in (0.3, 1, 3, 10, 30):
        # A smooth step, since a grid cannot place a sharp one.
        above = sum(np.sum(mass / (1 + (size / cohort.demand.at(age)) ** 2)) for age, _, mass in masses)
        checks[f"above {size}"] = (above, np.nansum(1 / (1 + (size / demand) ** 2), axis=1))
    for name, (exact, totals) in checks.items():
        mean, error = per_entrant(totals)
        print(f"{name}: solver {exact:.5f}, simulated {mean:.5f} ({error:.5f})")
        assert abs(mean - exact) < 3.5 * error, name


@pytest.mark.parametrize("survive_to", [0, 19])
def test_a_cohorts_moments_agree_with_a_simulation_of_firms(economy, lives, survive_to):
    cohort, demand, _ = lives
    employment = 9 * cohort.policy.scale * demand[:, :20] + economy.fixed_cost
    sizes = np.log(employment[np.isfinite(employment[:, survive_to])])
    cells = with_sampling_covariance(autocovariances(sizes), sizes)
    gaps = cohort.autocovariances(19, survive_to)[cells.age, cells.earlier_age] - cells.value
    assert np.abs(gaps / np.sqrt(np.diag(cells.sampling_covariance))).max() < 4


def test_the_second_period_timing_agrees_with_a_simulated_panel(economy):
    options = Simulation(model="structural", timing="second_period", years=6, cohorts=1)
    panel = simulate_economy(economy, 15_000, options, np.random.default_rng(7))
    sizes = np.log(panel.pivot(index="firm", columns="year", values="employment").to_numpy())
    cohort, alive = cohort_of(economy).timed("second_period"), np.isfinite(sizes).mean(axis=0)
    assert alive == pytest.approx(cohort.profiles(5)[0] / cohort.profiles(5)[0][0], abs=0.015)
    for survive_to in (0, 5):
        kept = sizes[np.isfinite(sizes[:, survive_to])]
        cells = with_sampling_covariance(autocovariances(kept), kept)
        gaps = cohort.autocovariances(5, survive_to)[cells.age, cells.earlier_age] - cells.value
        assert np.abs(gaps / np.sqrt(np.diag(cells.sampling_covariance))).max() < 4


def test_without_ex_ante_heterogeneity_expected_log_demand_is_flat_at_the_steady_state(economy):
    demand = discretise(economy.without_ex_ante())
    steady = economy.mean_theta / (1 - economy.rho_u)
    assert [np.log(demand.ex_ante(age)).item() for age in (0, 1, 10)] == pytest.approx([steady] * 3)


def test_size_and_exit_by_age_agree_with_a_simulation_of_firms(economy):
    # At Table 2 the tail of employment is too heavy for a sample to give the standard error of its mean.
    cohort = cohort_of(replace(economy, var_theta=0.1, var_u=1.0, var_v=0.3, var_eps=0.03, mean_theta=-0.3))
    demand, _ = firm_lives(cohort, 200_000, 20, np.random.default_rng(6))
    employment = 9 * cohort.policy.scale * demand + economy.fixed_cost
    firms, mean_size = cohort.profiles(19)
    alive = np.isfinite(employment).sum(axis=0)
    assert (np.abs(alive - 200_000 * firms) < 4 * np.sqrt(alive)).all()
    assert (np.abs(np.nanmean(employment, 0) - mean_size) < 4 * np.nanstd(employment, 0) / np.sqrt(alive)).all()
