"""What the report and the export need to know of the study. Its steps are in rules/gibrat.smk."""

from firmdyn.core.contract import Study, stored, tables
from firmdyn.studies.gibrat.settings import Settings

STUDY = Study(
    name="gibrat",
    paper="Gibrat (1931)",
    year=1931,
    settings=Settings,
    lacks=lambda columns: None if "employment" in columns else "employment",
    assumes="Size is measured without error, and the firms that exit would have grown like those that stay.",
    run_steps="estimate:run_steps",
    exhibits="exhibits:exhibits",
    files=[stored("estimates.parquet"), tables("summary", "sample", "table_1")],
)
