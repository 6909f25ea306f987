import numpy as np
import pandas as pd
import pytest

from firmdyn.core.resources import published
from firmdyn.core.storage import Origin
from firmdyn.overview.answers import Finding, common_scale, disagreements
from firmdyn.overview.examination import examine
from firmdyn.overview.examination_estimates import known_truth
from firmdyn.overview.examination_exhibits import against_truth, misled_chart, misled_table
from firmdyn.report.answer import Answer
from firmdyn.report.table import Cell

HUBER, PUGSLEY, LENTZ = "huber_pfaffermayr", "pugsley_sedlacek_sterk", "lentz_mortensen"


def test_a_method_recovers_its_own_truth_and_is_misled_by_another():
    truths = {name: known_truth(name, published(name), 20_000, seed=3) for name in (HUBER, PUGSLEY)}
    panels = {name: panel for name, (panel, _, _) in truths.items()}
    found = pd.concat([examine(method, panels, seed=3) for method in (HUBER, PUGSLEY, LENTZ)])
    shares = against_truth(found, pd.concat([true for _, true, _ in truths.values()]))
    worst = shares.groupby(["truth", "method"])["error"].agg(lambda errors: errors.abs().max())
    assert worst[PUGSLEY, PUGSLEY] < 0.03
    assert worst[HUBER, HUBER] < 0.03
    assert worst[PUGSLEY, HUBER] > 0.1
    assert np.isnan(worst[PUGSLEY, LENTZ])
    assert shares.loc[shares["method"] == LENTZ, "status"].str.startswith("does not apply").all()
    assert len(misled_table(shares).rows) == 2 * 4
    assert len(misled_chart(shares).figure.axes) == 2


@pytest.mark.slow
@pytest.mark.parametrize("paper", ["klette_raknerud", "abbring_campbell", HUBER, LENTZ, PUGSLEY])
def test_each_method_is_within_three_hundredths_at_every_age_on_its_own_model(paper):
    panel, true, _ = known_truth(paper, published(paper), 40_000, seed=20011)
    errors = against_truth(examine(paper, {paper: panel}, seed=20011), true)["error"].abs()
    print(f"{paper}: mean {errors.mean():.3f}, largest {errors.max():.3f}, at {errors.count()} ages")
    assert (errors < 0.03).tolist() == [True] * len(true)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (Cell(0.55, ci_low=0.5, ci_high=0.6), "agree: their intervals overlap"),
        (Cell(0.8, ci_low=0.7, ci_high=0.9), "disagree: their intervals are apart at 1 of 1 ages"),
        (Cell(0.8), "for want of an interval"),
    ],
)
def test_two_methods_disagree_only_where_their_intervals_are_apart(other, words):
    def finding(study, share):
        answer = Answer("all", "", shares={5: share}, measure="sales")
        return Finding(study, Origin("user", "x"), [answer], answer, {})

    first = finding("klette_raknerud", Cell(0.5, ci_low=0.45, ci_high=0.55))
    sentence, *assumptions = disagreements([first, finding(PUGSLEY, other)])
    assert words in sentence
    assert len(assumptions) == 2 * (other.value == 0.8)


def test_shares_of_different_measures_are_not_set_against_each_other():
    def finding(study, measure, share):
        answer = Answer("all", "", shares={5: Cell(share, ci_low=share - 0.01, ci_high=share + 0.01)}, measure=measure)
        return Finding(study, Origin("user", "x"), [answer], answer, {})

    findings = [finding("klette_raknerud", "sales", 0.2), finding(PUGSLEY, "employment", 0.8)]
    (sentence,) = disagreements(findings)
    assert "different measures" in sentence
    assert len(common_scale({"firms": findings}).figure.axes) == 2
