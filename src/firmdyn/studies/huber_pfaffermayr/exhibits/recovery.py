"""The recovery table, which sets the estimates from simulated data beside the true values."""

from firmdyn.report.context import Context
from firmdyn.report.recovery import beside_truth, truth_table
from firmdyn.report.table import Table
from firmdyn.studies.huber_pfaffermayr.exhibits.lookup import Lookup
from firmdyn.studies.huber_pfaffermayr.method._printed import sector_cohorts
from firmdyn.studies.huber_pfaffermayr.model import PARAMETERS
from firmdyn.studies.huber_pfaffermayr.sample import age_labels
from firmdyn.studies.huber_pfaffermayr.settings import AGE_GROUPS, Settings

OTHER_SETTINGS = (
    "These settings do not estimate the simulated values. That takes `years: 2`, `size_classes: []`, and the defaults "
    "of `by`, `controls`, `age_groups` and `age_at`. With `sectors: true` it takes `by: sector`."
)


def recovery_table(found: Lookup, context: Context) -> Table:
    """Build the recovery table for the age groups that coincide with a cohort of the simulation."""
    if context.simulation is None:
        return truth_table([])
    truths = dict(zip(age_labels(AGE_GROUPS), context.published["cohorts"], strict=False))
    if has_sectors := context.simulation.get("sectors"):
        truths = {cohort["group"]: cohort for cohort in sector_cohorts(context.published)}
    rows = [
        {"Group": group, "Term": term, **beside_truth(found.with_interval(group, "gmm", term), truth[term])}
        for group, truth in truths.items()
        for term in PARAMETERS
        if (group, "gmm", term) in found
    ]
    matching = Settings(size_classes=[]).model_dump(include={"by", "age_groups", "age_at", "size_classes", "controls"})
    matching["by"] = "sector" if has_sectors else matching["by"]
    matches = context.simulation["years"] == 2 and all(context.settings[key] == matching[key] for key in matching)
    return truth_table(rows, [] if matches else [OTHER_SETTINGS], digits=5)
