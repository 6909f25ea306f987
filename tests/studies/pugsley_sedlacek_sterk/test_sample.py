import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmdyn.core.errors import InputError
from firmdyn.studies.pugsley_sedlacek_sterk.estimate import estimate
from firmdyn.studies.pugsley_sedlacek_sterk.method.autocovariance import (
    BLOCK,
    autocovariances,
    reweighted,
    with_sampling_covariance,
)
from firmdyn.studies.pugsley_sedlacek_sterk.method.effects import net_of_effects
from firmdyn.studies.pugsley_sedlacek_sterk.method.moments import sample_moments, split_moments
from firmdyn.studies.pugsley_sedlacek_sterk.sample import build_sample
from firmdyn.studies.pugsley_sedlacek_sterk.settings import Simulation
from firmdyn.studies.pugsley_sedlacek_sterk.simulate import simulate

seeds = st.integers(0, 10_000)


def with_holes(seed, firms=3000):
    rng = np.random.default_rng(seed)
    sizes = rng.exponential(size=(firms, 4)).cumsum(axis=1)
    sizes[rng.random(sizes.shape) < 0.1 + 0.3 * (sizes < 1)] = np.nan
    return sizes


@given(seeds)
def test_autocovariances_and_counts_equal_those_of_pandas(seed):
    sizes = with_holes(seed)
    sizes[:BLOCK] = np.nan_to_num(sizes[:BLOCK], nan=1.0)  # a block without holes takes a shorter way
    cells, seen = autocovariances(sizes), np.isfinite(sizes).astype(int)
    np.testing.assert_allclose(cells.matrix(), pd.DataFrame(sizes).cov())
    assert (cells.n_firms == (seen.T @ seen)[cells.age, cells.earlier_age]).all()


@given(seeds)
def test_weighting_a_firm_equals_repeating_it(seed):
    sizes = with_holes(seed)
    counts = np.random.default_rng(seed).poisson(1, len(sizes))
    repeated = autocovariances(sizes.repeat(counts, axis=0)).value
    np.testing.assert_allclose(reweighted(autocovariances(sizes), sizes, counts), repeated)


def test_the_sampling_covariance_equals_the_jackknife_on_skewed_data():
    sizes = with_holes(1, firms=1500)
    without_one = np.array([autocovariances(np.delete(sizes, firm, axis=0)).value for firm in range(len(sizes))])
    jackknife = (len(sizes) - 1) * np.cov(without_one.T, ddof=0)
    ours = with_sampling_covariance(autocovariances(sizes), sizes).sampling_covariance
    np.testing.assert_allclose(ours, jackknife, rtol=0.01)


@given(seeds, st.lists(st.integers(1, 12), min_size=1, max_size=3))
def test_effects_come_out_as_in_a_regression_on_dummies(seed, levels):
    rng = np.random.default_rng(seed)
    factors, values = [rng.integers(count, size=40) for count in levels], rng.normal(size=40)
    dummies = np.hstack([np.eye(12)[codes] for codes in factors])
    expected = values - dummies @ np.linalg.lstsq(dummies, values)[0]
    np.testing.assert_allclose(net_of_effects(values, factors), expected, atol=1e-8)


@pytest.fixture(scope="module")
def panel(process):
    return simulate(process, 1500, Simulation(years=8, cohorts=6), np.random.default_rng(2), exit_rate=0.1)


def covariances(panel):
    return sample_moments(build_sample(panel).rows)["covariance"]


def test_moments_ignore_row_order_and_the_effects_of_industry_cohort_and_age(panel):
    shift = panel["industry"].astype(int) + np.sin(panel["birth_year"]) + 0.5 * (panel["year"] - panel["birth_year"])
    moved = panel.assign(employment=panel["employment"] * np.exp(shift)).sample(frac=1, random_state=1)
    np.testing.assert_allclose(covariances(moved), covariances(panel))


def test_the_balanced_panel_holds_the_firms_that_reach_the_oldest_age(panel):
    balanced, unbalanced = split_moments(sample_moments(build_sample(panel, max_age=5).rows))
    assert set(balanced.cells.n_firms) == {(panel["year"] - panel["birth_year"] == 5).sum()}
    assert unbalanced.n_firms == 1500


def test_firms_first_seen_after_birth_count_only_if_their_age_is_known(panel):
    late = panel[panel["year"] >= 1982]
    cells = split_moments(sample_moments(build_sample(late).rows))[1].cells
    assert cells.n_firms[(cells.age == 7) & (cells.earlier_age == 3)] == (late["year"] - late["birth_year"] == 7).sum()
    assert not ((cells.age == 7) & (cells.earlier_age == 2)).any()
    ledger = build_sample(late.drop(columns="birth_year")).ledger.set_index("rule")
    assert ledger.loc["Age unknown", "firms_dropped"] == (late["year"] == 1982).sum()


def test_exit_is_the_last_year_with_a_size_and_neither_a_gap_nor_the_end_of_the_panel():
    lives = {
        "stays": {1: 2, 2: 4, 3: 6},
        "leaves": {1: 2},
        "falls to zero": {1: 2, 2: 0, 3: 0},
        "has a gap": {1: 2, 3: 2},
        "stops reporting": {1: 2, 2: 8, 3: np.nan},
    }
    rows = [(firm, year, 1, size) for firm, life in lives.items() for year, size in life.items()]
    panel = pd.DataFrame(rows, columns=["firm", "year", "birth_year", "employment"])
    np.testing.assert_allclose(build_sample(panel, min_firms=2).profiles["exit_rate"], [np.nan, 2 / 5, 1 / 2])
    sample = build_sample(panel.assign(sales=1.0), min_firms=2)
    np.testing.assert_allclose(sample.profiles["exit_rate"], [np.nan, 2 / 5, 0])
    np.testing.assert_allclose(sample.profiles["mean_size"], [2, 6, 4])
    dropped = sample.ledger.set_index("rule")["rows_dropped"]
    assert (dropped["Zero or negative employment"], dropped["Missing employment"]) == (2, 1)


def test_fine_industries_get_a_caution(panel):
    fine = panel.assign(industry=panel["firm"].str[:3])
    assert sample_moments(build_sample(fine).rows)["caution"].str.startswith("many effects").all()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda panel: pd.concat([panel, panel.head(1)]), "two rows"),
        (lambda panel: panel.assign(employment=0.0), "no row has employment above zero"),
        (lambda panel: panel.drop(columns="employment"), "needs the column employment"),
    ],
)
def test_a_panel_that_cannot_be_used_is_refused(panel, spoil, message):
    with pytest.raises(InputError, match=message):
        build_sample(spoil(panel))


def test_a_panel_without_ages_gets_a_status_and_no_numbers(panel):
    estimates = estimate(panel.assign(birth_year=np.nan), draws=2, starts=1)
    assert estimates["estimate"].isna().all()
    assert estimates["status"].str.startswith("no young firms").all()


def test_a_monthly_panel_gives_the_moments_of_its_years(panel):
    monthly = panel.merge(pd.DataFrame({"month": range(1, 13)}), how="cross")
    pd.testing.assert_frame_equal(
        sample_moments(build_sample(monthly).rows), sample_moments(build_sample(panel).rows), rtol=1e-6
    )
