"""What the verdict on a panel's births means for the estimates of any study."""

import numpy as np
import pandas as pd

from firmdyn.core.status import Status
from firmdyn.inference.estimates import OK, SHARE, Estimate, estimates_frame
from firmdyn.panel.births.verdict import Entry

AT_BIRTH = (SHARE, "floor.", "survivor_share.", "twin_share.", "variance_ratio", "conditional_variance_ratio")
"""How the terms begin that set differences at birth against later ones."""
AGE_GROUP = r"(?:^|, )age \d"
"""In the name of a group that holds firms of some ages."""
MODEL, TERM = "entry", "confirmed_as_birth"
"""Where first appearance stands for birth, each group has this row: 1 if the user has said so, and else 0."""


def status_of(entry: Entry) -> str:
    """That of a share at birth."""
    return Status.ENTRY_MAY_NOT_BE_BIRTH.because(entry.doubt) if entry.doubt else OK


def with_verdict(estimates: pd.DataFrame, entry: Entry) -> pd.DataFrame:
    """The estimates, saying where they take entry for birth. If that is in doubt, no share at birth has a number."""
    at_birth = estimates["term"].str.startswith(AT_BIRTH)
    resting = estimates[(at_birth | estimates["group"].str.contains(AGE_GROUP)) & estimates["estimate"].notna()]
    if entry.basis not in ("first appearance", "confirmed") or resting.empty:
        return estimates
    status = status_of(entry)
    largest = resting.sort_values("n_firms", ascending=False, kind="stable").drop_duplicates("group").sort_index()
    rows = estimates_frame(
        Estimate(str(group), MODEL, TERM, float(entry.basis == "confirmed"), n_firms=firms, status=status)
        for group, firms in zip(largest["group"], largest["n_firms"], strict=True)
    )
    if "top_two_share" in largest:  # the export suppresses a row that does not state it
        rows["top_two_share"] = largest["top_two_share"].to_numpy()
    if entry.doubt:
        estimates, withheld = estimates.copy(), at_birth & estimates["group"].isin(resting["group"])
        estimates.loc[withheld, ["estimate", "std_error", "ci_low", "ci_high"]] = np.nan
        estimates.loc[withheld, "status"] = status
    return pd.concat([estimates, rows], ignore_index=True)
