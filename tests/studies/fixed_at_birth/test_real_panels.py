"""The answer on real firms must survive small changes to the sample."""

import numpy as np
import pytest

import firmdyn
from firmdyn.studies.fixed_at_birth.estimate import estimate
from firmdyn.studies.fixed_at_birth.exhibits.headline import headline


@pytest.fixture(scope="module")
def panels(public_data, coal_mines):
    farms = firmdyn.read(public_data / "farms" / "meat.csv.gz")
    return {
        "coal": coal_mines,
        "farms": farms,
        "short": farms[farms["year"] <= 2013],
    }


def answer(panel, **settings):
    found = estimate(panel, measures=["sales"], checks=False, **settings)
    assert found.set_index("term").loc["part_years", "estimate"] == 1
    return headline(found)


def test_the_mines_headline_counts_the_mines_that_the_fit_uses(panels):
    assert answer(panels["coal"]).basis == "5,597 firms, followed from 1987 to 2013; 325 of them reach age 10."


def test_the_farms_short_interval_holds_the_long_panel_s_estimate(panels):
    short, long = answer(panels["short"]).share, answer(panels["farms"], age=6).share
    assert short.ci_low < long.value < short.ci_high


@pytest.mark.slow
@pytest.mark.parametrize("name", ["coal", "short", "farms"])
def test_nine_tenths_of_the_firms_give_much_the_same_answer(panels, name):
    panel, firms = panels[name], panels[name]["firm"].unique()
    samples = (np.random.default_rng(seed).choice(firms, len(firms) * 9 // 10, replace=False) for seed in range(15))
    found = [answer(panel[panel["firm"].isin(some)]) for some in samples]
    moved, shares = np.ptp([one.foreseen.value for one in found]), [one.share for one in found]
    common = max(share.ci_low for share in shares), min(share.ci_high for share in shares)
    print(f"{name}: foreseen moves by {moved:.3f}, and all intervals hold {common[0]:.2f} to {common[1]:.2f}")
    assert moved < 0.05
    assert common[0] < common[1]
