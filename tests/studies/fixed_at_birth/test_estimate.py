import numpy as np
import pandas as pd
import pytest

from firmdyn.core.errors import InputError
from firmdyn.panel.births.entry import with_entry
from firmdyn.reading.builtin import builtin_panel
from firmdyn.studies.fixed_at_birth.answer import answers
from firmdyn.studies.fixed_at_birth.estimate import estimate
from firmdyn.studies.fixed_at_birth.method.fit import _misfit_shift
from firmdyn.studies.fixed_at_birth.method.profile import profile_intervals
from firmdyn.studies.fixed_at_birth.method.survivors import survivor_shares
from firmdyn.studies.fixed_at_birth.model import shares
from firmdyn.studies.fixed_at_birth.sample import build_sample
from firmdyn.studies.fixed_at_birth.settings import Simulation
from firmdyn.studies.fixed_at_birth.simulate import birth_draws, log_sizes
from tests.studies.fixed_at_birth.helpers import fitting, quick, register, truth


def share_at_ten(panel, **settings):
    return fitting(panel, **settings).choice.shares([10])[0]


def as_panel(sizes):
    firm, age = np.nonzero(np.isfinite(sizes))
    return pd.DataFrame({"firm": firm, "year": 2000 + age, "birth_year": 2000, "employment": np.exp(sizes[firm, age])})


@pytest.fixture(scope="module")
def ordinary():
    return register(20_000, fat_tails=True, industries=4)


@pytest.fixture(scope="module")
def found(ordinary):
    return estimate(ordinary, measures=["employment"])


def test_the_share_is_recovered_where_small_firms_exit(found):
    own = found[found["model"] == "employment"].set_index("term")
    for age, true in zip((5, 10), truth(), strict=True):
        share = own.loc[f"ex_ante_share.{age}"]
        assert share["estimate"] == pytest.approx(true, abs=0.03)
        assert share["ci_low"] < true < share["ci_high"] < share["ci_low"] + 0.1
        assert share["status"] == "ok"
        assert own.loc[f"floor.{age}", "estimate"] < true
        sources = own.loc[[f"{stem}_share.{age}" for stem in ("ex_ante", "lasting", "passing")], "estimate"]
        assert sources.sum() == pytest.approx(1)
    assert own.loc[["part_years", "threshold"], "estimate"].tolist() == [0, 0]


def test_the_tests_reject_the_processes_that_are_wrong_and_no_other(found):
    p_values = found[found["term"] == "fit_test.p_value"].set_index("model")["estimate"]
    wrong = ["employment.klette_raknerud", "employment.abbring_campbell", "employment.huber_pfaffermayr"]
    assert p_values[wrong].max() < 1e-4
    assert p_values[["employment", "employment.pugsley_sedlacek_sterk"]].min() > 0.01


def test_the_sentence_names_a_check_that_leaves_the_interval(found):
    (answer,) = answers(found)
    assert "Checks move it beyond its interval" in answer.sentence
    assert "without industry effects" in answer.sentence
    assert "constant shocks" not in answer.sentence


def test_the_share_among_survivors_is_that_of_their_known_birth_draws():
    options, rng = Simulation(), np.random.default_rng(3)
    born = birth_draws(options.process, 60_000, rng)
    sizes = log_sizes(born, 8, options, rng)
    fixed = log_sizes(born, 8, Simulation(process={"var_eps": 0, "var_z": 0}), rng)
    alive = np.c_[np.ones(len(sizes)), (sizes[:, :-1] > -0.3).cumprod(axis=1)] > 0
    fit = fitting(as_panel(np.where(alive, sizes, np.nan)))
    known = np.corrcoef(fixed[alive[:, 6], 6], sizes[alive[:, 6], 6])[0, 1] ** 2
    assert known < truth([6])[0] - 0.1
    assert survivor_shares(fit.choice.parameters, fit.scatter)[6] == pytest.approx(known, abs=0.04)


