from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from firmdyn.core.errors import InputError
from firmdyn.core.resources import published
from firmdyn.reading.builtin import builtin_panel
from firmdyn.studies.klette_raknerud.estimate import estimate
from firmdyn.studies.klette_raknerud.groups import series_for
from firmdyn.studies.klette_raknerud.method.fit import fit_model, moment_start
from firmdyn.studies.klette_raknerud.method.patterns import summarise
from firmdyn.studies.klette_raknerud.method.results import model_estimates
from firmdyn.studies.klette_raknerud.method.specification import Specification
from firmdyn.studies.klette_raknerud.sample import build_sample
from firmdyn.studies.klette_raknerud.settings import Simulation
from firmdyn.studies.klette_raknerud.simulate import published_parameters, simulate, simulate_published
from tests.studies.klette_raknerud.naive import MEASURES

PUBLISHED = published("klette_raknerud")


def machinery(seed, firms, **options):
    return simulate_published(PUBLISHED, Simulation(firms=firms, **options), np.random.default_rng(seed))


def results(panel, **settings):
    return estimate(panel, **{"draws": 0, "starts": 0, **settings}).set_index(["model", "term"])


def test_univariate_fit_agrees_with_a_general_optimiser_on_the_dense_likelihood():
    panel = machinery(1, 400, years=5, exit="random")[["firm", "year", "sales"]]
    panel = panel.groupby("firm").filter(lambda rows: rows["year"].tolist() == [1974, 1975, 1976, 1977])
    logs = np.log(panel["sales"].to_numpy()).reshape(-1, 4)
    scatter, ages = np.cov(logs.T, bias=True), np.arange(4)

    def deviance(roots):
        matrix = roots[0] ** 2 + roots[1] ** 2 * np.minimum.outer(ages, ages) + roots[2] ** 2 * np.eye(4)
        return len(logs) * (np.linalg.slogdet(2 * np.pi * matrix)[1] + np.trace(np.linalg.solve(matrix, scatter)))

    naive = minimize(deviance, [1.0, 1.0, 1.0], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-10})
    ours = results(panel.assign(birth_year=1974), outlier_sd=None).loc["univariate", "estimate"]
    np.testing.assert_allclose(ours[["var_intrinsic", "var_innovation", "var_noise"]], naive.x**2, rtol=1e-4)
    assert ours["log_likelihood"] == pytest.approx(-naive.fun / 2, abs=1e-6)


def test_published_parameters_are_recovered_when_small_firms_exit():
    panel = machinery(2, 12_000, years=10, missing_rate=0.01)
    last = panel.groupby("firm").last()
    relative = np.log(last["sales"]) - 0.04 * (last["year"] - 1973)
    assert relative[last["year"] < 1982].mean() < relative[last["year"] == 1982].mean() - 0.5

    found, printed = results(panel), PUBLISHED["table_3"]["29"]
    stems = {"innovation": "loading_innovation", "intrinsic": "loading_intrinsic", "capital_coef": "capital_coef"}
    truth = {
        f"{stem}.{m}": value for key, stem in stems.items() for m, value in zip(MEASURES, printed[key], strict=True)
    }
    rank1 = found.loc["rank1"]
    for term, value in {**truth, "var_noise": 0.30}.items():
        assert abs(rank1.loc[term, "estimate"] - value) < 3.5 * rank1.loc[term, "std_error"] < 0.04, term
    assert rank1.loc["selected", "estimate"] == 1
    assert found.loc[("structural", "likelihood_ratio.p_value"), "estimate"] < 1e-6
    nested = found.xs("log_likelihood", level="term").loc[["structural", "rank1", "rank2", "rank3", "rank4"]]
    assert np.diff(nested["estimate"]).min() > -1e-5


def test_structural_model_is_recovered_and_not_rejected_where_it_holds():
    loadings = np.array([[1.0], [1.0], [1.0], [0.2]])
    truth = published_parameters(PUBLISHED, "29", 7)
    truth = replace(truth, innovation=0.3 * loadings, intrinsic=0.8 * loadings, capital=np.array([0.5, 0.5, 0.5, 0.8]))
    found = results(simulate(truth, MEASURES, 5000, Simulation(), np.random.default_rng(3))).loc["structural"]
    expected = {"loading_innovation.capital": 0.06, "loading_intrinsic.materials": 0.8, "capital_coef.sales": 0.5}
    for term, value in expected.items():
        assert abs(found.loc[term, "estimate"] - value) < 3.5 * found.loc[term, "std_error"] < 0.05
    assert found.loc["likelihood_ratio.df", "estimate"] == 7
    assert found.loc["likelihood_ratio.p_value", "estimate"] > 0.01


def test_bic_finds_a_second_factor():
    truth = published_parameters(PUBLISHED, "29", 6)
    second = np.array([[0.0], [0.15], [-0.15], [0.0]])
    truth = replace(truth, innovation=np.hstack([truth.innovation, second]))
    found = results(simulate(truth, MEASURES, 2000, Simulation(), np.random.default_rng(4)))
    assert found.loc[("rank2", "selected"), "estimate"] == 1


