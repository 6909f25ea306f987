from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest

from firmdyn.core.errors import EstimationError
from firmdyn.simulation import simulated_panel
from firmdyn.studies.pugsley_sedlacek_sterk.estimate import estimate
from firmdyn.studies.pugsley_sedlacek_sterk.exhibits.comparison import comparisons
from firmdyn.studies.pugsley_sedlacek_sterk.method.autocovariance import Autocovariances
from firmdyn.studies.pugsley_sedlacek_sterk.method.moments import PanelMoments
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural import calibrate as calibration
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.calibrate import Assumptions, calibrate
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.cohort import cohort_of
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.equilibrium import solve
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.experiments import selection_effects
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.outcomes import best_start
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.targets import Targets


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


@pytest.mark.slow
def test_a_panel_from_the_economy_gives_back_its_loss_without_selection(paper, economy):
    options = {"model": "structural", "industries": 1, "cohorts": 1, "years": 20}
    panel, _ = simulated_panel("pugsley_sedlacek_sterk", paper, options, 20011)
    rows = estimate(panel, draws=0).query("model == 'structural'").set_index("term")
    print(rows.loc[["rmse", "output_without_selection", "var_theta", "rho_u"], ["estimate", "n_firms", "status"]])
    truth = selection_effects(economy, cohort_of(economy).demand)["output_without_selection"]
    assert rows.loc["output_without_selection", "status"] == "ok"
    assert rows.loc["output_without_selection", "estimate"] == pytest.approx(truth, abs=0.02)


def test_a_search_that_is_cut_short_says_so(targets, monkeypatch):
    monkeypatch.setattr(calibration, "MAX_STEPS", 2)
    assert calibrate(targets, "restricted", Assumptions(), np.random.default_rng(1)).status.startswith("not converged")


def test_a_calibration_that_misses_its_targets_or_lacks_the_young_is_not_ok(targets, monkeypatch):
    monkeypatch.setattr(calibration, "MAX_STEPS", 3)
    cells, ages = targets.moments.cells, targets.profiles["first_age"]
    old = Autocovariances(
        *(getattr(cells, name)[cells.earlier_age >= 5] for name in ("age", "earlier_age", "value", "n_firms"))
    )
    shrinking = targets.profiles.assign(mean_size=10 * 3.0 ** (ages % 2))[ages >= 5]
    found = calibrate(
        Targets(replace(targets.moments, cells=old), shrinking), "restricted", Assumptions(), np.random.default_rng(1)
    )
    assert "fits badly: it misses log mean sizes by" in found.status
    assert "no young firms" in found.status


def test_each_kind_of_target_is_checked_apart(economy, targets):
    cohort, profiles, cells = cohort_of(economy), targets.profiles, targets.moments.cells
    assert (targets.misses(cohort), targets.lacks_the_young()) == ([], False)
    wider = replace(targets.moments, cells=replace(cells, value=cells.value + 0.2))
    assert Targets(wider, profiles).misses(cohort) == ["autocovariances by 0.20"]
    assert replace(targets, profiles=profiles.assign(exit_rate=profiles["exit_rate"] + 0.08)).misses(cohort) == [
        "exit rates by 0.08"
    ]
    assert replace(targets, profiles=profiles[2:]).lacks_the_young()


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


@pytest.fixture(scope="module")
def rows(paper):
    return comparisons(paper)


def unexplained(rows):
    return rows.loc[rows["reason"].str.contains("unknown", case=False), "quantity"].str.partition(" (")[0].tolist()


@pytest.mark.xfail(
    strict=True,
    raises=AssertionError,
    reason="7 of the 13 numbers that differ have no known reason, or only part of one",
)
def test_every_number_that_differs_has_a_known_reason(rows):
    assert unexplained(rows) == []


def test_the_comparison_reproduces_what_it_can_and_names_what_it_cannot_explain(rows):
    verdicts = rows.groupby("quantity")["verdict"].first()
    assert set(verdicts.filter(like="Steady-state")) == {"reproduced"}
    assert verdicts["Output lost without selection (section 1 and 3)"] == "reproduced"
    assert verdicts["Size of the elasticity of output to the entry cost (section 3.3.2)"] == "differs"
    assert "not the global minimum" in rows.set_index("quantity").loc["RMSE, Restricted 1, balanced", "reason"]
    assert unexplained(rows) == [
        "RMSE, Restricted 1, unbalanced",
        "Least ex-ante share of growth from birth, unbalanced",
        "Size of the elasticity of output to the entry cost",
        "Elasticity without ex-ante heterogeneity, relative",
        "Exit at ages 1 to 5 without ex-ante heterogeneity, relative",
        "RMSE of the economy, balanced",
        "RMSE of the economy, unbalanced",
    ]
