"""What the studies' recovery tables share. Such a table sets estimates from simulated data beside the true values."""

import math
from collections.abc import Sequence

from firmdyn.report.table import Cell, Row, Table, no_table

TITLE = "Recovery of the simulated parameters"
NOTE = "This checks the estimator and replicates nothing. 95% intervals are in brackets: 1 in 20 should miss."


def beside_truth(estimate: Cell, truth: float) -> Row:
    covered = "" if math.isnan(estimate.ci_low) else "yes" if estimate.ci_low <= truth <= estimate.ci_high else "no"
    return {"Truth": truth, "Estimate": estimate, "Covered": covered}


def truth_table(rows: Sequence[Row], notes: Sequence[str] = (), digits: int = 4) -> Table:
    if not rows:
        return no_table(TITLE, "No group of these data was simulated from the model that is estimated here.")
    return Table(TITLE, rows, [NOTE, *notes], digits)
