"""One row for each firm and year in which the firm's growth to the next year is known."""

import numpy as np
import pandas as pd

from firmdyn.panel.cohorts import with_ages
from firmdyn.panel.firms import firm_codes
from firmdyn.panel.groups import group_labels
from firmdyn.panel.sizes import log_sizes
from firmdyn.panel.trim import Rule, trim_groups
from firmdyn.panel.yearly import as_yearly


def build_sample(panel: pd.DataFrame, *, by: str | None = None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The sample, and the ledger of what each rule dropped."""
    panel = with_ages(as_yearly(panel))
    size = log_sizes(panel, ["employment"])[0]["employment"]
    goes_on = (np.diff(firm_codes(panel), append=-1) == 0) & (panel["year"].diff(-1) == -1)
    rows = panel[["firm", "year"]].assign(
        group=group_labels(panel, by), size=size, age=np.log1p(panel["age"]), growth=-size.diff(-1).where(goes_on)
    )
    rules: dict[str, Rule] = {
        "Employment is missing, zero or less": lambda left: left["size"].isna(),
        "The next year has no employment": lambda left: left["growth"].isna(),
        "Age is unknown": lambda left: left["age"].isna(),
    }
    return trim_groups(rows, rules, "gibrat")
