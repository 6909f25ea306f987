"""The table of what each step from returns to bars dropped."""

from firmdyn.report.table import Table, ledger_table
from firmdyn.studies.abbring_campbell.method.texas.bars import Bars


def steps_table(bars: Bars) -> Table:
    return Table("From tax returns to bars: what each step dropped", ledger_table(bars.ledger).rows, bars.notes)
