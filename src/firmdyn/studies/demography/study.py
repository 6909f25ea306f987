"""What the report and the export need to know of the study. Its steps are in rules/demography.smk."""

from firmdyn.core.contract import Study, figures, stored, tables
from firmdyn.studies.demography import settings

STUDY = Study(
    name=settings.STUDY,
    paper=settings.PAPER,
    year=settings.YEAR,
    settings=settings.Settings,
    lacks=settings.lacks,
    assumes="The file holds all firms or a weighted sample of them, and an identifier follows its firm.",
    is_descriptive=True,
    run_steps="estimate:run_steps",
    exhibits="exhibits._assemble:exhibits",
    files=[
        stored("estimates.parquet"),
        tables("summary", "table_1"),
        figures("survival", "size_by_age", "job_flows"),
        tables("by_year", "job_flows", "job_rates", "by_age", "by_cohort", "by_size_class", "survival"),
        tables("transitions", "gazelles", "gazelles_by_cohort", "sample"),
    ],
)
