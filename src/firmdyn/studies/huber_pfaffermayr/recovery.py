"""For the study's own simulation: the estimates beside the truth."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from firmdyn.report.table import Cell, Cells, Table
from firmdyn.studies.huber_pfaffermayr.model import PARAMETERS
from firmdyn.studies.huber_pfaffermayr.sample import age_labels
from firmdyn.studies.huber_pfaffermayr.settings import AGE_GROUPS, Settings
from firmdyn.studies.huber_pfaffermayr.tables import Row


def recovery_table(
    estimates: pd.DataFrame,
    published: Mapping[str, Any],
    settings: Mapping[str, Any],
    simulation: Mapping[str, Any],
) -> Table:
    """The estimates beside the values that were simulated, for those age groups that are cohorts of the simulation."""
    cells, rows = Cells(estimates), []
    for group, truth in zip(age_labels(AGE_GROUPS), published["cohorts"], strict=False):
        for term in PARAMETERS:
            if (group, "gmm", term) in cells:
                cell: Cell = cells.with_interval(group, "gmm", term)
                covers = "" if math.isnan(cell.value) else "yes" if cell.ci_low <= truth[term] <= cell.ci_high else "no"
                row: Row = {"Group": group, "Term": term, "Truth": truth[term], "Estimate": cell, "Covered": covers}
                rows.append(row)
    notes = ["This checks the estimator and replicates nothing. 95% intervals are in brackets: 1 in 20 should miss."]
    matching = Settings(size_classes=[]).model_dump(include={"by", "age_groups", "age_at", "size_classes", "controls"})
    if simulation["years"] != 2 or any(settings[name] != value for name, value in matching.items()):
        notes.append(
            "These settings do not estimate the simulated values. That takes `years: 2`, `size_classes: []`, and the "
            "defaults of `by`, `controls`, `age_groups` and `age_at`."
        )
    return Table("Recovery of the simulated parameters", rows, notes, digits=5)
