import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmdyn.core.errors import InputError
from firmdyn.inference.bootstrap import firm_counts
from firmdyn.inference.seeds import stream
from firmdyn.studies.lentz_mortensen.method.curves import data_curves
from firmdyn.studies.lentz_mortensen.method.moments import STATISTICS, median, productivity_growth
from firmdyn.studies.lentz_mortensen.method.observed import observe, resample
from firmdyn.studies.lentz_mortensen.method.targets import split_targets
from firmdyn.studies.lentz_mortensen.sample import FAULTS, Cohort, build_sample
from firmdyn.studies.lentz_mortensen.settings import STUDY
from firmdyn.studies.lentz_mortensen.simulate import simulate
from tests.studies.lentz_mortensen import naive


def rough_panel(state, firms=600, seed=1, **options):
    """Workers differ in quality, as in real data."""
    panel = simulate(state, firms, stream(seed, "panel"), **options)
    return panel.assign(employment=panel["employment"] * stream(seed, "quality").lognormal(0, 0.3, len(panel)))


def statistics(panel, **options):
    return dict(zip(STATISTICS, build_sample(panel, **options).cohorts["all"].statistics(), strict=True))


def status(panel, group="all", by=None):
    return split_targets(observe(build_sample(panel, by=by), resamples=20, seed=1).moments)[group].status


@given(seed=st.integers(0, 999), years=st.integers(3, 9), firms=st.integers(60, 200))
def test_the_moments_agree_with_pandas(state, seed, years, firms):
    panel = rough_panel(state, firms, seed, years=years)
    expected = naive.moments(panel)
    shuffled = panel.sample(frac=1, random_state=seed)
    assert statistics(shuffled, years=9) == pytest.approx({name: expected[name] for name in STATISTICS}, rel=1e-7)


@given(st.lists(st.integers(0, 6) | st.floats(-1e9, 1e9, allow_subnormal=False), min_size=1, max_size=60))
def test_the_median_is_numpys_with_or_without_ties(values):
    values = np.array(values, dtype=float)
    assert median(values, np.empty(len(values))) == np.median(values)


def test_the_decomposition_with_entrants_agrees_with_pandas(state):
    y, w, n = naive.wide(rough_panel(state, entrants=True))
    arrays = (np.ascontiguousarray(frame.fillna(0).to_numpy().T) for frame in (y, w))
    found = productivity_growth(*arrays, (w.sum() / n.sum()).to_numpy(copy=True), 5)
    assert found[:5] == pytest.approx(list(naive.decomposition(y, n).values()))
    level = y.sum() / n.sum()
    assert found[6] == pytest.approx(np.log(level[1997] / level[1992]) / 5)


def test_a_resample_is_the_moments_of_the_repeated_firms(state):
    panel = rough_panel(state, 100)
    counts = firm_counts(100, seed=3, study=STUDY, group="all", draw=1)
    names = np.repeat(panel["firm"].unique(), counts)
    repeated = pd.concat([panel[panel["firm"] == name].assign(firm=copy) for copy, name in enumerate(names)])
    expected = naive.moments(repeated)
    drawn = resample(build_sample(panel).cohorts["all"], draws=2, seed=3, group="all")[1]
    assert drawn == pytest.approx([expected[name] for name in STATISTICS])


def test_entrants_and_later_years_play_no_part(state):
    panel = rough_panel(state, years=9, entrants=True)
    kept = panel[panel["birth_year"].isna() & (panel["year"] <= 1997)]
    assert statistics(panel) == statistics(kept)


