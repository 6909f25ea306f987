"""What a study declares in its `release.py`: the aggregates that may leave, and the firms behind each of their rows."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, Generic, Protocol, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from firmdyn.core.errors import InputError
from firmdyn.disclosure.panel_index import PanelIndex, RowSet
from firmdyn.report.context import Exhibits, Results

LEDGER = "dropped"
LOGS, LEVELS, FIRM_COUNTS = "sums of logs", "sums of levels", "counts"
"""The kinds of sum that several studies release. A rate gives its two counts exactly, and so is of the last kind."""
Row = Mapping[str, Any]
Samples = TypeVar("Samples")


def fitted(model: str) -> str:
    """The kind of a model's estimates, which only those of the same model can be set against."""
    return f"estimates of {model}"


def products(age: int, earlier_age: int) -> str:
    """The kind of sum behind a covariance of log sizes. Its rows are those at the later age."""
    return f"products of logs at ages {age} and {earlier_age}"


@dataclass(frozen=True, eq=False)
class Sample:
    """The rows of the panel that enter a number."""

    name: str
    """For the checker."""
    rows: RowSet
    measures: Sequence[str] = ()
    """The values that enter. Dominance is judged on each."""
    sums: str | None = None
    """Numbers of one kind and measure can be subtracted from each other. None: from no other."""
    power: int = 1
    """2 where a spread in levels is released."""
    by_year: bool = False
    """Firms have several years each, and dominance is judged on each year too."""


class Rank(IntEnum):
    """Of two numbers that cannot both leave, the lower rank stays; then the earlier study; then the larger sample."""

    RESULT = 0
    DESCRIPTION = 1
    CHECK = 2
    FIGURE = 3


@dataclass(frozen=True)
class Basis:
    """What one number rests on."""

    whole: Sequence[Sample]
    """Its group's samples, the widest first. If one fails, the row goes and takes the group's name along."""
    part: Sequence[Sample] = ()
    """Its own. If one fails, the number is suppressed."""
    counted: Sequence[RowSet] = ()
    """Any further firms whose number the row states."""
    rank: Rank = Rank.RESULT
    freedom: float = math.inf
    """A model's observations less its parameters."""
    smallest_dummy: float = math.inf
    """The fewest firms behind one of a model's dummies."""
    is_supplied: bool = False
    """The row came from the user's file, and only its group from the panel."""


@dataclass(frozen=True, kw_only=True)
class Aggregate(Generic[Samples]):
    """One stored table. Its `n_firms`, `n_behind`, `top_two_share` and `freedom` are screened where it has them."""

    basis: Callable[[Samples, Row], Basis | None] | None = None
    """A row for which it gives None is withheld."""
    columns: Mapping[str, Callable[[Samples, Row], Basis | None]] = field(default_factory=dict)
    """The same for columns that have a basis of their own."""
    marks_gaps: bool = True
    """Such a column gets a `Cell` in the place of a suppressed number, and else NaN."""
    is_modelled: bool = False
    """It follows from a whole group's fit, and goes only with the group."""
    is_smoothed: bool = False
    """Each row states the firms near its point, and the groups add up to the group `all`."""
    states_shares: bool = False
    """Its rows' `top_two_share` covers more than their samples do, and counts too."""
    counts: Collection[str] = ()
    """Columns, and `count_terms` the terms or moments, that count firms. A small count is suppressed."""
    count_terms: Collection[str] = ()
    rounded: Collection[str] = ()
    """Columns, and `rounded_terms` the terms, from which a count follows. They are rounded when counts are."""
    rounded_terms: Collection[str] = ()
    share_terms: Collection[str] = ()
    """Terms that are a share of the row's firms."""
    single_values: Collection[str] = ()
    """Columns, and `single_terms` the terms, that are one firm's value, as a median is."""
    single_terms: Collection[str] = ()
    stated: Callable[[Results, pd.DataFrame], pd.Series] | None = None
    """Where a user supplied the moments: the fewest firms that each row could give away, by the counts in the file."""

    def named_columns(self) -> list[str]:
        return [*self.columns, *self.counts, *self.rounded, *self.single_values]


class Reader(Protocol):
    def __call__(self, table: str, columns: Sequence[str] | None = None) -> pd.DataFrame: ...


@dataclass(frozen=True)
class Run:
    """What a run has recorded of one study on one panel."""

    register: PanelIndex
    results: Results
    settings: Any
    seed: int
    read: Reader
    """Any other of the study's stored tables, such as `sample`."""


@dataclass(frozen=True, kw_only=True)
class Release(Generic[Samples]):
    """No table that is not named here leaves, nor any exhibit that needs one."""

    tables: Mapping[str, Aggregate[Samples]]
    samples: Callable[[Run], Samples] | None = None
    """Finds the study's sets of firms, for each `basis`. Without it, rows are screened by what they state."""
    moment_files: Callable[[Results], Mapping[str, pd.DataFrame]] = lambda results: {}
    """From the screened tables, the files that a config can name as input."""
    headline: Callable[[Results], tuple[Exhibits, pd.DataFrame]] | None = None
    """The fewest exhibits and estimates that give the study's answer."""
    reference: str = ""
    """The paper in full, for the replication README."""


def dummies(*factors: ArrayLike) -> tuple[int, float]:
    """From each firm's level of each factor: the number of dummies, and the fewest firms behind one."""
    counts = [np.bincount(pd.factorize(pd.Series(factor), use_na_sentinel=False)[0]) for factor in factors]
    varying = [count for count in counts if len(count) > 1]
    return sum(len(count) - 1 for count in varying), min((float(count.min()) for count in varying), default=math.inf)


def require_same(found: ArrayLike, recorded: ArrayLike, study: str) -> None:
    """The panel's rows that were found for a sample must hold the values that the run recorded."""
    if np.shape(found) != np.shape(recorded) or not np.allclose(found, recorded, rtol=1e-5, equal_nan=True):
        raise InputError(f"The sample of {study} does not match the panel beside it. Run the workflow again.")
