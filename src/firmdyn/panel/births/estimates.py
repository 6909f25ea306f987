"""What the verdict on a panel's births means for the estimates of any study."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from firmdyn.core._findings import Weight
from firmdyn.core.status import Status, joined
from firmdyn.inference.estimates import OK, SHARE, Estimate, estimates_frame
from firmdyn.panel.births.verdict import Entry

AT_BIRTH = (SHARE, "floor.", "survivor_share.", "twin_share.", "variance_ratio", "conditional_variance_ratio")
"""The prefixes of the terms that compare differences at birth with later ones."""
AGE_GROUP = r"(?:^|, )age \d"
"""A pattern that matches the name of a group that is defined by the firms' ages."""
MODEL, TERM = "entry", "confirmed_as_birth"
"""The model and term of the row that each group gets where first appearances are taken as births.

Its estimate is 1 if the user has confirmed that, and otherwise 0.
"""


def status_of(entry: Entry) -> str:
    """Return the status that the verdict on births gives to a share at birth."""
    return Status.ENTRY_MAY_NOT_BE_BIRTH.because(entry.doubt) if entry.doubt else OK


def distortions(entry: Entry, sizes: Collection[str] | None = None) -> list[str]:
    """The statuses that the checks' findings give to a share at birth, for a study of these sizes or of any."""
    labels = {Weight.WITHHOLDS: Status.WITHHELD, Weight.DISTORTS: Status.DISTORTED}
    return [
        label.because(one.gist)
        for weight, label in labels.items()
        for one in entry.findings
        if one.weight == weight and (sizes is None or not one.measure or one.measure in sizes)
    ]


def with_distortions(estimates: pd.DataFrame, statuses: Sequence[str], rows: pd.Series) -> pd.DataFrame:
    """Put those statuses first in the chosen rows that have a number, and blank the number if one withholds it."""
    rows = rows & estimates["estimate"].notna()
    if not statuses or not rows.any():
        return estimates
    estimates = estimates.copy()
    estimates.loc[rows, "status"] = [
        joined([*statuses, None if own == OK else own]) for own in estimates["status"][rows]
    ]
    if Status.WITHHELD.leads(statuses[0]):
        estimates.loc[rows, ["estimate", "std_error", "ci_low", "ci_high"]] = np.nan
    return estimates


def with_verdict(estimates: pd.DataFrame, entry: Entry) -> pd.DataFrame:
    """Say in the estimates what the panel's births rest on, and what the checks of the panel found against them."""
    estimates = _with_basis(estimates, entry)
    return with_distortions(estimates, distortions(entry), estimates["term"].str.startswith(AT_BIRTH))


def _with_basis(estimates: pd.DataFrame, entry: Entry) -> pd.DataFrame:
    """Add a row to each group whose estimates take first appearances as births.

    If there is evidence against that, the estimates that describe birth are blanked, and their status gives the
    evidence.
    """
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
