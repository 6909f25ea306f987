"""The months for which the files hold nearly every return."""

import numpy as np
import pandas as pd

from firmdyn.core.errors import InputError
from firmdyn.studies.abbring_campbell.method.texas.options import Steps
from firmdyn.studies.abbring_campbell.method.texas.read import month_name


def _number(month: str) -> int:
    return 12 * int(month[:4]) + int(month[5:]) - 1


def complete_months(settled: pd.DataFrame, options: Steps) -> tuple[range, list[int]]:
    """The longest run of complete months, and the complete months outside it. A tie goes to the latest run."""
    permits = settled["month"].value_counts()
    permits = permits.reindex(range(permits.index.min(), permits.index.max() + 1), fill_value=0)
    around = permits.rolling(5, center=True, min_periods=1).max()
    # The square root allows for chance in a small extract. Stray old returns agree with each other, but are few.
    complete = (permits >= options.complete_share * around - np.sqrt(around)) & (permits > permits.max() / 4)
    months = permits.index[complete].to_numpy()
    first, last = _number(options.first_month or "0000-01"), _number(options.last_month or "9999-12")
    chosen = months[(months >= first) & (months <= last)]
    if not len(chosen):
        raise InputError(
            f"No complete month lies from `first_month` to `last_month`. "
            f"The returns are complete from {month_name(months[0])} to {month_name(months[-1])}: choose among those."
        )
    run = max(reversed(np.split(chosen, np.flatnonzero(np.diff(chosen) > 1) + 1)), key=len)
    return range(run[0], run[-1] + 1), sorted(set(chosen.tolist()) - set(run.tolist()))