def test_prices_and_the_order_of_rows_leave_the_estimates_unchanged():
    panel = register(4000, years=9, industries=80)
    other = panel.assign(sales=panel["sales"] * 1.3 ** (panel["year"] - 2000)).sample(frac=1, random_state=1)
    first, second = (quick(one, measures=["sales"]) for one in (panel, other))
    assert first.loc["pooled_share", "estimate"] > 0
    rows = first.index[first.index.str.match("ex_ante_share|floor|birth_noise|lower_tail")]
    columns = ["estimate", "ci_low", "ci_high"]
    np.testing.assert_allclose(first.loc[rows, columns], second.loc[rows, columns], atol=1e-4)


def test_pooled_cells_keep_industries_out_of_the_share():
    panel = register(20_000, industries=400)
    assert fitting(panel).moments.facts.pooled_share > 0.5
    assert share_at_ten(panel) == pytest.approx(truth()[1], abs=0.04)


def test_ages_beyond_the_panel_are_extrapolated_and_the_headline_is_not():
    found = quick(register(5000, years=8))
    assert found.loc["headline_age", "estimate"] == 6
    assert not found.loc["ex_ante_share.6", "status"].startswith("extrapolated")
    assert found.loc["ex_ante_share.10", "status"].startswith("extrapolated")


def test_a_year_that_the_file_lacks_is_bridged(ordinary):
    fit = fitting(ordinary[ordinary["year"] != 2008], max_age=10)
    assert fit.moments.facts.bridged_years == 1
    assert fit.scatter.firms[:, 10].sum() > 1000
    assert fit.choice.shares([10])[0] == pytest.approx(truth()[1], abs=0.04)
    assert fit.misfit.p_value > 0.01


def test_a_survey_of_every_second_year_is_bridged():
    panel = register(30_000, birth_years=True, exit_by_size=0)
    found = quick(panel[panel["year"] % 2 == 0])
    share = found.loc["ex_ante_share.10"]
    assert share["ci_low"] < truth()[1] < share["ci_high"]
    assert found.loc["ex_ante_share.5", "status"].startswith("extrapolated")


def test_a_history_ends_at_its_first_gap_and_the_rows_are_counted():
    sizes = np.random.default_rng(1).normal(size=(100, 6))
    sizes[:7, 2] = np.nan
    ledger = build_sample(as_panel(sizes))[1].set_index("rule")
    assert ledger.loc["After a gap", ["firms_dropped", "rows_dropped", "rows_left"]].tolist() == [0, 21, 572]


def test_part_years_are_detected_and_allowed_for():
    panel = register(20_000, part_years=True, exit_by_size=0)
    fit = fitting(panel)
    assert fit.moments.facts.part_years == 1
    assert "with_last_years" in fit.moments.samples
    ((low, high),) = fit.main_intervals([10])
    assert low < truth()[1] < high < low + 0.25
    assert fitting(panel, part_years=False).moments.facts.part_years == 0


@pytest.mark.parametrize("measure", ["employment", "sales"])
def test_a_threshold_in_one_size_withholds_the_share_of_every_size(measure):
    panel = register(10_000, threshold=10, whole_workers=True, birth_years=True)
    share = quick(panel, measures=[measure]).loc["ex_ante_share.10"]
    assert np.isnan(share["estimate"])
    assert share["status"].startswith("withheld")
    assert not fitting(panel, measure, threshold=False).moments.reason


def test_a_census_of_larger_firms_has_no_share_until_the_user_says_that_entry_is_birth():
    census = register(2000, years=8, threshold=10, whole_workers=True)
    moments, _ = build_sample(census)
    assert moments["reason"].str.contains("floor of 10 under employment.*--entry birth").sum() == 2
    assert not (moments["moment"] == "covariance").any()
    share = quick(with_entry(census, "birth"), age=5).loc["ex_ante_share.5"]
    assert 0 < share["estimate"] < 1
    assert "size threshold" in share["status"]
    assert not quick(with_entry(census, "unknown")).index.str.startswith("ex_ante_share").any()


