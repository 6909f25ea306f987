from functools import cache

import numpy as np
import pytest

from firmdyn.inference.seeds import stream
from firmdyn.studies.lentz_mortensen.exhibits.comparison import simulated_rows
from firmdyn.studies.lentz_mortensen.method.conjectured_errors import with_conjectured_errors
from firmdyn.studies.lentz_mortensen.method.criterion import Criterion
from firmdyn.studies.lentz_mortensen.method.evaluate import plan_panels
from firmdyn.studies.lentz_mortensen.method.law import Law, panel_keys
from firmdyn.studies.lentz_mortensen.method.printed import printed_errors, printed_target
from firmdyn.studies.lentz_mortensen.method.problem import FINE, Method, Problem
from firmdyn.studies.lentz_mortensen.method.steady_state import solve
from firmdyn.studies.lentz_mortensen.method.weight import weighed


def test_the_conjectured_errors_raise_first_demand_by_their_closed_form_and_add_a_year_of_growth(state):
    law, keys, dates = Law.of(state), panel_keys(stream(1, "keys"), 1), np.array([0.0, 1.0])
    plain, with_errors = (one.draw(keys, 500, dates)[0][0] for one in (law, with_conjectured_errors(law)))
    destruction = state.destruction_rate
    np.testing.assert_allclose(with_errors[0], plain[0] * destruction ** (state.demand_drift / destruction))
    np.testing.assert_allclose(np.log(with_conjectured_errors(law).levels(dates)), [0, 2 * state.growth])


def test_an_industrys_printed_moments_need_the_conjectured_errors_and_agree_with_them(paper):
    panels = plan_panels(stream(1, "panels"), 250, paper["groups"]["manufacturing"]["firms"], paper["years"])
    rows = {row.quantity: row for row in simulated_rows(paper, "manufacturing", panels, 1, 1)}
    assert [name for name, row in rows.items() if row.verdict == "differs"] == []
    assert rows["Survivors, last year"].verdict == "reproduced"
    level = rows["E[Y], first year"]
    assert level.verdict == "agrees under conjecture"
    assert level.ours < 0.97 * float(level.theirs.replace(",", "")), "ours must stay the model's own number"


@pytest.fixture(scope="module")
def refitted(paper, state):
    """The terms fitted to the printed moments, from the printed estimates, with the elasticity fixed."""

    @cache
    def fit(with_errors):
        method = Method(seed=1, types=3, interest_rate=0.05, weight="model", panels=48, search_panels=8, iterations=30)
        with pytest.MonkeyPatch.context() as patch:
            if with_errors:
                law = Criterion.law
                patch.setattr(Criterion, "law", lambda self, point: with_conjectured_errors(law(self, point)))
            problem = Problem(weighed(printed_target(paper, "all"), method), method, state.parameters.substitution)
            return solve(problem.minimise(problem.fine(), state.parameters, FINE).parameters).terms()

    return fit


def missed(reason):
    return pytest.mark.xfail(strict=True, raises=AssertionError, reason=reason)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("with_errors", "term"),
    [
        pytest.param(True, "growth", marks=missed("0.0126 against 0.0141 ± 0.0012")),
        (True, "share_selection"),
        pytest.param(False, "growth", marks=missed("0.0164 against 0.0141 ± 0.0012")),
        pytest.param(False, "share_selection", marks=missed("0.643 against 0.556 ± 0.052")),
    ],
)
def test_the_printed_moments_give_back_the_printed_estimates_within_two_standard_errors(
    paper, state, refitted, with_errors, term
):
    found = refitted(with_errors)[term]
    print(found)
    assert found == pytest.approx(state.terms()[term], abs=2 * printed_errors(paper, "all")[term])
