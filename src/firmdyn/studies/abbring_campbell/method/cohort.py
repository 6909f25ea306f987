"""One group of the sample, as the estimators take it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status
from firmdyn.disclosure.dominance import top_two_share
from firmdyn.inference.seeds import stream
from firmdyn.panel.groups import split_groups
from firmdyn.studies.abbring_campbell.method.histories import Histories
from firmdyn.studies.abbring_campbell.model import FEWEST_FIRMS
from firmdyn.studies.abbring_campbell.settings import STUDY


@dataclass(frozen=True)
class Cohort:
    group: str
    histories: Histories
    sizes: FloatArray
    """Sizes in levels, by firm and age like `histories.sales`, but with zeros after a firm's last period."""
    followed: IntArray
    """The periods for which each firm could have been seen."""
    births: int
    """The number of firms seen from birth, before any subsample was drawn."""
    periods_in_year: int
    starts: IntArray = field(default_factory=lambda: np.arange(0))
    """Each firm's first row in the sample, if that is known."""

    def __len__(self) -> int:
        return len(self.histories)

    def at_most(self, firms: int | None, seed: int) -> "Cohort":
        """This cohort, or a random sample of it if it is too large."""
        if firms is None or len(self) <= firms:
            return self
        kept = np.sort(stream(seed, STUDY, "subsample", self.group).permutation(len(self))[:firms])
        own = self.histories.take(kept), self.sizes[kept], self.followed[kept]
        starts = self.starts[kept] if len(self.starts) else self.starts
        return Cohort(self.group, *own, self.births, self.periods_in_year, starts)

    def up_to(self, horizon: int, min_firms: int, ages: int = 1) -> Histories:
        """The histories up to the horizon, if there are enough of them and they span enough ages."""
        if not len(self):
            raise EstimationError(
                Status.NO_COHORT.because("no firm is seen from its birth. The sample's table says what was dropped")
            )
        if len(self) < min_firms:
            raise EstimationError(
                Status.TOO_FEW_FIRMS.because(f"{len(self)} are seen from birth, and `min_firms` is {min_firms}")
            )
        histories = self.histories.cut(horizon)
        if histories.horizon < ages:
            raise EstimationError(
                Status.TOO_SHORT.because(f"fewer than {FEWEST_FIRMS} firms are seen for {ages} periods from birth")
            )
        return histories

    def basis(self, age: int | None = None, among: BoolArray | None = None) -> tuple[int, float]:
        """For disclosure control: the number of firms at an age (or at any age), and the two largest firms' share."""
        sizes = self.sizes.sum(axis=1) if age is None else self.sizes[:, age - 1]
        sizes = sizes if among is None else sizes[among]
        return int((sizes > 0).sum()), top_two_share(sizes)


def _cohort(group: str, rows: pd.DataFrame, periods_in_year: int) -> Cohort:
    ages = rows["age"].to_numpy(dtype=np.int64)
    born = ages == 1
    codes, shape = np.cumsum(born) - 1, (int(born.sum()), ages.max(initial=0))
    sales, sizes = np.full(shape, np.nan), np.zeros(shape)
    sales[codes, ages - 1], sizes[codes, ages - 1] = rows["log_sales"], rows["size"]
    fates, followed = (rows[name].to_numpy(dtype=np.int64)[born] for name in ("fate", "followed"))
    histories = Histories(sales, np.bincount(codes).astype(np.int64), fates)
    return Cohort(group, histories, sizes, followed, shape[0], periods_in_year, rows.index.to_numpy()[born])


def cohorts(sample: pd.DataFrame, ledger: pd.DataFrame, *, seed: int, max_firms: int | None) -> Iterator[Cohort]:
    """Every group in the ledger, even one that has no firm left."""
    groups, periods_in_year = dict(split_groups(sample)), 12 if (ledger["period"] == "month").any() else 1
    for group in ledger["group"].unique():
        yield _cohort(group, groups.get(group, sample.iloc[:0]), periods_in_year).at_most(max_firms, seed)
