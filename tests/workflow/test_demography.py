from importlib import import_module

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

import firmdyn as package
from firmdyn import simulate
from firmdyn.core.storage import count_rows
from firmdyn.studies.demography.estimate import estimate


def test_the_workflow_gives_the_plain_numbers_and_the_export_hides_a_small_flow_and_its_complement(
    firmdyn, workflow, tmp_path
):
    panel = package.simulate(firms=8000, years=9, whole_workers=True).drop(columns="sales")
    long_lived = panel["firm"][panel.groupby("firm")["year"].transform("size") == 9].unique()
    panel = panel[~(panel["firm"].isin(long_lived[:2]) & (panel["year"] == 2004))]
    panel.to_csv(tmp_path / "firms.csv", index=False)
    studies = {"demography": {}, "fixed_at_birth": {"checks": False, "age": 5}}
    results = workflow({"firms": {"path": "firms.csv", "studies": studies}}, folder=tmp_path)
    stored = pd.read_parquet(results / "firms" / "demography" / "estimates.parquet")
    pd.testing.assert_frame_equal(stored, estimate(panel), check_dtype=False)
    page = (results / "report.html").read_text()
    assert (
        page.index('id="answer"')
        < page.index("The firms, 2000 to 2008")
        < page.index("The firms behind the answer")
        < page.index('id="papers"')
    )

    firmdyn("export", cwd=tmp_path)
    released = pd.read_parquet(tmp_path / "export" / "firms" / "demography" / "estimates.parquet")
    found = released.query("model == 'by_year'").set_index("term")["estimate"]
    assert released["estimate"].count() > 0.6 * stored["estimate"].count()
    assert found[["gaps.2004", "re_entries.2005", "jobs_of_gaps.2004"]].isna().all()
    assert found[["firms.2003", "firms.2004", "births.2004", "exits.2004"]].isna().any()
    assert found[["jobs.2003", "jobs.2004", "job_creation.2004", "job_destruction.2004"]].isna().any()
    assert np.isfinite(found[["births.2002", "exits.2002", "job_creation_rate.2002"]]).all()
    assert released.loc[released["statistic"] == "median_size", "estimate"].isna().all()
    assert (tmp_path / "export" / "firms" / "demography" / "figures" / "job_flows.pdf").is_file()


def test_jobs_that_share_the_blocks_give_the_numbers_of_python(workflow, tmp_path):
    panel = simulate(births=1500, years=8, seed=2)
    panel.to_parquet(tmp_path / "firms.parquet")
    headline = {"cohort_bands": 2, "age": 4, "measures": ["employment"], "checks": False, "starts": 4}
    studies = {"demography": {}, "fixed_at_birth": headline}
    datasets = {"firms": {"path": "firms.parquet", "block_jobs": 2, "studies": studies}}
    folder = workflow(datasets, "--", "results/firms/panel.parquet", folder=tmp_path) / "firms"
    pq.write_table(pq.read_table(folder / "panel.parquet"), folder / "panel.parquet", row_group_size=2000)
    files = ["demography/estimates.parquet", "fixed_at_birth/estimates.parquet", "fixed_at_birth/forecasts.parquet"]
    workflow(datasets, "--", *(f"results/firms/{file}" for file in files), folder=tmp_path)
    for name in ("demography/blocks", "fixed_at_birth/histories", "fixed_at_birth/fits/estimates"):
        assert [count_rows(file) > 0 for file in (folder / name).iterdir()] == [True, True]
    for (study, settings), file in zip(studies.items(), files, strict=False):
        expected = import_module(f"firmdyn.studies.{study}.estimate").estimate(panel, **settings)
        pd.testing.assert_series_equal(pd.read_parquet(folder / file)["estimate"], expected["estimate"], rtol=1e-9)
    assert count_rows(folder / files[-1]) > 100
