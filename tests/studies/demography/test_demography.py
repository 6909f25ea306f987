import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import firmdyn
from firmdyn.studies.demography.estimate import estimate
from firmdyn.studies.demography.method import _lives
from firmdyn.studies.demography.model import grows_fast, rate, reallocation
from tests.studies.demography import naive


def register(seed=1, **options):
    return firmdyn.simulate(**{"firms": 4000, "years": 13, "whole_workers": True, "industries": 2} | options, seed=seed)


def messy(lacking):
    """With gaps, idle years, zeros beside sales, and missing head counts."""
    panel, rng = register(), np.random.default_rng(0)
    draw = rng.random(len(panel))
    panel["employment"] = panel["employment"].mask(draw < 0.04, 0).mask(draw > 0.98)
    panel["sales"] = panel["sales"].mask(draw < 0.02, 0)
    return panel[(rng.random(len(panel)) > 0.05) & (panel["year"] != lacking)]


def values(panel, **options):
    return estimate(panel, **options).query("group == 'all'").set_index(["model", "term"])["estimate"]


@pytest.mark.parametrize("lacking", [None, 2008])
def test_the_statistics_equal_those_of_plain_pandas(lacking):
    expected = naive.demography(messy(lacking))
    assert len(expected) > 200
    pd.testing.assert_series_equal(values(messy(lacking)).reindex(expected.index), expected, check_names=False)


@settings(max_examples=40, deadline=None)
@given(arrays(float, (12, 6), elements=st.sampled_from([-1, -1, 0, np.nan, 1, 3, 20, 40])), arrays(bool, (12, 2)))
def test_flows_add_up_to_the_change_in_stocks(sizes, flags):
    firm, year = np.nonzero(np.r_[sizes, np.ones((30, 6))] != -1)
    panel = pd.DataFrame({"firm": firm, "year": year, "employment": np.r_[sizes, np.ones((30, 6))][firm, year]})
    flags = np.r_[flags, np.zeros((30, 2), bool)][firm]
    panel = panel.assign(sales=firm % 2, entry_by_change=flags[:, 0], exit_by_change=flags[:, 1])
    found = estimate(panel).query("model == 'by_year'").pivot(index="place", columns="statistic", values="estimate")
    signs = dict.fromkeys(["births", "re_entries", "entries_by_change", "other_entries"], 1)
    signs |= dict.fromkeys(["exits", "gaps", "exits_by_change"], -1)
    of_jobs = {f"jobs_of_{x}": sign for x, sign in (signs | {"growing": 1, "shrinking": -1, "size_missing": 1}).items()}
    for stock, flows in {"firms": signs, "jobs": of_jobs}.items():
        assert (found[list(flows)] @ pd.Series(flows))[1:].tolist() == found[stock].diff()[1:].tolist()
    assert (found["jobs_of_births"] + found["jobs_of_growing"] == found["job_creation"])[1:].all()


def test_the_classes_shares_and_each_row_of_transitions_add_up_to_one():
    found = estimate(messy(2008), by="industry")
    shares = found[found["statistic"].isin(["firm_share", "job_share", "job_creation_share"])]
    np.testing.assert_allclose(shares.groupby(["group", "model", "statistic"])["estimate"].sum(), 1)
    moves = found[found["model"].str.startswith("transitions")]
    np.testing.assert_allclose(
        moves.groupby(["group", "model", moves["place"].str.split(" -> ").str[0]])["estimate"].sum(), 1
    )
    births = found[found["term"] == "births.2005"].set_index("group")["estimate"]
    assert births["all"] == births[["1", "2"]].sum()


def test_years_next_to_a_missing_one_and_the_last_exits_are_marked():
    found = estimate(messy(2008)).query("model == 'by_year'").set_index("term")
    unknown = found.loc[["firms.2008", "exits.2008", "births.2009", "exits.2009", "job_creation.2009", "births.2000"]]
    assert unknown["estimate"].isna().all()
    assert unknown["status"].str.startswith("not available").all()
    assert found.loc["exits.2012", "status"].startswith("not confirmed")
    assert found.loc["exits.2011", "status"] == "ok"


