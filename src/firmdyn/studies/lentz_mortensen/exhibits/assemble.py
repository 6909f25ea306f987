"""All the study's tables and figures, drawn from its stored results."""

from firmdyn.report.context import Context, Exhibits, Results
from firmdyn.studies.lentz_mortensen.exhibits.figures import figures
from firmdyn.studies.lentz_mortensen.exhibits.tables import tables


def exhibits(results: Results, context: Context) -> Exhibits:
    """The tables and the figures, each by its name."""
    return tables(results, context), figures(results, context)
