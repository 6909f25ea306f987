"""For the study's own simulation: the estimates beside the truth."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from firmdyn.errors import InputError
from firmdyn.report.table import Cell, Cells, Table
from firmdyn.studies.huber_pfaffermayr.model import PARAMETERS
from firmdyn.studies.huber_pfaffermayr.sample import age_labels
from firmdyn.studies.huber_pfaffermayr.settings import AGE_GROUPS, Settings
from firmdyn.studies.huber_pfaffermayr.tables import Row


def recovery_table(
    estimates: pd.DataFrame,
    published: Mapping[str, Any],
    settings: Mapping[str, Any],
    simulation: Mapping[str, Any] | None,
) -> Table:
    """The estimates beside the values that were simulated, for those age groups that are cohorts of the simulation."""
    if simulation is None:
        raise InputError("Only a data set with `simulation: {study: huber_pfaffermayr}` has a truth to recover.")
    cells, rows = Cells(estimates), []
    for group, truth in zip(age_labels(AGE_GROUPS), published["cohorts"], strict=False):
        for term in PARAMETERS:
            if (group, "gmm", term) in cells:
                cell: Cell = cells.with_interval(group, "gmm", term)
                covers = "" if math.isnan(cell.value) else "yes" if cell.ci_low <= truth[term] <= cell.ci_high else "no"
                row: Row = {"Group": group, "Term": term, "Truth": truth[term], "Estimate": cell, "Covered": covers}
                rows.append(row)
    notes = ["This checks the estimator and replicates nothing. 95% intervals are in brackets: 1 in 20 should miss."]
    matching = Settings.model_validate({"size_classes": []}).model_dump(include=set(settings))
    if simulation["years"] != 2 or settings != matching:
        notes.append(
            "These settings do not estimate the simulated values. That takes `years: 2`, `size_classes: []`, and the "
            "defaults of `by`, `controls`, `age_groups` and `age_at`."
        )
    return Table("Recovery of the simulated parameters", rows, notes, digits=5)