def test_a_merger_is_no_exit_and_a_split_is_no_birth():
    lives = {
        "a": range(4),
        "merges": range(2),
        "closes": range(2),
        "split": range(1, 4),
        "born": range(1, 4),
        "brief": [1],
    }
    panel = pd.DataFrame(
        [(firm, 2000 + year, 5.0) for firm, years in lives.items() for year in years],
        columns=["firm", "year", "employment"],
    )
    found = values(
        panel.assign(entry_by_change=panel["firm"] == "split", exit_by_change=panel["firm"].isin(["merges", "brief"]))
    )
    flows = ["births.2001", "entries_by_change.2001", "exits.2002", "exits_by_change.2002", "job_destruction.2002"]
    assert found["by_year"][flows].tolist() == [2, 1, 1, 2, 5]
    assert found["by_age", "survival.2"] == 1


def test_whole_weights_give_the_numbers_of_repeated_firms_and_blocks_change_nothing(monkeypatch):
    panel = messy(None)
    weight = panel["firm"].astype(int) % 4
    repeated = values(pd.concat([panel[weight > copy].assign(firm=panel["firm"] + f"-{copy}") for copy in range(3)]))
    monkeypatch.setattr(_lives, "CELLS_AT_ONCE", 3000)
    pd.testing.assert_series_equal(values(panel.assign(w=weight), weights="w"), repeated)


def test_survival_is_recovered_and_its_intervals_cover():
    rows = [estimate(register(seed, firms=600, years=8, exit_by_size=0, exit_by_chance=0.15)) for seed in range(60)]
    at_five = pd.concat(rows).query("model == 'by_age' and term == 'survival.5'")
    assert at_five["estimate"].mean() == pytest.approx(0.85**5, abs=0.015)
    assert ((at_five["ci_low"] < 0.85**5) & (at_five["ci_high"] > 0.85**5)).mean() > 0.88


def test_growth_of_exactly_a_fifth_a_year_is_not_high():
    assert grows_fast(np.array([125.0, 125, 9]), np.array([216.0, 217, 99])).tolist() == [False, True, False]


def test_without_employment_the_exhibits_name_the_size_that_there_is():
    result = firmdyn.estimate(register().drop(columns="employment"), "demography")
    assert "The size is sales, not employment" in result.summary()
    assert "job" not in " ".join(result.tables["job_rates"].columns).lower()
    assert "No table" in result.tables["gazelles"]
    assert list(result.figures) == ["survival", "size_by_age", "job_flows"]


def test_the_formulas_give_the_census_bureau_s_rates_from_its_counts(public_data):
    table = pd.read_csv(public_data / "bds2021_fa.csv").apply(pd.to_numeric, errors="coerce").drop(columns="fage")
    table = table.dropna(subset=["job_creation", "job_destruction", "estabs_entry", "estabs_exit"])
    assert len(table) > 300
    for row in table.itertuples():
        net, _, excess = reallocation(row.job_creation, row.job_destruction)
        flows = {"job_creation": row.job_creation, "job_destruction": row.job_destruction}
        for name, flow in (flows | {"net_job_creation": net, "reallocation": excess}).items():
            # The Bureau gives the mean of the two years' stocks as denom. It rounds its rates to three decimals.
            assert 100 * rate(flow, 2 * row.denom - row.emp, row.emp) == pytest.approx(
                getattr(row, f"{name}_rate"), abs=0.003
            )
        before = row.estabs - row.estabs_entry + row.estabs_exit
        assert 100 * rate(row.estabs_exit, before, row.estabs) == pytest.approx(row.estabs_exit_rate, abs=0.002)


def test_entrants_whose_birth_is_not_dated_give_no_entry_rate_of_zero():
    panel = register()
    found = values(firmdyn.read(panel, births_from=2004))
    assert found["by_year"][["births.2003", "entry_rate.2003", "job_creation_rate.2003"]].isna().all()
    assert found["by_year", "other_entries.2003"] == values(panel)["by_year", "births.2003"]
    assert found["summary", "entry_rate"] == pytest.approx(
        values(panel[panel["year"] > 2002])["summary", "entry_rate"], rel=0.01
    )
