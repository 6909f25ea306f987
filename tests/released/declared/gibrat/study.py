"""What the study gives to the workflow, the report and the export."""

from firmdyn.contract import PANEL, Shards, Step, Study, stored, tables, with_draws
from firmdyn.studies.gibrat.settings import Settings

STUDY = Study(
    name="gibrat",
    paper="Gibrat (1931)",
    year=1931,
    settings=Settings,
    lacks=lambda columns: None if "employment" in columns else "employment",
    assumes="Size is measured without error, and the firms that exit would have grown like those that stay.",
    steps=[
        Step(
            "sample",
            "sample:build_sample",
            reads={"panel": PANEL},
            writes={"sample": "sample", "ledger": "dropped"},
            settings=["sample"],
        ),
        Step("fit", "groups:fit_groups", reads={"sample": "sample"}, writes={"estimates": "point_estimates"}),
        Step(
            "bootstrap",
            "groups:bootstrap_groups",
            reads={"sample": "sample"},
            writes={"draws": "bootstrap"},
            settings=["bootstrap"],
            shards=Shards(),
        ),
        with_draws(),
    ],
    files=[stored("estimates.parquet"), tables("summary", "sample", "table_1")],
)
