"""What the papers' studies and the demography release of a firm that stands out."""

import numpy as np
import pandas as pd
import pytest

from firmdyn.core.config import load_config
from firmdyn.core.options.disclosure import Disclosure
from firmdyn.core.plan import read_plan
from firmdyn.core.registry import part
from firmdyn.disclosure.export import export
from firmdyn.disclosure.folder.parts import screen_dataset
from tests.disclosure.planted import FIRM, SETTINGS, ordinary, write_run

PUGSLEY, HUBER, LENTZ = "pugsley_sedlacek_sterk", "huber_pfaffermayr", "lentz_mortensen"
KLETTE, ABBRING = "klette_raknerud", "abbring_campbell"


def with_firm(sizes, panel=None):
    own = pd.DataFrame({"firm": FIRM, "year": range(2000, 2007), "birth_year": 2000.0, "industry": "a"})
    own = own.assign(employment=sizes, value_added=90 * np.array(sizes), wage_bill=40 * np.array(sizes))
    return pd.concat([ordinary(1) if panel is None else panel, own], ignore_index=True)


def screened(folder, panel, study):
    results = write_run(folder, panel, {study: SETTINGS.get(study, {})})
    plan = read_plan(results)
    return screen_dataset(plan.parts, "firms", load_config(plan.config), Disclosure(), results).studies[study].frames


def numbers(frames, model):
    estimates = frames["estimates"]
    return estimates[estimates["group"].isin(["all", "unbalanced"]) & (estimates["model"] == model)].set_index("term")


@pytest.mark.parametrize(
    ("study", "model", "term"),
    [
        (HUBER, "gmm", "var_initial"),
        (PUGSLEY, "melitz", "rmse"),
        ("demography", "summary", "sd_log_size"),
        pytest.param(KLETTE, "rank1", "var_innovation", marks=pytest.mark.slow),
        pytest.param(ABBRING, "data", "sd.1", marks=pytest.mark.slow),
    ],
)
def test_a_giant_withholds_numbers_in_levels_and_not_those_in_logs(tmp_path, study, model, term):
    frames = screened(tmp_path, with_firm(np.full(7, 2e5)), study)
    assert np.isfinite(numbers(frames, model)["estimate"][term])
    if study == PUGSLEY:
        assert frames["profiles"].query("first_age < 7")["mean_size"].isna().all()
        assert len(frames["moments"].query("panel == 'unbalanced' and earlier_age == 0")) == 7
    elif study == "demography":
        assert np.isnan(numbers(frames, model)["estimate"]["mean_size"])
        assert np.isfinite(numbers(frames, "by_age")["estimate"]["growth.2"])
    elif study == KLETTE:
        assert not isinstance(frames["description"]["mean"].item(), float)
    elif study == HUBER:  # It does dominate the fourth powers in the variance's standard error.
        assert numbers(frames, model).loc[term, ["std_error", "ci_low", "ci_high"]].isna().all()
        assert np.isnan(numbers(frames, model)["estimate"]["wald_variance.z"])


def test_a_collapse_withholds_its_ages_variance_and_every_covariance_with_it(tmp_path):
    frames = screened(tmp_path, with_firm([8, 8, 1e-30, 8, 8, 8, 8]), PUGSLEY)
    cells = frames["moments"].query("panel == 'unbalanced'")
    assert {0, 1, 3} <= set(cells["age"])
    assert 2 not in {*cells["age"], *cells["earlier_age"]}
    files = part(PUGSLEY, "release").moment_files(frames)
    assert files["autocovariances"].filter(like="sampling").columns.empty


def test_a_collapse_withholds_the_spread_of_logs_in_the_demography(tmp_path):
    found = numbers(screened(tmp_path, with_firm([8, 8, 1e-30, 8, 8, 8, 8]), "demography"), "by_age")["estimate"]
    assert found[["sd_log_size.1", "sd_log_size.2", "mean_size.2"]].isna().tolist() == [False, True, False]


@pytest.mark.slow
def test_a_kurtosis_and_a_spread_of_growth_that_one_firm_dominates_go(tmp_path):
    found = numbers(screened(tmp_path, with_firm([8, 1e-6, 8, 8, 8, 8, 8]), ABBRING), "data")["estimate"]
    assert found[["kurtosis.1", "sd.2"]].notna().all()
    assert found[["kurtosis.2", "growth_spread"]].isna().all()


@pytest.mark.slow
def test_a_moment_whose_error_one_firm_dominates_leaves_without_its_covariances(tmp_path):
    frames = screened(tmp_path, with_firm(np.full(7, 150.0)), LENTZ)
    found = numbers(frames, "data").loc["sd_value_added.first"]
    assert np.isfinite(found["estimate"])
    assert np.isnan(found["std_error"])
    moments = part(LENTZ, "release").moment_files(frames)["moments"]
    assert "mean_value_added.first" in set(moments["moment"])
    assert "sd_value_added.first" not in set(moments["moment"])
    assert moments["cov.sd_value_added.first"].isna().all()


def test_survival_ends_where_an_ages_exits_are_suppressed(tmp_path):
    panel = ordinary(1, births=400)
    last = panel.groupby("firm")["year"].transform("max")
    leavers = panel["firm"][(last - panel["birth_year"] == 2) & (last < 2006)].unique()
    found = numbers(screened(tmp_path, panel[~panel["firm"].isin(leavers[3:])], "demography"), "by_age")["estimate"]
    assert np.isfinite(found["survival.2"])
    # With the exit rate at age 3, survival to ages 2 and 4 would give the three exits at age 2.
    assert found[["exit_rate.2", "survival.3", "survival.4", "survival.5"]].isna().all()


def test_two_releases_show_a_firm_that_one_adds_and_the_checker_is_told(tmp_path):
    panel = ordinary(1)
    panel = with_firm(np.arange(30.0, 37), panel[(panel["birth_year"] != 2000) | (panel["year"] < 2006)])
    totals = []
    for name, rows in {"earlier": panel[panel["year"] < 2006], "later": panel}.items():
        export(write_run(tmp_path / name, rows, {"demography": {}}), tmp_path / name / "out", exhibits=["estimates"])
        found = pd.read_parquet(tmp_path / name / "out" / "firms" / "demography" / "estimates.parquet")
        mean = found.query("model == 'by_age' and term == 'mean_size.6'")["estimate"].item()
        totals.append(mean * (rows["year"] - rows["birth_year"] == 6).sum())
    assert totals[1] - totals[0] == pytest.approx(36)
    assert "released before" in (tmp_path / "later" / "out" / "checker" / "README.md").read_text()
