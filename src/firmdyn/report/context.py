"""What a study's tables and figures know besides its results."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from firmdyn.core.storage import Origin
from firmdyn.report.figure import Chart
from firmdyn.report.table import Table

Results = Mapping[str, pd.DataFrame]
"""Stored tables by their files' stems."""
Exhibits = tuple[dict[str, Table], dict[str, Chart]]


@dataclass(frozen=True)
class Context:
    settings: Mapping[str, Any]
    published: Mapping[str, Any]
    origin: Origin
    simulation: Mapping[str, Any] | None = None
    """The simulation's options, where the study's own model made the data."""
