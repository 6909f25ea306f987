"""The table of estimates for every group, from the sums."""

import itertools
import math
from collections.abc import Iterator

import pandas as pd

from firmdyn.core.status import Status, joined
from firmdyn.inference.bootstrap import with_bootstrap
from firmdyn.inference.estimates import OK, Estimate, estimates_frame, share_interval
from firmdyn.panel.births.estimates import status_of
from firmdyn.panel.births.verdict import Entry
from firmdyn.panel.groups import EVERYONE
from firmdyn.studies.demography.method._by_class import by_class, survival, transitions
from firmdyn.studies.demography.method._by_year import by_year, gazelles_by_cohort, over_the_years
from firmdyn.studies.demography.method._sums import Statistic, Sums, sums_by_group

_NO_FIRMS = Status.NOT_AVAILABLE.because("no firm of this kind is seen")
_OF_BIRTHS = ("births", "entry_rate", "survival", "gazelles", "jobs_of_births", "size_at_birth")
"""How the names of the statistics begin that take a first appearance for a birth."""


def _statistics(sums: Sums) -> Iterator[Statistic]:
    parts = (over_the_years, by_year, by_class, survival, gazelles_by_cohort, transitions)
    return itertools.chain.from_iterable(part(sums) for part in parts)


def _term(statistic: Statistic) -> str:
    return f"{statistic.name}.{statistic.place}" if statistic.place else statistic.name


def _estimate(group: str, found: Statistic, firms: int, of_births: str) -> Estimate:
    """`of_births` is the status that the verdict on entry gives to what rests on births."""
    rests_on_births = found.name.startswith(_OF_BIRTHS) or found.model in ("by_age", "by_cohort")
    faults = [found.status, of_births if rests_on_births else OK]
    status = joined(fault for fault in faults if fault != OK)
    status = _NO_FIRMS if math.isnan(found.value) and status == OK else status
    low, high = share_interval(found.value, found.std_error) if found.std_error >= 0 else (math.nan, math.nan)
    return Estimate(group, found.model, _term(found), found.value, found.std_error, low, high, firms, status)


def fit_groups(sums: pd.DataFrame, entry: Entry) -> pd.DataFrame:
    """The estimates. Each term is the column `statistic` followed by the column `place`, which is its year or class."""
    frames, of_births = [], status_of(entry)
    is_weighted = bool(sums.loc[sums["sum"] == "is_weighted", "value"].iloc[0])
    for group, own in sums_by_group(sums).items():
        found, firms = list(_statistics(own)), int(own.values["firms", EVERYONE, "firms"])
        frame = estimates_frame(_estimate(group, one, firms, of_births) for one in found)
        labels = {"statistic": [one.name for one in found], "place": [one.place for one in found]}
        frames.append(frame.assign(**labels, measure=own.measure, is_weighted=is_weighted))
    return with_bootstrap(pd.concat(frames, ignore_index=True), pd.DataFrame())
