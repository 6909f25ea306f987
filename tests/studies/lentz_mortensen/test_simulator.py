import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from firmdyn._compat.retired import exponential_power
from firmdyn.inference.seeds import stream
from firmdyn.panel.cohorts import with_ages
from firmdyn.studies.lentz_mortensen.method.counterfactuals import counterfactual_laws, growth_by_panel
from firmdyn.studies.lentz_mortensen.method.evaluate import moments_by_panel, plan_panels, simulated_moments
from firmdyn.studies.lentz_mortensen.method.event_kernel import quantile
from firmdyn.studies.lentz_mortensen.method.ex_ante import ex_ante_shares
from firmdyn.studies.lentz_mortensen.method.law import Law, panel_keys
from firmdyn.studies.lentz_mortensen.method.moments import COMPONENTS, STATISTICS, moment_dates, panel_moments
from firmdyn.studies.lentz_mortensen.method.steady_state import solve
from firmdyn.studies.lentz_mortensen.settings import Simulation
from firmdyn.studies.lentz_mortensen.simulate import simulate, simulate_published, true_shares
from tests.studies.lentz_mortensen import naive


def gaps_to_the_stepped_simulator(state, panels, firms):
    """For each statistic, the difference of the two simulators' means over its Monte Carlo error."""
    rng, dates = np.random.default_rng(2), moment_dates(6)
    drawn = np.array([naive.stepped_panel(state, firms, 6, rng) for _ in range(panels)])[:, :, dates.astype(int)]
    wage = state.parameters.wage * np.exp(state.growth * dates)
    stepped = panel_moments(drawn[:, 0].copy(), drawn[:, 1].copy(), wage)
    events = moments_by_panel(Law.of(state), plan_panels(rng, 5 * panels, firms, 6))
    return (stepped.mean(axis=0) - events.mean(axis=0)) / (events.std(axis=0) * np.sqrt(1.2 / panels))


@pytest.mark.parametrize("changes", [{}, {"substitution": 0.4, "entry_rate": 0.1}, {"substitution": 2.5}])
def test_the_event_simulator_agrees_with_the_stepped_one(state, changes):
    gaps = gaps_to_the_stepped_simulator(solve(replace(state.parameters, **changes)), 20, 4872)
    assert np.abs(gaps).max() < 4


@pytest.mark.slow
def test_the_two_simulators_agree_on_many_panels(state):
    gaps = gaps_to_the_stepped_simulator(state, 400, 4872)
    print(f"largest gap: {np.abs(gaps).max():.2f} Monte Carlo errors, in {STATISTICS[np.abs(gaps).argmax()]}")
    assert np.abs(gaps).max() < 4


def test_the_interpolated_quantiles_are_near_the_exact_ones(state):
    tables, points = Law.of(state).tables, np.r_[1e-9, np.random.default_rng(0).random(2000), 1 - 1e-9]
    for row, exponent in enumerate([1.0, tables.demand_exponent, tables.step_exponent]):
        found = [exponential_power(tables.quantiles, row, exponent, point) for point in points]
        np.testing.assert_allclose(found, stats.expon.ppf(points) ** exponent, rtol=1e-3)
        draws = (points * 2**32).astype(np.uint64)
        drawn = [quantile(tables.quantiles[row], exponent, draw) for draw in draws]
        np.testing.assert_allclose(drawn, stats.expon.ppf((draws + 0.5) / 2**32) ** exponent, rtol=1e-3)


def test_product_counts_keep_the_logarithmic_distribution_once_entrants_are_added(state):
    law = replace(counterfactual_laws(state)["no_step_risk"], growth=0.0).with_types(np.array([0, 0, 1.0]))
    rng, dates, firms = np.random.default_rng(3), np.array([0.0, 30.0]), 100_000
    entrants = round(30 * firms * state.entry_flow[2] / state.firm_mass[2])
    old, new = law.draw(panel_keys(rng, 1), firms, dates), law.draw(panel_keys(rng, 1), entrants, dates, entry=(0, 30))
    expected = stats.logser.pmf(np.arange(1, 11), state.creation_rate[2] / state.destruction_rate)
    for sizes in np.hstack([old[0][0], new[0][0]]):
        counts = np.bincount(np.round(sizes / law.demand_mean).astype(int))
        np.testing.assert_allclose(counts[1:11] / firms, expected, atol=0.006)


