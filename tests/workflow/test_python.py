import pandas as pd
import pytest
import yaml

import firmdyn
from firmdyn.core.registry import studies
from firmdyn.core.status import Status, faults_in
from firmdyn.core.storage import read_parquet
from tests.workflow.small_run import DATASET, SEED


@pytest.mark.parametrize("study", studies())
def test_python_gives_the_workflow_s_numbers_and_tables(small_run, study):
    (dataset,) = yaml.safe_load((small_run / "config.yaml").read_text())["datasets"].values()
    result = firmdyn.estimate(
        small_run / dataset["path"], study, seed=SEED, dataset=DATASET, missing=[], **dataset["studies"][study]
    )
    folder = small_run / "results" / DATASET / study
    pd.testing.assert_frame_equal(result.tidy(), read_parquet(folder / "estimates.parquet"), check_exact=True)
    assert result.latex == {table: (folder / "tables" / f"{table}.tex").read_text() for table in result.latex}
    assert len(result.latex) > 2
    assert result.figures


def test_every_stored_status_has_a_label_of_the_enum(small_run):
    files = (small_run / "results").glob("*/*/estimates.parquet")
    labels = {label for file in files for status in read_parquet(file)["status"] for label, _ in faults_in(status)}
    assert len(labels) > 3
    assert labels <= set(Status)
