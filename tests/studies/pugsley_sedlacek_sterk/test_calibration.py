from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from firmdyn.errors import EstimationError
from firmdyn.studies.pugsley_sedlacek_sterk.autocovariance import Autocovariances
from firmdyn.studies.pugsley_sedlacek_sterk.comparison import comparisons
from firmdyn.studies.pugsley_sedlacek_sterk.moments import PanelMoments
from firmdyn.studies.pugsley_sedlacek_sterk.structural import calibrate as calibration
from firmdyn.studies.pugsley_sedlacek_sterk.structural.calibrate import Assumptions, calibrate
from firmdyn.studies.pugsley_sedlacek_sterk.structural.cohort import cohort_of
from firmdyn.studies.pugsley_sedlacek_sterk.structural.equilibrium import solve
from firmdyn.studies.pugsley_sedlacek_sterk.structural.outcomes import best_start
from firmdyn.studies.pugsley_sedlacek_sterk.structural.targets import Targets


@pytest.fixture(scope="module")
def targets(economy):
    cohort, (age, earlier) = cohort_of(economy), np.tril_indices(20)
    cells = Autocovariances(age, earlier, cohort.autocovariances(19, 19)[age, earlier], np.zeros_like(age))
    return Targets(PanelMoments("all", "balanced", cells), cohort.profile_table(19))


@pytest.mark.parametrize("seed", [1, 2])
def test_calibration_recovers_an_economy_from_a_random_start(economy, targets, seed):
    found = calibrate(targets, "baseline", Assumptions(), np.random.default_rng(seed))
    assert found.status == "ok"
    assert asdict(found.economy) == pytest.approx(asdict(economy), rel=0.01)
    assert solve(found.economy).output == pytest.approx(solve(economy).output, rel=0.001)


def test_a_search_that_is_cut_short_says_so(targets, monkeypatch):
    monkeypatch.setattr(calibration, "MAX_STEPS", 2)
    assert calibrate(targets, "restricted", Assumptions(), np.random.default_rng(1)).status.startswith("not converged")


def test_a_band_of_ages_pools_its_firms(economy, targets):
    cohort = cohort_of(economy)
    firms, size = cohort.profiles(3)
    pooled = {
        "mean_size": np.average(size[1:], weights=firms[1:]),
        "exit_rate": np.average(1 - firms[1:] / firms[:-1], weights=firms[:-1]),
    }
    errors = Targets(targets.moments, pd.DataFrame([{"first_age": 1, "last_age": 3, **pooled}])).errors(cohort)
    assert (errors["size"][0], errors["exit"][0]) == pytest.approx((0, 0), abs=1e-12)


def test_a_panel_without_exit_is_not_calibrated(targets):
    with pytest.raises(EstimationError, match="no exit"):
        Targets(targets.moments, targets.profiles.assign(exit_rate=0.0)).check()


def test_a_minimum_that_one_start_alone_found_is_marked(economy):
    def status(*distances):
        return best_start(pd.DataFrame([{"distance": d, "status": "ok", **asdict(economy)} for d in distances]))[1]

    assert status(0.1, 0.101, np.nan) == "ok"
    assert status(0.1, 0.2).startswith("not confirmed")


def test_the_comparison_reproduces_what_it_can_and_gives_a_reason_for_the_rest(paper):
    rows = comparisons(paper)
    verdicts = rows.groupby("quantity")["verdict"].first()
    assert set(verdicts.filter(like="Steady-state")) == {"reproduced"}
    assert verdicts["Output lost without selection (section 1 and 3)"] == "reproduced"
    assert verdicts["Size of the elasticity of output to the entry cost (section 3.3.2)"] == "differs"
    assert "not the global minimum" in rows.set_index("quantity").loc["RMSE, Restricted 1, balanced", "reason"]
    assert ((rows["verdict"] == "differs") == (rows["reason"] != "")).all()
