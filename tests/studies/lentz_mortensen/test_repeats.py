"""The search's numerical error, and the methods of the paper's footnotes."""

from dataclasses import replace

import numpy as np
import pytest

import firmdyn
from firmdyn.studies.lentz_mortensen.groups import fit_groups
from firmdyn.studies.lentz_mortensen.method._cohort_tables import cohort_tables, sample_from_tables
from firmdyn.studies.lentz_mortensen.method._griliches_regev import griliches_regev
from firmdyn.studies.lentz_mortensen.method._repeats import JUDGED, precision_status
from firmdyn.studies.lentz_mortensen.method.curves import data_curves, variables
from firmdyn.studies.lentz_mortensen.method.moments import STATISTICS
from firmdyn.studies.lentz_mortensen.method.printed import printed_target
from firmdyn.studies.lentz_mortensen.method.problem import Method
from firmdyn.studies.lentz_mortensen.method.search import search_starts
from firmdyn.studies.lentz_mortensen.method.weight import weighed
from firmdyn.studies.lentz_mortensen.sample import build_sample

METHOD = Method(seed=1, types=3, interest_rate=0.05, weight="diagonal", panels=4, search_panels=2, iterations=30)


def fit(target, method=METHOD, repeats=0):
    target = weighed(target, method)
    fits = fit_groups({"all": target}, method, search_starts(target, method, range(1)), starts=1, repeats=repeats)
    return fits.estimates.set_index("term"), fits.searches


@pytest.mark.parametrize("weight", ["diagonal", pytest.param("model", marks=pytest.mark.slow)])
def test_a_change_in_the_twelfth_digit_of_the_moments_moves_no_printed_digit(paper, weight):
    target, method = printed_target(paper, "all"), replace(METHOD, weight=weight)
    nudged = replace(target, values=target.values * (1 + 1e-12 * np.random.default_rng(0).normal(size=len(STATISTICS))))
    first, second = (fit(one, method)[0]["estimate"][list(JUDGED)] for one in (target, nudged))
    np.testing.assert_allclose(first, second, rtol=1e-8)


def test_the_numerical_error_is_the_spread_of_independent_repeats_and_decides_the_status(paper):
    estimates, searches = fit(printed_target(paper, "all"), repeats=2)
    ends = searches[searches["kind"].isin(["repeat", "finish"])]
    assert ends["criterion"].nunique() == 3
    numerical, local = (
        {x: estimates["estimate"][f"{x}.{kind}_error"] for x in JUDGED} for kind in ("numerical", "local")
    )
    assert min(numerical.values()) > 0
    assert (estimates["status"]["criterion"] == "ok") <= (precision_status(numerical, local) == "ok")


@pytest.mark.parametrize(
    ("error", "std_error", "label"),
    [(0.009, 0.03, "ok"), (0.011, 0.03, "imprecise"), (0.03, 0.3, "imprecise"), (np.nan, 0.03, "imprecise")],
)
def test_a_fit_is_ok_only_under_a_third_of_its_standard_error(error, std_error, label):
    numerical = dict.fromkeys(JUDGED, 0.0) | {"share_selection": error}
    assert precision_status(numerical, dict.fromkeys(JUDGED, std_error)).startswith(label)


def test_griliches_and_regev_by_hand():
    """One firm stays and doubles its productivity, one leaves and one enters. The aggregate goes from 2 to 5."""
    output, workers = np.array([[3.0, 1, 0], [18, 0, 2]]), np.array([[1.0, 1, 0], [3, 0, 1]])
    within, between, leaving, entering = 0.625 * 3, (4.5 - 3.5) * 0.25, -0.5 * (1 - 3.5), 0.25 * (2 - 3.5)
    assert within + between + leaving + entering == 3
    wage = np.array([2.0, 4.0])
    found = griliches_regev(output, workers * wage[:, None], wage)
    np.testing.assert_allclose(found, np.array([within, between, leaving, entering]) / 3)


@pytest.fixture(scope="module")
def panel():
    """Firms whose head counts are their quality-adjusted employment over a quality that is noisy from year to year."""
    panel = firmdyn.simulate("lentz_mortensen", firms=1500)
    return panel.assign(employment=panel["employment"] * np.random.default_rng(0).lognormal(0, 0.3, len(panel)))


def test_a_firms_lasting_quality_of_labour_equals_a_naive_version_and_survives_storing(panel):
    rows = panel[panel["year"].isin(np.sort(panel["year"].unique())[[0, 1, 4, 5]])]
    wage = rows["year"].map(rows.groupby("year")["wage_bill"].sum() / rows.groupby("year")["employment"].sum())
    quality = (rows["wage_bill"] / rows["employment"] / wage).groupby(rows["firm"]).transform("mean")
    productivity = (rows["value_added"] / (quality * rows["employment"]))[rows["year"] == rows["year"].min()]

    sample = build_sample(panel, labour_quality="firm")
    stored = sample_from_tables(*cohort_tables(sample), sample.ledger)
    ours, yearly = (
        dict(zip(STATISTICS, x.cohorts["all"].statistics(), strict=True)) for x in (stored, build_sample(panel))
    )
    assert ours["sd_productivity.first"] == pytest.approx(productivity.std())
    assert ours["sd_productivity.first"] != pytest.approx(yearly["sd_productivity.first"], rel=0.02)
    assert ours["sd_wage_bill.first"] == yearly["sd_wage_bill.first"]


def test_the_two_variants_of_figure_4_equal_naive_kernel_regressions(panel):
    cohort = build_sample(panel).cohorts["all"]
    curves = data_curves("all", variables(cohort.value_added, cohort.wage_bill, cohort.wage[0], None, cohort.wage[1]))
    adjusted, stays = cohort.wage_bill / cohort.wage[:, None], cohort.value_added[1] > 0
    for name, sizes in {"survivor_growth": cohort.value_added[:, stays], "employment_growth": adjusted}.items():
        point = curves[curves["series"] == name].iloc[5]
        weights = np.maximum(1 - ((sizes[0] - point["x"]) / (2 * point["bandwidth"])) ** 2, 0)
        assert point["value"] == pytest.approx(np.average(sizes[1] / sizes[0] - 1, weights=weights))
