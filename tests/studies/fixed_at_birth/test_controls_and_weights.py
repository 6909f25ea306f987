import functools

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from firmdyn.core.errors import InputError
from firmdyn.panel.births.entry import with_entry
from firmdyn.studies.fixed_at_birth.estimate import estimate
from firmdyn.studies.fixed_at_birth.exhibits.headline import headline
from firmdyn.studies.fixed_at_birth.method._firms import Firms
from firmdyn.studies.fixed_at_birth.method._foreseen_rows import foreseen_rows, observed_share_rows
from firmdyn.studies.fixed_at_birth.sample import build_sample
from firmdyn.studies.fixed_at_birth.settings import Simulation
from firmdyn.studies.fixed_at_birth.simulate import _characteristics, birth_draws, log_sizes
from tests.studies.fixed_at_birth.helpers import fitting, quick, register, share_at, true_observed, truth

FROM_BIRTH = {"incumbents": False, "birth_years": True}
CONTROLS = ["legal_form", "founder_age"]


def by_firm(panel):
    wide = panel.assign(age=panel["year"] - panel["birth_year"], size=np.log(panel["employment"]))
    sizes = wide.pivot(index="firm", columns="age", values="size").add_prefix("y")
    return panel.groupby("firm").first().join(sizes)


@pytest.mark.parametrize("weights", [None, "weight"])
def test_the_effects_are_those_of_a_chain_of_regressions_among_survivors(weights):
    panel = register(4000, years=7, characteristics=True, sampled_share=0.5, **FROM_BIRTH)
    firms = Firms.of(panel, controls=CONTROLS, weights=weights, max_age=4)
    lives, wide = firms.lives("employment", from_birth=True), by_firm(panel)
    effects = firms.sample(lives, "all", firms.design(lives))._estimate_effects()
    total = []
    for age in range(5):
        earlier = [f"y{before}" for before in range(age)]
        rows = wide.dropna(subset=f"y{age}")
        formula = " + ".join([f"y{age} ~ C(birth_year) + legal_form + founder_age", *earlier])
        slopes = smf.wls(formula, rows, weights=rows[weights] if weights else 1).fit().params
        total.append(slopes["founder_age"] + slopes[earlier] @ total)
    np.testing.assert_allclose(effects.coefficients[:, -1] / wide["founder_age"].std(ddof=0), total, rtol=1e-6)


def test_without_exit_the_observed_share_is_an_adjusted_r_squared():
    panel = register(3000, years=8, cohorts=1, characteristics=True, exit_by_size=0, exit_by_chance=0, **FROM_BIRTH)
    panel = panel[panel["legal_form"] != "sole proprietor"]
    found, wide = quick(panel, controls=CONTROLS, age=6)["estimate"], by_firm(panel)
    for term, others in {"observed_share.6": "", "foreseen_with_controls.1": " + y0 + y1"}.items():
        plain = smf.ols(f"y6 ~ legal_form + founder_age{others}", wide).fit().rsquared_adj
        assert found[term] == pytest.approx(plain, abs=1e-3)


def test_a_control_on_which_exit_depends_removes_the_bias():
    panels = [register(30_000, seed, characteristics=True, **FROM_BIRTH) for seed in range(3)]
    true = truth([10], characteristics=True)[0]
    assert quick(panels[0]).loc["ex_ante_share.10", "estimate"] < true - 0.05
    found = pd.concat([quick(panel, controls=CONTROLS)["estimate"] for panel in panels], axis=1).mean(axis=1)
    assert found["ex_ante_share.10"] == pytest.approx(true, abs=0.035)
    assert found["observed_share.10"] == pytest.approx(true_observed(), abs=0.02)
    assert found.filter(like="observed_part").sum() == pytest.approx(found["observed_share.10"])
    sources = [f"{stem}_share.10" for stem in ("observed", "unobserved", "lasting", "passing")]
    assert found[sources].sum() == pytest.approx(1)
    assert found[sources[:2]].sum() == pytest.approx(found["ex_ante_share.10"])


def test_a_control_that_means_nothing_explains_nothing_however_many_its_categories():
    panel = register(8000, **FROM_BIRTH)
    number = panel["firm"].astype(int)
    panel = panel.assign(few=(number % 60).astype(str), thousands=(number % 4000).astype(str))
    found = quick(panel, controls=["few", "thousands"])
    assert found.loc["observed_share.10", "estimate"] < 0.03
    counts = build_sample(panel, controls=["few", "thousands"], measures=["sales"])[0].set_index(["moment", "control"])
    assert counts.loc[[("control_categories", "few"), ("control_pooled", "thousands")], "value"].tolist() == [60, 7998]


def test_a_control_keeps_its_value_at_birth_and_missing_values_are_counted():
    panel = register(3000, years=9, characteristics=True, **FROM_BIRTH)
    is_later, number = panel["year"] > panel["birth_year"], panel["firm"].astype(int)
    gaps = panel.assign(founder_age=panel["founder_age"].mask(number % 10 == 0))
    changing = gaps.assign(founder_age=gaps["founder_age"].mask(is_later, panel["employment"]))
    first, second = (quick(one, controls=CONTROLS) for one in (gaps, changing))
    pd.testing.assert_frame_equal(first, second)
    counts = build_sample(changing, controls=CONTROLS, measures=["sales"])[0].set_index(["moment", "control"])["value"]
    assert counts["control_missing", "founder_age"] == 300
    assert counts["control_varies", "founder_age"] == panel.loc[is_later, "firm"].nunique()
    with pytest.raises(InputError, match="Did you mean 'legal_form'"):
        quick(panel, controls=["legalform"])