def test_each_rule_drops_its_firm_and_the_ledger_counts_it(state):
    panel = rough_panel(state, years=8).assign(employment=lambda rows: rows["employment"] + 20)
    small, gap, late, negative, missing, closed, unused = panel.loc[panel["year"] == 1999, "firm"].iloc[:7]

    def at(firm, *years):
        return (panel["firm"] == firm) & panel["year"].isin(years)

    panel.loc[at(small, 1992), "employment"] = 19
    panel.loc[at(negative, 1996), "value_added"] = -5
    panel.loc[at(missing, 1993), "wage_bill"] = np.nan
    panel.loc[at(unused, 1994), "value_added"] = np.nan
    panel.loc[at(closed, 1996, 1997, 1998, 1999), ["employment", "wage_bill", "value_added"]] = 0
    survivors = (panel["year"] == 1997).sum()
    panel = panel[~(at(gap, 1993) | at(late, 1997))]

    sample = build_sample(panel, min_employment=20)
    ledger = sample.ledger.set_index("rule")
    assert ledger.loc[["Employment under 20 in 1992", *FAULTS], "firms_dropped"].tolist() == [1, 2, 2]
    assert ledger["rows_dropped"].sum() + ledger["rows_left"].iloc[-1] == len(panel) - 4  # those of the closed firm
    assert (sample.cohorts["all"].firms, sample.cohorts["all"].statistics()[0]) == (595, survivors - 6)


def test_a_monthly_panel_gives_the_moments_of_its_years(state):
    panel = rough_panel(state, 200)
    monthly = panel.merge(pd.DataFrame({"month": range(1, 13)}), how="cross")
    monthly[["value_added", "wage_bill"]] /= 12
    assert statistics(monthly) == pytest.approx(statistics(panel))


def test_a_group_called_all_does_not_replace_all_firms(state):
    panel = rough_panel(state).assign(kind=lambda rows: np.where(rows["firm"] < "000250", "all", "007"))
    sizes = {group: cohort.firms for group, cohort in build_sample(panel, by="kind").cohorts.items()}
    assert sizes == {"all": 600, "007": 350, "all (kind)": 250}


def test_a_sample_that_cannot_identify_the_model_says_why(state):
    panel = rough_panel(state, entrants=True)
    stayers = panel["firm"].isin(panel.loc[panel["year"] == 1997, "firm"])
    assert status(panel) == "ok"
    assert status(panel[stayers]).startswith("no exit")
    assert status(panel[panel["year"] < 1994]).startswith("too few years")
    assert status(panel[panel["year"] != 1996]).startswith("too few years")
    assert status(panel.assign(birth_year=1992.0)).startswith("does not apply")
    assert status(panel.assign(value_added=2.0, wage_bill=1.0, employment=1.0)).startswith("no moments")
    assert status(panel.assign(kind=panel["birth_year"].isna().astype(str)), "False", "kind").startswith(
        "too few firms"
    )


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda panel: panel.drop(columns="wage_bill"), {}, "needs wage_bill"),
        (lambda panel: panel, {"first_year": 1980}, "runs from 1992 to 1997"),
        (lambda panel: panel, {"min_employment": 1e9}, "Employment under 1e.09 in 1992: 600"),
        (lambda panel: panel, {"by": "region"}, "by: region"),
    ],
)
def test_a_mistake_is_refused_with_its_remedy(state, change, options, message):
    with pytest.raises(InputError, match=message):
        build_sample(change(rough_panel(state)), **options)


def test_the_curves_find_a_known_density_and_a_known_line():
    rng = np.random.default_rng(1)
    x = rng.normal(300, 50, 40_000)
    firms = dict.fromkeys(["productivity", "raw_productivity", "value_added", "employment"], x)
    curves = data_curves("all", firms | {"growth": rng.normal(0.1, 1, len(x))}).set_index("series")
    density, flat = curves.loc["density"], curves.loc["growth"]
    np.testing.assert_allclose(density["value"], np.exp(-(((density["x"] - 300) / 50) ** 2) / 2) / 125.33, atol=3e-4)
    assert ((flat["value"] - 0.1).abs() < flat["high"] - flat["low"]).all()
    assert (flat["high"] - flat["low"]).max() < 0.06
    point = density.iloc[3]
    assert point["n_firms"] == (np.abs(x - point["x"]) < point["bandwidth"]).sum()


def test_a_resample_has_the_moments_of_its_firms_to_the_last_digit():
    """The search is rough, so a change in the last digit of a weight moves the estimates."""
    cohort = Cohort(*np.random.default_rng(1).lognormal(size=(3, 4, 300)))
    counts = firm_counts(300, seed=1, study="lentz_mortensen", group="all", draw=1)
    expected = cohort.take(np.repeat(np.arange(300), counts)).statistics()
    np.testing.assert_array_equal(resample(cohort, draws=2, seed=1, group="all")[1], expected)
