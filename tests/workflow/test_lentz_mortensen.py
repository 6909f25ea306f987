import pandas as pd
import pytest

from firmdyn.core.resources import published
from firmdyn.inference.seeds import stream
from firmdyn.studies.lentz_mortensen.estimate import estimate
from firmdyn.studies.lentz_mortensen.method.moment_files import read_moments
from firmdyn.studies.lentz_mortensen.settings import Simulation
from firmdyn.studies.lentz_mortensen.simulate import simulate_published

STUDY = "lentz_mortensen"
SMALL = {"types": 2, "panels": 4, "search_panels": 2, "starts": 1, "profile": [], "draws": 0, "covariance_draws": 100}
SETTINGS = SMALL | {"by": "industry", "profile": [1.25], "draws": 1}


@pytest.fixture(scope="module")
def panel():
    """Construction has too few firms for an estimate."""
    return simulate_published(published(STUDY), Simulation(firms=1000, industries=True), stream(1, "panel"))


@pytest.fixture(scope="module")
def results(workflow, panel, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lentz")
    panel.to_parquet(folder / "firms.parquet")
    return workflow({"firms": {"path": "firms.parquet", "studies": {STUDY: SETTINGS}}}, "--cores", 1, folder=folder)


def read_estimates(folder):
    return pd.read_parquet(folder / STUDY / "estimates.parquet").set_index(["group", "model", "term"])


def test_a_panel_gives_every_exhibit_and_a_small_group_only_a_status(results):
    folder, estimates = results / "firms" / STUDY, read_estimates(results / "firms")
    assert all((folder / "figures" / f"figure_{number}.pdf").stat().st_size > 5000 for number in range(1, 6))
    assert all("firms.parquet" in (folder / "tables" / f"table_{number}.tex").read_text() for number in range(1, 16))
    assert "manufacturing" in (folder / "tables" / "table_7.html").read_text()
    assert "too few firms" in (folder / "tables" / "table_13.html").read_text()
    assert "Elasticity 1.25" in (folder / "tables" / "table_6.csv").read_text()
    elasticity = estimates.xs(("fitted", "substitution"), level=["model", "term"])
    assert elasticity["estimate"].nunique() == 1
    assert elasticity.loc["manufacturing", "status"].startswith("fixed")


@pytest.mark.slow
def test_the_plain_function_gives_the_workflows_numbers(results, panel):
    direct = estimate(panel, **SETTINGS).set_index(["group", "model", "term"])
    pd.testing.assert_frame_equal(direct, read_estimates(results / "firms"), check_dtype=False)


def test_the_export_withholds_medians_and_its_moments_can_be_read_again(firmdyn, results):
    firmdyn("export", results, "--out", "release", cwd=results.parent)
    folder = results.parent / "release" / "firms"
    released = read_estimates(folder)
    assert released.loc[("all", "data", "median_value_added.first"), "status"].startswith("suppressed")
    assert released.loc[("all", "fitted", "growth"), "estimate"] > 0
    assert (folder / STUDY / "figures" / "figure_4.png").exists()
    targets = {target.group: target for target in read_moments(folder / STUDY / "moments.csv")[0]}
    suppressed = pd.read_csv(folder.parent / "checker" / "suppressed.csv").query("group == 'all'")
    errors = suppressed[suppressed["file"].str.endswith("moments") & suppressed["cell"].str.contains("standard errors")]
    assert (targets["all"].used.sum(), len(errors)) == (27, 4), "of 31, four have errors that two firms dominate"


@pytest.mark.slow
def test_the_moments_alone_give_the_same_fit_on_two_cores(firmdyn, workflow, results, tmp_path):
    dataset = {"moments": str(results / "firms" / STUDY / "moments.csv"), "studies": {STUDY: SETTINGS}}
    again = workflow({"office": dataset}, "--cores", 2) / "office" / STUDY
    first, second = (pd.read_parquet(place / "fits.parquet") for place in (results / "firms" / STUDY, again))
    pd.testing.assert_frame_equal(first, second, check_exact=True)
    assert b"a simulation, not real firms" in (again / "figures" / "figure_3.png").read_bytes()
    firmdyn("export", again.parents[1], "--exhibit", "moments", cwd=tmp_path)
    assert read_moments(tmp_path / "export" / "office" / STUDY / "moments.csv")[0]


@pytest.fixture(scope="module")
def from_the_paper(workflow):
    return workflow({"paper": {"published": True, "studies": {STUDY: SMALL}}}, "--cores", 1) / "paper"


@pytest.fixture(scope="module")
def compared(from_the_paper):
    return pd.read_parquet(from_the_paper / STUDY / "comparisons.parquet")


@pytest.mark.slow
def test_the_published_numbers_give_every_table_with_a_verdict_for_each_number(from_the_paper, compared):
    assert set(compared["exhibit"]) == {"text", *(f"table_{number}" for number in range(3, 16))}
    assert compared["reason"].str.startswith("It should read").sum() == 4
    moments = compared[compared["exhibit"].isin(["table_4", "table_8", "table_11", "table_14"])]
    assert (moments["verdict"] != "differs").sum() == 152
    selection = read_estimates(from_the_paper).loc[("all", "fitted", "share_selection"), "estimate"]
    assert selection == pytest.approx(0.5559, abs=0.0005)


@pytest.mark.slow
@pytest.mark.xfail(
    strict=True,
    raises=AssertionError,
    reason="four simulated numbers and the estimates from the printed moments have none",
)
def test_every_number_that_differs_has_a_known_reason(compared):
    assert compared.loc[compared["reason"].str.contains("unknown"), "quantity"].tolist() == []