def test_whole_weights_give_the_estimates_of_repeated_firms_on_any_scale():
    panel = register(12_000, **FROM_BIRTH)
    weight = 1 + 2 * (panel.groupby("firm")["employment"].transform("first") < 6)
    repeated = pd.concat([panel[weight > copy].assign(firm=panel["firm"] + f"-{copy}") for copy in range(3)])
    weighted, scaled = (quick(panel.assign(w=weight * scale), weights="w") for scale in (1, 1e-4))
    plain, known = quick(repeated), weighted.index.str.contains("foreseen|floor")
    np.testing.assert_allclose(weighted["estimate"][known], plain["estimate"][weighted.index[known]], atol=1e-3)
    assert weighted.loc["ex_ante_share.10", "estimate"] == pytest.approx(
        plain.loc["ex_ante_share.10", "estimate"], abs=0.01
    )
    assert weighted.loc["foreseen.1", "std_error"] > 1.2 * plain.loc["foreseen.1", "std_error"]
    np.testing.assert_allclose(weighted["estimate"][known], scaled["estimate"][known], rtol=1e-8)


def test_a_weighted_sample_stratified_on_first_size_gives_the_whole_register_s_answer():
    panel = register(30_000, **FROM_BIRTH)
    whole = headline(estimate(panel, measures=["employment"], checks=False))
    weight = np.where(panel.groupby("firm")["employment"].transform("first").between(3, 25), 5, 1)
    sample = panel.assign(weight=weight)[panel["firm"].astype(int) % weight == 0]
    weighted = headline(estimate(sample, measures=["employment"], checks=False, weights="weight"))
    plain = headline(estimate(with_entry(sample, "birth"), measures=["employment"], checks=False))
    assert weighted.share.status == "ok", "the edge of a stratum is no size threshold"
    assert weighted.share.ci_low < whole.share.value < weighted.share.ci_high
    assert weighted.foreseen.ci_low < whole.foreseen.value < weighted.foreseen.ci_high
    assert whole.foreseen.value < plain.foreseen.ci_low


def test_a_firm_with_a_weight_of_zero_is_left_out_and_counted():
    panel = register(1000, years=8, **FROM_BIRTH)
    ledger = build_sample(panel.assign(w=panel["firm"].astype(int) % 4), weights="w", measures=["sales"])[1]
    assert ledger.set_index("rule").loc["A weight of zero", "firms_dropped"] == 250


def test_a_ratio_or_a_column_of_the_user_s_own_is_fitted_under_its_name():
    panel = register(6000, years=9, part_years=True, **FROM_BIRTH)
    panel["tfp.2"] = panel["sales"] / panel["employment"]
    names = {"sales/employment": "productivity"}
    found = estimate(panel, measures=["sales/employment", "tfp.2"], names=names, checks=False)
    by_model = found.pivot(index="term", columns="model", values="estimate")
    np.testing.assert_allclose(by_model["sales/employment"], by_model["tfp_2"])
    assert by_model.loc["part_years", "tfp_2"] == 0, "both sizes cover the same months"
    assert by_model.loc["ex_ante_share.7", "tfp_2"] == pytest.approx(0.4**2 / (0.4**2 + 0.15**2), abs=0.02)
    assert "log productivity at age" in headline(found).sentence


@functools.cache
def bias_and_coverage(weights):
    options = {"characteristics": True, "sampled_share": 0.2 if weights else 1, **FROM_BIRTH}
    rng = np.random.default_rng(0)
    sizes = log_sizes(birth_draws(Simulation().process, 1_000_000, rng), 11, Simulation(), rng)
    wide = np.corrcoef((sizes + _characteristics(len(sizes), 11, rng)[1])[:, [0, 1, 10]].T)
    foreseen = wide[2, :2] @ np.linalg.solve(wide[:2, :2], wide[2, :2])
    true = {"observed_share.10": true_observed(), "foreseen.1": foreseen, "ex_ante_share.10": truth([10], **options)[0]}
    found = []
    for seed in range(200):
        fit = fitting(register(30_000, seed, **options).drop(columns="sales"), controls=CONTROLS, weights=weights)
        rows = {row.term: row for row in (*observed_share_rows(fit), *foreseen_rows(fit), share_at(fit))}
        found.append([(rows[x].estimate - true[x], rows[x].ci_low <= true[x] <= rows[x].ci_high) for x in true])
    bias, coverage = np.mean(found, axis=0).T
    print(list(true), "bias", bias.round(3), "coverage", coverage, "largest error", np.abs(found)[..., 0].max(axis=0))
    return bias, coverage


@pytest.mark.slow
@pytest.mark.parametrize("weights", [None, "weight"])
def test_the_intervals_cover_with_controls_and_weights(weights):
    bias, coverage = bias_and_coverage(weights)
    assert (np.abs(bias) < [0.02, 0.02, 0.035]).all()
    assert (coverage >= 0.92).all()


@pytest.mark.slow
@pytest.mark.xfail(reason="without weights, two of the three cover 0.975 and 0.98", raises=AssertionError, strict=True)
def test_those_intervals_are_no_wider_than_they_need_be():
    assert max(bias_and_coverage(weights)[1].max() for weights in (None, "weight")) <= 0.97
