import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import firmdyn
from firmdyn.core.errors import InputError
from firmdyn.studies.fixed_at_birth.estimate import estimate
from firmdyn.studies.fixed_at_birth.method._forecast_tables import _top_tenth
from tests.studies.fixed_at_birth.helpers import register
from tests.studies.fixed_at_birth.test_controls_and_weights import CONTROLS, FROM_BIRTH, by_firm

QUICK = {"measures": ["employment"], "checks": False, "age": 5}


@pytest.fixture(scope="module")
def whole():
    return register(20_000, years=17, characteristics=True, volatile_small=True, **FROM_BIRTH)


@pytest.fixture(scope="module")
def result(whole):
    return firmdyn.estimate(whole[whole["year"] <= 2011], controls=CONTROLS, **QUICK)


def test_a_forecast_is_that_of_a_regression_on_older_cohorts_survivors(whole, result):
    wide = by_firm(whole[whole["year"] <= 2011]).dropna(subset="y1")
    means = wide.groupby("birth_year")[["y0", "y1"]].transform("mean")
    wide = wide.assign(y5=wide["y5"] - means["y1"], y0=wide["y0"] - means["y0"], y1=wide["y1"] - means["y1"])
    plain = smf.ols("y5 ~ y0 + y1 + legal_form + founder_age", wide).fit().predict(wide) + means["y1"]
    ours = result.forecasts.query("age == 1").set_index("firm")["expected_log_size"]
    assert set(ours.index) == set(wide.index[wide["birth_year"] == 2010])
    np.testing.assert_allclose(ours, plain[ours.index], atol=1e-8)


def test_the_forecasts_come_true_in_years_that_they_have_not_seen(whole, result):
    later = whole[whole["year"] - whole["birth_year"] == 5].merge(result.forecasts, on="firm")
    is_inside = later["employment"].between(later["size_low"], later["size_high"])
    is_small = later["expected_size"] < later["expected_size"].quantile(0.3)
    assert len(later) > 2500
    assert 0.92 < is_inside.mean() < 0.975
    assert 0.9 < is_inside[is_small].mean() < 0.985
    assert later["employment"].sum() == pytest.approx(later["expected_size"].sum(), rel=0.08)
    check = result.tables["forecasts"]
    assert check["Inside the 95% interval"].between(0.93, 0.97).all()
    assert check.iloc[:, -1].is_monotonic_increasing


def test_firms_that_tie_at_the_edge_share_the_top_tenth():
    top = _top_tenth(np.array([9.0, *[5] * 4, *[1] * 15]), np.ones(20))
    assert top.tolist() == [1, *[0.25] * 4, *[0] * 15]


def test_a_variant_gives_the_numbers_of_a_run_with_its_settings():
    panel = register(5000, years=9, characteristics=True, **FROM_BIRTH)
    variants = {"no last": {"part_years": True}, "corporations": {"where": ["legal_form = corporation"], "age": 4}}
    result = firmdyn.estimate(panel, variants=variants, **QUICK)
    found = result.tidy().set_index(["model", "term"])[["estimate", "ci_low", "ci_high"]]
    alone = {
        "no last": estimate(panel, part_years=True, **QUICK),
        "corporations": estimate(panel[panel["legal_form"] == "corporation"], **QUICK | {"age": 4}),
    }
    for name, own in alone.items():
        ours = found.loc[f"employment.{name}"]
        assert ours["ci_low"].count() == 2
        pd.testing.assert_frame_equal(ours, own.set_index("term").loc[ours.index, list(found)])
    assert {"(1) main", "(2) no last", "(3) corporations"} <= set(result.tables["variants"])


@pytest.mark.parametrize(
    ("variants", "words"),
    [
        ({"a": {"part_year": True}}, "Did you mean 'part_years'"),
        ({"a": {"age": 0}}, "in a, .*age"),
        ({"a": {"where": "sales"}}, "is no condition"),
        ({"late_cohorts": {}}, "the name of a check"),
        ({"a": {"where": "sales < 0"}}, "In the variant a"),
    ],
)
def test_a_faulty_variant_is_refused(variants, words):
    with pytest.raises(InputError, match=words):
        estimate(register(200, years=6, **FROM_BIRTH), variants=variants, **QUICK)
