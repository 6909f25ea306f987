"""Running every check of how a panel was put together."""

import math
from collections.abc import Iterable

import pandas as pd

from firmdyn.core._findings import CHECKS, Finding
from firmdyn.core.columns import _FURTHER
from firmdyn.core.errors import InputError
from firmdyn.panel._checks import fate, units, unmeasured
from firmdyn.panel._checks.histories import Rows, Size
from firmdyn.panel._weights import representative_rows
from firmdyn.panel.firms import firm_codes
from firmdyn.panel.life import ACTIVITIES
from firmdyn.panel.yearly import as_yearly

MOST_ROWS = 150_000
"""A panel with more rows than this is judged on every second firm, or every third, and so on."""
OF_ONE_SIZE = (fate.size_cut, unmeasured.repeats, unmeasured.interpolated, unmeasured.imputed, unmeasured.capped)


def _some_firms(panel: pd.DataFrame) -> Rows:
    every = math.ceil(len(panel) / (MOST_ROWS * (12 if "month" in panel else 1))) or 1
    kept = representative_rows(panel) & (firm_codes(panel) % every == 0)
    return Rows(as_yearly(panel[kept].reset_index(drop=True)), every)


def notice(panel: pd.DataFrame, *, entry_is_open: bool = False) -> tuple[Finding, ...]:
    """What the checks find in the panel's two main sizes, other than what the user has accepted.

    `entry_is_open` says that first appearances are taken as births without the user's word for it.
    """
    if (accepted := set(panel.attrs.get(_FURTHER, {}).get("accepted", ()))) >= set(CHECKS):
        return ()
    try:
        rows = _some_firms(panel)
    except InputError:  # the study that needs whole years says what is wrong with them
        return ()
    if rows.frame.empty:
        return ()
    sizes = [Size(rows, name) for name in ACTIVITIES if name in rows.frame and (rows.frame[name] > 0).any()][:2]
    found = [check(size) for size in sizes for check in OF_ONE_SIZE] + (units.mixed_units(sizes) if sizes else [])
    # Frozen histories hide exits, and a file without exits has no early ones. Only the cause is named.
    if not any(one and one.name == "frozen" for one in found):
        found.insert(0, fate.no_early_exit(rows) or fate.no_exit(rows))
    if entry_is_open and sizes:
        found.append(fate.grown_entrants(max(sizes, key=lambda size: (size.values > 0).sum())))
    return tuple(one for one in found if one and one.name not in accepted)


def has_lower_cap(findings: Iterable[Finding]) -> bool:
    """Whether the smallest sizes were raised to a cap. That looks like a threshold, but leaves no firm out."""
    return any(one.name == "capped" and "bottom" in one.gist for one in findings)