def test_the_numbers_do_not_depend_on_the_threads_or_on_the_other_panels(state):
    law, panels = Law.of(state), plan_panels(np.random.default_rng(4), 9, 3000, 6)
    alone = moments_by_panel(law, panels)
    np.testing.assert_array_equal(alone, moments_by_panel(law, panels, threads=2))
    np.testing.assert_array_equal(alone[4:], moments_by_panel(law, replace(panels, keys=panels.keys[4:])))


def test_a_small_change_of_parameters_changes_few_firms_histories(state):
    keys, dates = panel_keys(np.random.default_rng(5), 1), moment_dates(6)
    near = solve(replace(state.parameters, entry_rate=1.01 * state.parameters.entry_rate))
    first, second = (Law.of(one).draw(keys, 5000, dates)[0][0] for one in (state, near))
    assert 0 < (~np.isclose(first, second, rtol=0.01)).any(axis=0).mean() < 0.03


def test_memory_does_not_grow_with_the_panels(state):
    def peak(panels):
        tracemalloc.start()
        simulated_moments(law, plan_panels(np.random.default_rng(6), panels, 4872, 6))
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    law = Law.of(state)
    peak(2)
    assert peak(200) < 1.2 * peak(10)


def test_the_cost_does_not_grow_with_the_data_and_survivors_are_scaled_to_it(state):
    panels = plan_panels(np.random.default_rng(7), 20, 10_000_000, 6)
    assert panels.simulated_firms == 100_000
    assert simulated_moments(Law.of(state), panels)[0] == pytest.approx(10_000_000 * 3593 / 4872, rel=0.01)


def test_between_and_cross_vanish_in_a_steady_state_without_noise(state):
    rng = np.random.default_rng(8)
    panels, law = plan_panels(rng, 30, 4872, 6), counterfactual_laws(state)["no_step_risk"]
    found = dict(zip(COMPONENTS, growth_by_panel(state, law, panels, panel_keys(rng, 30)).mean(axis=0), strict=True))
    assert abs(found["between"]) < 0.01
    assert abs(found["cross"]) < 0.002
    assert found["aggregate_growth"] == pytest.approx(state.growth, abs=0.0004)
    assert found["divisia_growth"] == pytest.approx(state.growth)
    assert found["survivor_growth"] > state.growth + 0.001


def test_with_entrants_the_number_of_firms_is_steady_and_their_births_are_dated(state):
    panel = simulate(state, 30_000, stream(1, "panel"), years=15, entrants=True)
    np.testing.assert_allclose(panel.groupby("year").size(), 30_000, rtol=0.015)
    first = panel.groupby("firm")[["year", "birth_year"]].first()
    assert first["birth_year"].isna().equals(first["year"] == 1992)
    assert first.dropna().eval("year == birth_year").all()
    assert with_ages(panel)["age"].max() == 13


def test_the_industries_keep_their_proportions_and_their_firms_apart(paper):
    panel = simulate_published(paper, Simulation(firms=1000, industries=True, entrants=True), stream(1, "panel"))
    assert not panel.duplicated(["firm", "year"]).any()
    opening = panel.loc[panel["year"] == 1992, "industry"].value_counts().to_dict()
    assert opening == {"manufacturing": 479, "wholesale and retail": 369, "construction": 152}


def test_the_true_share_is_the_correlation_of_twins(paper, state):
    twins = naive.twin_share(state, 15, 15_000, np.random.default_rng(9))
    old, young = true_shares(paper, Simulation(), [15, 0])
    assert old == pytest.approx(twins, abs=0.015)
    assert old + 0.05 < young < 1


def test_an_age_that_no_firm_reaches_has_no_share(state):
    assert np.isnan(ex_ante_shares(state, [500], np.random.default_rng(10), 100)).all()
