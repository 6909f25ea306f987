"""The recovery table, which sets the estimates from simulated data beside the true values."""

from firmdyn.panel.groups import EVERYONE
from firmdyn.report.context import Context
from firmdyn.report.recovery import beside_truth, truth_table
from firmdyn.report.table import Row, Table
from firmdyn.studies.lentz_mortensen.exhibits.labels import label
from firmdyn.studies.lentz_mortensen.exhibits.lookup import Lookup
from firmdyn.studies.lentz_mortensen.exhibits.notes import draws_note
from firmdyn.studies.lentz_mortensen.method.printed import printed_parameters
from firmdyn.studies.lentz_mortensen.method.steady_state import solve
from firmdyn.studies.lentz_mortensen.method.terms import FITTED, MAIN_TERMS
from firmdyn.studies.lentz_mortensen.model import GIVEN


def recovery_table(found: Lookup, context: Context) -> Table:
    """Build the recovery table.

    If three industries were simulated, their pooled group is left out: it is no steady state, so it has no true values.
    """
    if context.simulation is None:
        return truth_table([])
    rows: list[Row] = []
    for group in found.groups:
        if group in context.published["groups"] and (group == EVERYONE) != context.simulation["industries"]:
            state = solve(printed_parameters(context.published, group))
            truth, estimated = state.terms(), [term for term in state.parameters.terms() if term not in GIVEN]
            rows += [
                {"Group": group, "Term": label(term), **beside_truth(found.with_both(group, FITTED, term), truth[term])}
                for term in (*MAIN_TERMS, *estimated)
            ]
    return truth_table(rows, [draws_note(found, found.lead, found.estimates[found.estimates["model"] == FITTED])])
