import pandas as pd
import pytest

STUDY = "pugsley_sedlacek_sterk"


@pytest.fixture(scope="module")
def results(workflow):
    simulation = {"study": STUDY, "model": "structural", "firms": 8000, "years": 12}
    settings = {"draws": 4, "shard_size": 2, "starts": 1, "entry_cost_multiples": [2]}
    return workflow({"firms": {"simulation": simulation, "studies": {STUDY: settings}}}, "--cores", 1)


def test_a_simulated_panel_gives_every_exhibit_and_says_that_it_is_simulated(results):
    folder = results / "firms" / STUDY
    assert all((folder / "figures" / f"figure_{number}.pdf").stat().st_size > 5000 for number in range(1, 9))
    for table in ("summary", "table_1", "table_2", "selection"):
        assert "a simulation, not real firms" in (folder / "tables" / f"{table}.tex").read_text()
    estimates = pd.read_parquet(folder / "estimates.parquet").set_index(["group", "model", "term"])
    assert estimates.loc[("unbalanced", "melitz", "var_theta"), "bootstrap_draws"] == 4
    assert -0.3 < estimates.loc[("balanced", "structural", "output_without_selection"), "estimate"] < -0.1
    assert "not confirmed" in estimates.loc[("balanced", "structural", "output"), "status"]
    summary = (folder / "tables" / "summary.html").read_text()
    assert "survivors" in summary and "assumed elasticity of substitution of 10" in summary


def test_exported_moments_give_the_same_fits_without_the_panel(firmdyn, workflow, results, tmp_path):
    folder = results / "firms" / STUDY
    dataset = {"moments": str(folder / "autocovariances.csv"), "studies": {STUDY: {"starts": 1}}}
    again = workflow({"office": dataset}, "--cores", 1) / "office" / STUDY
    first, second = (pd.read_parquet(place / "fits.parquet") for place in (folder, again))
    pd.testing.assert_frame_equal(first, second, rtol=1e-3, atol=1e-5)
    assert "No profiles" in (again / "tables" / "table_2.html").read_text()
    firmdyn("export", again.parents[1], "--exhibit", "sample", "--exhibit", "autocovariances", cwd=tmp_path)
    assert "autocovariances at ages" in (tmp_path / "export" / "office" / STUDY / "tables" / "sample.csv").read_text()
