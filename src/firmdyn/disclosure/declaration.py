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
"""The kinds of sum that several studies release. A rate reveals its two counts, so its kind is `FIRM_COUNTS`."""
Row = Mapping[str, Any]
Samples = TypeVar("Samples")


def fitted(model: str) -> str:
    """Name the kind of sum for a model's estimates, which can be subtracted only from estimates of the same model."""
    return f"estimates of {model}"


def products(age: int, earlier_age: int) -> str:
    """Name the kind of sum behind a covariance of log sizes at two ages. Its sample is the rows at the later age."""
    return f"products of logs at ages {age} and {earlier_age}"


@dataclass(frozen=True, eq=False)
class Sample:
    """The rows of the panel that enter a number."""

    name: str
    """What the output checker's files call the sample."""
    rows: RowSet
    measures: Sequence[str] = ()
    """The columns whose values enter the number. The dominance rules are applied to each."""
    sums: str | None = None
    """The kind of sum.

    Numbers of the same kind and measure can be subtracted from each other. With None, the number cannot be subtracted
    from any other.
    """
    power: int = 1
    """2 if a variance or standard deviation in levels is released, so that dominance is judged on the squares.

    It is 3 or more for a higher moment, in levels or in logs.
    """
    by_year: bool = False
    """Whether firms have several years each in the sample. Dominance in levels is then also judged on each year."""
    in_logs: bool = False
    """Whether only the logarithms of the values enter the number.

    A firm's part in it is then its squared distance from the sample's mean log size, and dominance is judged on that. A
    giant firm adds little to such a number, and a firm that collapses may add much.
    """


class Rank(IntEnum):
    """A number's priority for release.

    Where two numbers cannot both be released, the one of lower rank is kept. Ties go to the earlier study, and then to
    the larger sample.
    """

    RESULT = 0
    DESCRIPTION = 1
    CHECK = 2
    FIGURE = 3


@dataclass(frozen=True)
class Basis:
    """The samples that one released number is computed from."""

    whole: Sequence[Sample]
    """The samples of the number's whole group, widest first.

    If one of them fails a rule, the row is removed, and the group's name is not released.
    """
    part: Sequence[Sample] = ()
    """The samples that only this number uses. If one of them fails a rule, the number is suppressed."""
    counted: Sequence[RowSet] = ()
    """Any further sets of firms whose count appears in the row."""
    rank: Rank = Rank.RESULT
    freedom: float = math.inf
    """The model's residual degrees of freedom: its observations less its parameters."""
    smallest_dummy: float = math.inf
    """The fewest firms behind one of a model's dummies."""
    is_supplied: bool = False
    """Whether the row came from a file that the user supplied, so that only its group is known from the panel."""
    errors: Sequence[Sample] = ()
    """The samples behind the row's standard errors, as those of a variance are sums of fourth powers.

    If one of them fails a rule, the number stays and loses its standard errors and intervals.
    """


@dataclass(frozen=True, kw_only=True)
class Aggregate(Generic[Samples]):
    """How to screen one of a study's stored tables.

    The columns `n_firms`, `n_behind`, `top_two_share` and `freedom` are checked against the rules where the table has
    them.
    """

    basis: Callable[[Samples, Row], Basis | None] | None = None
    """A function that finds the samples behind a row. A row for which it returns None is withheld."""
    columns: Mapping[str, Callable[[Samples, Row], Basis | None]] = field(default_factory=dict)
    """A function like `basis` for each column whose samples differ from those of its row."""
    marks_gaps: bool = True
    """Whether a suppressed number in one of `columns` becomes a `Cell` marked as suppressed. If not, it becomes NaN."""
    is_modelled: bool = False
    """Whether the table follows from a whole group's fit. Its rows are then removed only if their group is."""
    is_smoothed: bool = False
    """Whether the table holds a smoothed curve.

    Each row then counts the firms near its point, and the groups add up to the group `all`.
    """
    states_shares: bool = False
    """Whether the rows' own `top_two_share` is screened too, because it covers more than their samples do."""
    counts: Collection[str] = ()
    """The columns that count firms; `count_terms` names such terms or moments. A small count is suppressed."""
    count_terms: Collection[str] = ()
    rounded: Collection[str] = ()
    """The columns from which a count can be worked out; `rounded_terms` names such terms.

    They are rounded whenever counts are.
    """
    rounded_terms: Collection[str] = ()
    share_terms: Collection[str] = ()
    """Terms that are a share of the row's firms."""
    single_values: Collection[str] = ()
    """The columns that hold a single firm's value, as a median does; `single_terms` names such terms."""
    single_terms: Collection[str] = ()
    stated: Callable[[Results, pd.DataFrame], pd.Series] | None = None
    """For moments that a user supplied: a function that gives the fewest firms that each row could reveal.

    It works from the counts in the user's file.
    """

    def named_columns(self) -> list[str]:
        return [*self.columns, *self.counts, *self.rounded, *self.single_values]


class Reader(Protocol):
    def __call__(self, table: str, columns: Sequence[str] | None = None) -> pd.DataFrame: ...


@dataclass(frozen=True)
class Run:
    """The stored results of one study on one panel. `register` is the index of that panel's rows."""

    register: PanelIndex
    results: Results
    settings: Any
    seed: int
    read: Reader
    """Reads any other of the study's stored tables, such as `sample`."""


@dataclass(frozen=True, kw_only=True)
class Release(Generic[Samples]):
    """What a study may release. A table that is not named here is withheld, with every exhibit that needs it."""

    tables: Mapping[str, Aggregate[Samples]]
    samples: Callable[[Run], Samples] | None = None
    """Finds the study's samples, which are then passed to each table's `basis`.

    Without this function, rows are screened by the counts and shares that they state.
    """
    reduced: Callable[[Results], Mapping[str, pd.DataFrame]] = lambda results: results
    """Turns the stored tables into those that are screened, where a study releases less than it stores."""
    shortfalls: Callable[[Results], Sequence[str]] = lambda results: ()
    """Says, from the screened tables, in what way they no longer give the study's answer."""
    moment_files: Callable[[Results], Mapping[str, pd.DataFrame]] = lambda results: {}
    """Builds, from the screened tables, the files of moments that a config can name as input."""
    headline: Callable[[Results], tuple[Exhibits, pd.DataFrame]] | None = None
    """The fewest exhibits and estimates that give the study's answer."""
    reference: str = ""
    """The paper in full, for the replication README."""


def dummies(*factors: ArrayLike) -> tuple[int, float]:
    """Return the number of dummies and the fewest firms behind any one. Each factor gives every firm's category."""
    counts = [np.bincount(pd.factorize(pd.Series(factor), use_na_sentinel=False)[0]) for factor in factors]
    varying = [count for count in counts if len(count) > 1]
    return sum(len(count) - 1 for count in varying), min((float(count.min()) for count in varying), default=math.inf)


def require_same(found: ArrayLike, recorded: ArrayLike, study: str) -> None:
    """Raise an error unless the values found in the panel equal those that the run stored for the sample."""
    if np.shape(found) != np.shape(recorded) or not np.allclose(found, recorded, rtol=1e-5, equal_nan=True):
        raise InputError(f"The sample of {study} does not match the panel beside it. Run the workflow again.")
