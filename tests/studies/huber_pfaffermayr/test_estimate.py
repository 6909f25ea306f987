import numpy as np
import pandas as pd
import pytest
from scipy import stats

from firmdyn.core.resources import published
from firmdyn.report.table import Cells
from firmdyn.simulation import simulated_panel
from firmdyn.studies.huber_pfaffermayr.answer import sentence, verdict
from firmdyn.studies.huber_pfaffermayr.estimate import estimate
from firmdyn.studies.huber_pfaffermayr.groups import fit_groups
from firmdyn.studies.huber_pfaffermayr.method.fit import fit
from firmdyn.studies.huber_pfaffermayr.method.resample import bootstrap_groups, p_values, with_p_values
from firmdyn.studies.huber_pfaffermayr.model import PARAMETERS, TESTS, z_statistics
from firmdyn.studies.huber_pfaffermayr.sample import build_sample
from tests.studies.huber_pfaffermayr.helpers import as_panel, draw_sample, stationary_sample, tables_of, terms


@pytest.fixture(scope="module")
def awkward():
    """A panel with one sound group and one for each fault, and its estimates."""
    generator = np.random.default_rng(1)
    sound, nested = draw_sample(generator, 1500), draw_sample(generator, 1500)
    half = draw_sample(generator, 200).drop(columns=["industry", "region"])
    parts = {
        "sound": sound,
        "collinear": nested.assign(region=nested["industry"]),
        "tiny": draw_sample(generator, 8),
        "symmetric": pd.concat([half, -half]),
        "left": draw_sample(generator, 1500, [0.9, 1, -0.9, 0.25, 0]),
        "crowded": draw_sample(generator, 50),
    }
    panel = as_panel(pd.concat([part.assign(kind=name) for name, part in parts.items()], ignore_index=True))
    panel = pd.concat([panel, panel.head(1).assign(firm="alone", kind="emptied")])
    return panel, estimate(panel, by="kind", size_classes=[], draws=19)


@pytest.mark.parametrize(
    ("group", "term", "label", "has_number"),
    [
        ("sound", "wald_skewness", "ok", True),
        ("collinear", "persistence", "collinear controls", True),
        ("crowded", "persistence", "many controls", True),
        ("tiny", "wald_variance.p_value_bootstrap", "too few firms", False),
        ("emptied", "persistence", "too few firms", False),
        ("symmetric", "wald_skewness_difference", "ok", True),
        ("symmetric", "wald_skewness.p_value", "third moment near zero", True),
        ("left", "wald_skewness.p_value_one_sided", "third moment negative", True),
    ],
)
def test_each_fault_has_its_status_and_spares_the_other_groups(awkward, group, term, label, has_number):
    row = terms(awkward[1], group).loc[term]
    assert row["status"].split(":")[0] == label
    assert np.isfinite(row["estimate"]) == has_number


def test_statuses_reach_table_3(awkward):
    _, estimates = awkward
    rows = {row["Group"]: row for row in tables_of(estimates)["table_3"].rows}
    assert rows["sound"]["Status"] == "ok"
    assert rows["collinear"]["Status"].status.startswith("collinear controls: 3 dropped")
    assert rows["tiny"]["Status"].status.startswith("too few firms: 8")
    assert rows["symmetric"]["W3"].status.startswith("third moment near zero")


def test_tests_and_descriptives_agree_with_scipy(awkward):
    panel, estimates = awkward
    sample = build_sample(panel[panel["kind"] == "sound"], size_classes=[])[0]
    result, ours = fit(sample), terms(estimates, "sound")["estimate"]
    for test, z in zip(TESTS, z_statistics(result.parameters, result.covariance), strict=True):
        found = ours[[test, f"{test}.p_value", f"{test}.p_value_one_sided"]]
        np.testing.assert_allclose(found, [z**2, stats.chi2.sf(z**2, 1), stats.norm.cdf(z)], rtol=1e-6)
    described = terms(estimates, "sound", "data")["estimate"]
    assert described["skewness_final"] == pytest.approx(stats.skew(sample["final"]))


def test_bootstrap_p_values_count_the_draws_that_are_as_extreme():
    assert p_values(-7.5, np.arange(-9.0, 10)) == pytest.approx((5 / 20, 3 / 20))
    assert np.isnan(p_values(-7.5, np.arange(18.0))).all()


def test_centred_draws_are_near_standard_normal_and_the_same_in_any_shards():
    sample = build_sample(as_panel(draw_sample(np.random.default_rng(2), 1000, [0.5, 1, 0.6, 0.25, 0])))[0]
    estimates = fit_groups(sample)
    whole, *shards = (
        bootstrap_groups(sample, estimates, part, seed=1) for part in map(range, (0, 0, 30), (100, 30, 100))
    )
    pd.testing.assert_frame_equal(with_p_values(estimates, whole), with_p_values(estimates, pd.concat(shards[::-1])))
    centred = whole.loc[(whole["model"] == "direct") & (whole["term"] == "wald_variance.z_centred"), "value"]
    assert terms(estimates, model="direct").loc["wald_variance.z", "estimate"] < -5
    assert (centred.mean(), centred.std()) == pytest.approx((0, 1), abs=0.3)


def test_failed_draws_are_counted_and_shown():
    # Only one firm grows, and a draw without it has no shocks.
    sample = stationary_sample(np.random.default_rng(3), 60, 1.0)
    sample.loc[0, "last"] += 1
    estimates = estimate(as_panel(sample), draws=60)
    failed = terms(estimates).loc["wald_variance.p_value_bootstrap", "bootstrap_failed"]
    assert 10 < failed < 35
    assert f"Failed: {failed} for all, gmm" in " ".join(tables_of(estimates)["p_values"].notes)


def test_averaging_growth_finds_convergence_in_a_stationary_panel_and_the_direct_comparison_does_not():
    panel = as_panel(stationary_sample(np.random.default_rng(4), 5000, 0.95**9), years=9)
    estimates = estimate(panel, size_classes=[], draws=0)
    direct, paper = sentence(Cells(estimates), "all").split("By the paper's method")
    assert "show convergence in the variance" in paper and "long span" in paper
    assert "the variance, the third moment and skewness show no clear change" in direct


def test_convergence_is_a_move_toward_zero():
    moves = [(0.5, 0.4, 0.01), (-0.5, -0.6, 0.01), (-0.5, -0.4, 0.01), (0.1, -0.3, 0.01), (0.5, 0.1, 0.06)]
    expected = ["converges", "diverges", "converges", "changes sign", "shows no clear change"]
    assert [verdict(*move) for move in moves] == expected


def test_published_estimates_are_recovered_from_their_simulation():
    printed = published("huber_pfaffermayr")
    panel, _ = simulated_panel("huber_pfaffermayr", printed, {"firms": 60_000}, seed=1)
    estimates = estimate(panel, size_classes=[], draws=0)
    for group, truth in zip(estimates["group"].unique()[1:], printed["cohorts"], strict=True):
        found = terms(estimates, group).loc[list(PARAMETERS)]
        assert (abs(found["estimate"] - [truth[name] for name in PARAMETERS]) < 4 * found["std_error"]).all()