def test_imputed_last_years_undo_the_selection_that_leaving_them_out_makes():
    panel, rng = register(60_000, birth_years=True, incumbents=False), np.random.default_rng(0)
    panel["employment"] *= np.where(panel["year"] == panel["birth_year"], rng.integers(1, 13, len(panel)) / 12, 1)
    fit, true = fitting(panel, part_years=True), truth()[1]
    assert fit.choice.shares([10])[0] < true - 0.03
    assert fit.check(fit.moments.samples["imputed_last_years"]).shares([10])[0] == pytest.approx(true, abs=0.02)


def test_one_worker_is_no_threshold():
    panel = register(10_000)
    panel["employment"] = np.maximum((panel["employment"] / 5).round(), 1)
    assert fitting(panel).moments.facts.threshold == 0


def test_without_births_the_share_has_another_name():
    found = estimate(builtin_panel("Snmesp")[0], measures=["employment"], checks=False)
    assert not found["term"].str.match("ex_ante_share|floor\\.").any()
    assert 0.9 < found.set_index("term").loc["first_seen_share.7", "estimate"] < 1
    assert "when first seen" in answers(found)[0].sentence
    assert not answers(found)[0].shares


def test_sizes_from_the_year_after_birth_count_as_the_first(ordinary):
    panel = register(5000, birth_years=True, incumbents=False)
    facts = fitting(panel.assign(birth_year=panel["birth_year"] - 1)).moments.facts
    assert (facts.from_birth, facts.late_start) == (1, 1)


def test_a_census_that_the_process_misses_by_little_is_ok_and_by_much_is_not():
    rng = np.random.default_rng(4)
    sizes = log_sizes(birth_draws(Simulation().process, 100_000, rng), 11, Simulation(), rng)
    slight = fitting(as_panel(sizes + 0.1 * rng.normal(size=(len(sizes), 1)) * (np.arange(11) == 4)))
    assert slight.misfit.p_value < 1e-6
    assert _misfit_shift(slight) < 0.03
    swings = quick(as_panel(sizes[:20_000] + 0.4 * rng.normal(size=(20_000, 1)) * np.sin(np.arange(11))))
    assert swings.loc["ex_ante_share.10", "status"].startswith("distorted: no firm exits; fits badly")


def test_an_interval_spans_two_peaks():
    process = {"var_theta": 0, "var_u": 0, "var_v": 0, "var_w": 0.1, "rho_w": 1.0}
    fit = fitting(register(2000, process=process, incumbents=False, birth_years=True))
    at_peaks = shares(fit.peaks.parameters, 11)[fit.peaks.deviances < fit.peaks.deviances[0] + 3, 10]
    ((low, high),) = profile_intervals(fit.peaks, [10], fit.scale(fit.peaks))
    assert np.ptp(at_peaks) > 0.1
    assert low < at_peaks.min() < at_peaks.max() < high


@pytest.mark.parametrize(
    ("change", "label"),
    [
        (lambda panel: panel[panel["firm"].isin(panel["firm"].unique()[:12])], "too few firms"),
        (lambda panel: panel.assign(employment=panel.groupby("firm")["employment"].transform("first")), "too few"),
        (lambda panel: panel[panel["year"] == 2003], "too few firms"),
        (lambda panel: panel[panel["year"] < 2004], "too short"),
    ],
)
def test_a_panel_that_cannot_answer_gives_the_reason(change, label):
    (answer,) = answers(estimate(change(register(3000, years=8)), measures=["employment"]))
    assert answer.sentence.startswith(f"No answer for employment ({label}")
    assert ("with no process assumed" in answer.sentence) == (label == "too short")


def test_each_group_gets_its_own_answer_or_reason():
    panel = register(3000, years=8)
    panel["region"] = np.where(panel["firm"].isin(panel["firm"].unique()[-5:]), "tiny", "large")
    said = {answer.group: answer for answer in answers(estimate(panel, measures=["sales"], by="region", checks=False))}
    assert said["large"].shares
    assert said["tiny"].sentence.startswith("No answer")


def test_another_size_serves_where_the_usual_ones_are_absent():
    panel = register(500, years=8).drop(columns="sales").rename(columns={"employment": "value_added"})
    assert set(build_sample(panel)[0]["measure"]) == {"value_added"}
    with pytest.raises(InputError, match="needs the column sales"):
        build_sample(panel, measures=["sales"])
