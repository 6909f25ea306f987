import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from firmdyn.core.errors import InputError
from firmdyn.studies.huber_pfaffermayr.sample import build_sample, subsamples
from firmdyn.studies.huber_pfaffermayr.settings import Settings

PANEL = pd.DataFrame(
    [
        ("007", 2000, 0.0, None, 1996),
        ("007", 2001, 10.0, "A", 1996),
        ("007", 2004, 80.0, "B", 1996),
        ("007", 2005, np.nan, "B", 1996),
        ("7", 2000, np.exp(3.218875), "B", 2000),
        ("7", 2005, 25.0, "B", 2000),
        ("once", 2003, 5.0, "A", 1950),
        ("undated", 2002, 300.0, None, np.nan),
        ("undated", 2003, 150.0, None, np.nan),
    ],
    columns=["firm", "year", "employment", "industry", "birth_year"],
)


def test_final_size_is_one_year_of_average_growth_between_usable_observations():
    firm = build_sample(PANEL)[0].set_index("firm").loc["007"]
    assert np.exp(firm[["initial", "final", "last"]].astype(float)).tolist() == pytest.approx([10, 20, 80])
    assert (firm["years"], firm["industry"]) == (3, "A")


def test_dropped_rows_are_counted_by_reason():
    sample, ledger = build_sample(PANEL.assign(sales=1.0), survivors_only=True)
    assert ledger["rows_dropped"].tolist() == [0, 1, 1, 1, 4]
    assert ledger["firms_dropped"].tolist() == [0, 0, 0, 1, 2]
    assert sample["firm"].tolist() == ["7"]


def test_a_boundary_belongs_to_the_group_that_it_starts():
    sample = build_sample(PANEL)[0]
    assert sample["age_group"].tolist() == ["age 5-9", "age 0-4", "age unknown"]
    assert sample["size_class"].tolist() == [0, 1, 3]
    assert build_sample(PANEL, age_groups=[6], age_at="last")[0]["age_group"].tolist()[:2] == ["age 6+", "age 0-5"]


def test_there_is_one_group_where_age_is_unknown_or_not_wanted():
    for sample, _ in (build_sample(PANEL.assign(birth_year=np.nan)), build_sample(PANEL, age_groups=[])):
        assert [name for name, _ in subsamples(sample)] == ["all"]


def test_a_monthly_panel_counts_by_its_complete_years():
    months = pd.DataFrame({"firm": "a", "year": np.repeat([2000, 2001, 2002], 12), "month": [*range(1, 13)] * 3})
    sample, _ = build_sample(months.assign(employment=np.repeat([1.0, 4.0, 100.0], 12)).iloc[:-1])
    assert np.exp(sample["final"]).tolist() == pytest.approx([4])


@settings(derandomize=True, deadline=None, max_examples=10, database=None)
@given(st.integers(0, 1000))
def test_sample_agrees_with_a_loop_over_firms_in_any_order_of_rows(seed):
    generator = np.random.default_rng(seed)
    panel = pd.MultiIndex.from_product([list("abcdefgh"), range(6)], names=["firm", "year"]).to_frame(index=False)
    panel = panel.assign(employment=generator.integers(0, 5, len(panel))).sample(frac=0.6, random_state=seed)
    expected = {}
    for firm, rows in panel[panel["employment"] > 0].sort_values("year").groupby("firm"):
        sizes, years = np.log(rows["employment"].to_numpy()), rows["year"].to_numpy()
        if len(rows) > 1:
            expected[firm] = sizes[0] + (sizes[-1] - sizes[0]) / (years[-1] - years[0])
    assert build_sample(panel)[0].set_index("firm")["final"].to_dict() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("panel", "message"),
    [
        (PANEL.drop(columns="employment"), "--column employment"),
        (pd.concat([PANEL, PANEL.tail(1)]), "undated has two rows"),
        (PANEL[PANEL["year"] == 2003], "Firms seen only once: 2"),
    ],
)
def test_a_panel_that_cannot_be_used_is_refused_with_the_reason(panel, message):
    with pytest.raises(InputError, match=message):
        build_sample(panel)


def test_boundaries_must_rise():
    with pytest.raises(ValidationError, match="rising order"):
        Settings(age_groups=[10, 5])
