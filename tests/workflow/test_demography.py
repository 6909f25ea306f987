import numpy as np
import pandas as pd

import firmdyn as package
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
