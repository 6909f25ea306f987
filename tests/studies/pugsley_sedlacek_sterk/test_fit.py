from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares

from firmdyn.studies.pugsley_sedlacek_sterk.estimate import estimate
from firmdyn.studies.pugsley_sedlacek_sterk.groups import fit_groups
from firmdyn.studies.pugsley_sedlacek_sterk.method.autocovariance import Autocovariances, autocovariances
from firmdyn.studies.pugsley_sedlacek_sterk.method.distance import HIGHEST, LOWEST, Distance
from firmdyn.studies.pugsley_sedlacek_sterk.method.moments import PanelMoments, sample_moments
from firmdyn.studies.pugsley_sedlacek_sterk.method.printed import printed_process
from firmdyn.studies.pugsley_sedlacek_sterk.method.resample import bootstrap_groups
from firmdyn.studies.pugsley_sedlacek_sterk.method.terms import term_names, term_values
from firmdyn.studies.pugsley_sedlacek_sterk.model import PARAMETERS, SPECIFICATIONS, SizeProcess
from firmdyn.studies.pugsley_sedlacek_sterk.sample import build_sample
from firmdyn.studies.pugsley_sedlacek_sterk.settings import Simulation
from firmdyn.studies.pugsley_sedlacek_sterk.simulate import log_sizes, simulate

AGE, EARLIER = np.tril_indices(20)
BASELINE = Distance(SPECIFICATIONS["baseline"], AGE, EARLIER)


def exact_fit(process, oldest=19, youngest=0, models=("baseline",)):
    kept = (oldest >= AGE) & (youngest <= EARLIER)
    age, earlier = AGE[kept], EARLIER[kept]
    cells = Autocovariances(age, earlier, process.autocovariance(age, earlier), np.zeros_like(age))
    return fit_groups(PanelMoments("all", "balanced", cells).frame(), models).estimates.set_index(["model", "term"])


@pytest.mark.parametrize("model", SPECIFICATIONS)
def test_each_specification_recovers_its_own_printed_column(paper, model):
    truth = printed_process(paper, "unbalanced", model)
    fit = exact_fit(truth, models=[model]).loc[model]
    np.testing.assert_allclose(fit["estimate"][list(PARAMETERS)], list(vars(truth).values()), rtol=1e-5)
    assert set(fit["status"]) == {"ok"}
    assert fit["std_error"].isna().all()


@given(st.builds(SizeProcess, *[st.floats(0.05, 0.98)] * 3, *[st.floats(0.05, 3)] * 5))
def test_the_search_finds_the_zero_of_any_process(process):
    values = process.autocovariance(AGE, EARLIER)
    assert BASELINE.minimise(values).rmse < 1e-4 * values.mean()


@pytest.mark.parametrize("model", SPECIFICATIONS)
def test_no_plain_search_over_all_parameters_does_better(process, model):
    rng, specification = np.random.default_rng(3), SPECIFICATIONS[model]
    values = autocovariances(log_sizes(process, 2000, 20, rng)).value
    is_persistence = np.arange(len(specification.free)) < len(specification.persistences)
    bounds = np.where(is_persistence, LOWEST, 0), np.where(is_persistence, HIGHEST, np.inf)

    def errors(free):
        return specification.process(free).autocovariance(AGE, EARLIER) - values

    costs = [least_squares(errors, rng.uniform(0.1, 0.99, len(bounds[0])), bounds=bounds).cost for _ in range(8)]
    plain, ours = np.sqrt(2 * min(costs) / len(values)), Distance(specification, AGE, EARLIER).minimise(values).rmse
    assert plain * 0.999 < ours < plain * (1 + 1e-6)


def test_a_short_panel_gets_a_status_and_no_numbers(process):
    fits = exact_fit(process, oldest=2, models=SPECIFICATIONS)
    assert fits.loc["baseline", "status"].str.startswith("too short").all()
    assert fits.loc["baseline", "estimate"].isna().all()
    assert fits.loc["hopenhayn_rogerson", "estimate"].notna().all()


def test_a_missing_component_is_a_bound_and_its_persistence_has_no_number(process):
    fit = exact_fit(replace(process, var_eps=0.0)).loc["baseline"]
    assert fit.loc["var_theta", "status"].startswith("on a bound: var_eps")
    assert fit.loc["rho_w", "status"].startswith("not identified")
    assert np.isnan(fit.loc["rho_w", "estimate"])


def test_shares_below_the_youngest_age_are_marked(process):
    status = exact_fit(process, youngest=1).loc["baseline", "status"]
    assert status["ex_ante_share.0"].startswith("extrapolated")
    assert status["ex_ante_share.1"] == "ok"


def test_a_panel_gives_back_its_process_and_the_two_kinds_of_error_agree(process):
    panel = simulate(process, 20_000, Simulation(), np.random.default_rng(4), exit_rate=0.06)
    sample = build_sample(panel).rows
    fit = fit_groups(sample_moments(sample), ["baseline"]).estimates.set_index(["group", "term"])
    draws = bootstrap_groups(sample, draws=range(40), seed=1, models=["baseline"])
    spread = draws.groupby(["group", "term"])["value"].std()
    for group in ("balanced", "unbalanced"):
        found = fit.loc[group].loc[term_names(19)]
        assert (np.abs(found["estimate"] - term_values(process, 19)) < 3.5 * found["std_error"]).all()
        np.testing.assert_allclose(spread[group][found.index], found["std_error"], rtol=0.4)

    last = bootstrap_groups(sample, draws=range(39, 40), seed=1, models=["baseline"])
    pd.testing.assert_frame_equal(last, draws[draws["draw"] == 39].reset_index(drop=True), check_exact=True)


def test_each_group_and_any_measure_get_estimates_or_a_status(process):
    panel = simulate(process, 800, Simulation(years=6, cohorts=2, industries=1), np.random.default_rng(5))
    panel = panel.rename(columns={"employment": "sales"})
    panel["region"] = np.select([panel["firm"] < "004", panel["firm"] < "100"], ["tiny", "alike"], "=1+1")
    panel.loc[panel["region"] == "alike", "sales"] = 3.0
    found = estimate(panel, measure="sales", by="region", draws=2).set_index(["group", "model", "term"])
    constant = found.loc[("=1+1: unbalanced", "melitz", "var_theta")]
    assert constant["status"] == "fits badly: its RMSE is over 5% of the variance of log size"
    assert constant["ci_low"] < constant["estimate"] < constant["ci_high"]
    assert found.loc[("tiny: balanced", "melitz", "var_theta"), "status"].startswith("too few firms")
    assert found.loc[("alike: balanced", "melitz", "var_theta"), "status"].startswith("no variation")
    assert found.loc[("=1+1: balanced", "structural", "output"), "status"].startswith("not calibrated")
