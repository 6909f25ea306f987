"""What `firmdyn export` may take out of this study."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from firmdyn.report.figure import Chart
from firmdyn.report.table import Table
from firmdyn.studies.abbring_campbell.figures import figures
from firmdyn.studies.abbring_campbell.tables import tables

AGGREGATES = ("estimates", "profile")
DATA_FREE = ("comparison",)
"""Tables 5 and 7 are not among them: for a panel they come from its estimates."""


def exhibits(
    results: Mapping[str, pd.DataFrame], settings: Mapping[str, Any], published: Mapping[str, Any]
) -> tuple[dict[str, Table], dict[str, Chart]]:
    """The sample's table is there only if `results` has the ledger, `dropped`."""
    estimates = results["estimates"]
    return tables(estimates, results.get("dropped"), dict(settings), published), figures(estimates, results["profile"])