def test_units_row_order_and_year_effects_change_nothing():
    panel = machinery(5, 300, years=6)[["firm", "year", "sales", "capital"]]
    changed = panel.assign(sales=panel["sales"] * 1e6 * 1.3 ** (panel["year"] % 3), capital=panel["capital"] * 1e9)
    before, after = (
        results(one, outlier_sd=None).loc["rank1"] for one in (panel, changed.sample(frac=1, random_state=0))
    )
    terms = ["var_intrinsic", "var_innovation", "capital_coef.sales", "conditional_variance_ratio", "log_likelihood"]
    columns = ["estimate", "std_error"]
    np.testing.assert_allclose(before.loc[terms, columns], after.loc[terms, columns], rtol=1e-3)


def test_a_panel_without_births_gives_the_sum_and_no_ratio():
    found = results(builtin_panel("Snmesp")[0], measures=["sales", "employment"], draws=12)
    for term in ("var_intrinsic", "variance_ratio", "conditional_variance_ratio", "catch_up_age"):
        row = found.loc["rank1", term]
        assert row["status"].startswith("not identified")
        assert row[["estimate", "std_error", "ci_low", "ci_high"]].isna().all()
    assert found.loc[("rank1", "var_intrinsic_and_presample"), "status"] == "ok"
    assert found.loc[("univariate", "var_noise"), "status"].startswith("on a bound")
    assert found.loc[("univariate", "log_likelihood"), "status"].startswith("on a bound")


def test_a_term_that_moves_along_a_flat_direction_is_not_identified():
    panel = machinery(6, 600, years=4, exit="random").groupby("firm").head(2)
    sample = build_sample(panel, measures=["sales"], lagged_capital=False)[0]
    moments = summarise(series_for(sample, univariate=True))
    fit = fit_model(moments, Specification.of("rank1", moments), [moment_start(moments)])
    # Remove the curvature along one direction that trades noise against innovations.
    direction = np.zeros(len(fit.vector))
    direction[[fit.specification.places[name][0, 0] for name in ("noise", "innovation")]] = 1, -1
    pull = fit.information @ direction
    flat = replace(fit, information=fit.information - np.outer(pull, pull) / (direction @ pull))
    status = {row.term: row.status for row in model_estimates("all", "rank1", flat, moments)}
    for term in ("var_noise", "var_innovation", "variance_ratio", "log_likelihood"):
        assert status[term].startswith("not identified")
    assert status["var_intrinsic"] == "ok"


def test_firms_seen_once_identify_nothing():
    panel = machinery(6, 200, years=4).groupby("firm").head(1)
    found = results(panel, measures=["sales"], min_years=1)
    assert found["status"].str.startswith("not identified").all()
    assert found["estimate"].isna().all()


def test_a_group_that_cannot_be_fitted_gets_a_status_and_the_others_run():
    panel = machinery(7, 300, years=6)
    firms = panel["firm"].unique()
    panel.loc[panel["firm"].isin(firms[:4]), "industry"] = "tiny"
    copied = panel["firm"].isin(firms[4:60])
    panel.loc[copied, "industry"], panel.loc[copied, "materials"] = "collinear", panel.loc[copied, "sales"] / 2
    panel = pd.concat([panel, panel.iloc[:1].assign(firm="alone", industry="emptied")])
    found = estimate(panel, measures=["sales", "materials"], by="industry", draws=0)
    status = found[(found["model"] == "rank1") & (found["term"] == "var_innovation")].set_index("group")["status"]
    assert status.str.split(":").str[0].to_dict() == {
        "29": "ok",
        "collinear": "not identified",
        "emptied": "too few firms",
        "tiny": "too few firms",
    }


def test_a_search_that_is_cut_short_says_so():
    found = results(machinery(8, 300, years=6), max_iterations=1, tolerance=1e-12)
    assert found.loc[("rank1", "var_innovation"), "status"].startswith("not converged")


def test_sample_follows_the_papers_trimming_and_counts_every_drop():
    sales = {
        "whole": [1, 2, 3, 4],
        "gap": [1, np.nan, 3, 4],
        "zero": [1, 0, 3, 4],
        "long gap": [1, np.nan, -1, 4],
        "returns": [1, None, 3, 4],
        "once": [None, None, 1, None],
        "born": [None, 2, 3, None],
    }
    rows = [(firm, 2000 + t, x, 10.0 + t) for firm, xs in sales.items() for t, x in enumerate(xs) if x is not None]
    panel = pd.DataFrame(rows, columns=["firm", "year", "sales", "capital"])
    sample, ledger = build_sample(panel, measures=["sales"])
    assert ledger["firms_dropped"].tolist() == [0, 1, 1, 1, 0, 0, 0]
    assert ledger["rows_dropped"].tolist() == [0, 4, 3, 1, 0, 1, 1]
    firms = sample.groupby("firm")
    assert firms["born"].first().to_dict() == {"born": True, "gap": False, "whole": False, "zero": False}
    np.testing.assert_allclose(np.exp(firms.get_group("gap")["lagged_capital"]), [np.nan, 11, 12])
    assert "returns" in set(build_sample(panel, measures=["sales"], drop_returning=False)[0]["firm"])
    with pytest.raises(InputError, match=r"empty.*fewer than 9 complete years: 5"):
        build_sample(panel, min_years=9)


def test_table_5_holds_the_sums_of_squares_of_table_3_to_within_their_rounding():
    for industry, printed in PUBLISHED["table_5"].items():
        for kind in ("innovation", "intrinsic"):
            loadings = np.array(PUBLISHED["table_3"][industry][kind])
            low, high = (np.sum(np.maximum(loadings + error, 0) ** 2) for error in (-0.005, 0.005))
            assert low - 0.005 <= printed[f"var_{kind}"] <= high + 0.005, (industry, kind)
