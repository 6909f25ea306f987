from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, reject
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from firmdyn.studies.lentz_mortensen.exhibits.comparison import steady_state_rows
from firmdyn.studies.lentz_mortensen.method.coordinates import Space
from firmdyn.studies.lentz_mortensen.method.printed import printed_terms
from firmdyn.studies.lentz_mortensen.method.steady_state import NoSteadyState, solve
from firmdyn.studies.lentz_mortensen.model import Parameters, mean_log_step, profit_rate
from tests.studies.lentz_mortensen import naive

GROUPS = ["all", "manufacturing", "wholesale and retail", "construction"]


@pytest.mark.parametrize(
    ("scale", "shape", "least"), [(0.33, 0.38, 0.076), (2.1, 0.82, 0.4), (0.01, 2, 0), (5, 0.2, 0)]
)
def test_the_quadrature_agrees_with_adaptive_integration(scale, shape, least):
    def mean(function):
        return integrate.quad(lambda u: function(1 + stats.weibull_min.ppf(u, shape, scale=scale)), 0, 1, limit=200)[0]

    assert mean_log_step(scale, shape) == pytest.approx(mean(np.log), rel=1e-5)
    assert profit_rate(scale, shape, least) == pytest.approx(mean(lambda q: 1 - max(1 / q, least)), rel=1e-5)


@pytest.mark.parametrize("group", GROUPS)
def test_the_printed_parameters_give_the_printed_steady_state_but_for_one_misprint(paper, group):
    rows = list(steady_state_rows(paper, group))
    assert len(rows) >= 32
    assert sorted(row.verdict for row in rows) == ["misprint"] + ["reproduced"] * (len(rows) - 1)


def test_the_misprinted_scale_would_give_half_as_much_growth_again(paper):
    printed = paper["groups"]["all"]["corrections"]["step_scale.3"]["printed"]
    terms = printed_terms(paper, "all") | {"step_scale.3": printed}
    assert solve(Parameters.from_terms(terms)).growth > 0.02


def test_the_steady_state_agrees_with_a_long_simulation_of_the_whole_economy(state):
    simulated = naive.long_economy(state.parameters, state.creation_rate, 30_000, 800, np.random.default_rng(1))
    for term in ("growth", "growth_entry", "destruction_rate", "product_share.1", "firm_share.1"):
        assert simulated[term] == pytest.approx(state.terms()[term], rel=0.03), term


@pytest.mark.slow
def test_every_share_agrees_with_a_very_long_simulation(state):
    simulated = naive.long_economy(state.parameters, state.creation_rate, 200_000, 3000, np.random.default_rng(1))
    gaps = {term: value / state.terms()[term] - 1 for term, value in simulated.items()}
    print({term: f"{simulated[term]:.5f} ({gap:+.2%})" for term, gap in gaps.items()})
    assert max(map(abs, gaps.values())) < 0.03


@given(
    scales=st.lists(st.floats(0, 1.5), min_size=0, max_size=5),
    sigma=st.floats(0.3, 3),
    curvature=st.floats(1, 6),
    entry=st.floats(0.02, 0.2),
    seed=st.integers(0, 99),
)
def test_any_number_of_types_satisfies_the_equilibrium_conditions(state, scales, sigma, curvature, entry, seed):
    scales = (*scales, 0.4)
    shares, cost = np.random.default_rng(seed).dirichlet([3] * len(scales)), 0.004 / 0.05**curvature
    changes = {"substitution": sigma, "cost_curvature": curvature, "entry_rate": entry, "cost_scale": cost}
    economy = replace(state.parameters, step_scale=scales, entry_share=tuple(shares), **changes)
    try:
        found = solve(economy)
    except NoSteadyState:
        reject()
    delta, rates, terms = found.destruction_rate, found.creation_rate, found.terms()
    assert delta == pytest.approx(entry + found.product_share @ rates)
    assert found.product_share.sum() == pytest.approx(1)
    assert terms["share_entry"] + terms["share_residual"] + terms["share_selection"] == pytest.approx(1)
    assert terms["share_selection"] >= -1e-9

    # The creation rate maximises the value of a product (equation 10).
    for rate, profit, value in zip(rates, found.profit_rate, found.product_value, strict=True):
        best = optimize.minimize_scalar(
            lambda x, value=value: economy.wage * cost * x ** (1 + curvature) - x * value,
            bounds=(0, 1),
            options={"xatol": 1e-10},
        )
        assert best.x == pytest.approx(rate, abs=1e-5)
        stream = profit / (0.05 + delta - found.growth * (1 - sigma))
        assert value == pytest.approx(stream - best.fun / (0.05 + delta), abs=1e-7)

    space = Space(len(scales), economy.wage, 0.05)
    assert space.parameters(space.point(economy)).terms() == pytest.approx(economy.terms())


def test_types_that_are_alike_leave_nothing_to_select(state):
    alike = solve(replace(state.parameters, step_scale=(0.3, 0.3, 0.3)))
    assert alike.terms()["share_selection"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("changes", [{"step_scale": (0.0, 0.0, 0.0)}, {"cost_scale": 1e-9}])
def test_an_economy_without_a_steady_state_says_so(state, changes):
    with pytest.raises(NoSteadyState, match="no steady state: "):
        solve(replace(state.parameters, **changes))
