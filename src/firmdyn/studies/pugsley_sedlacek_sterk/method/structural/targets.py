"""What the economy is calibrated to (section 3.3.1): autocovariances, and mean size and exit by age."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status
from firmdyn.studies.pugsley_sedlacek_sterk.groups import distance_for
from firmdyn.studies.pugsley_sedlacek_sterk.method import _misfit
from firmdyn.studies.pugsley_sedlacek_sterk.method.moments import PanelMoments, split_moments
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.cohort import Cohort

LARGEST_MISS, LARGEST_SIZE_MISS, LARGEST_EXIT_MISS = _misfit.LARGEST_MISS, 0.25, 0.05
"""An economy fits badly if a root mean squared error exceeds its limit here.

The limit for the autocovariances is a share of the variance of log size, and sampling error is allowed on top of it.
"""


@dataclass(frozen=True)
class Targets:
    """`profiles` has one row for each band of ages: first_age, last_age, mean_size and exit_rate."""

    moments: PanelMoments
    profiles: pd.DataFrame

    def check(self) -> None:
        """Refuse targets that cannot pin the economy down."""
        distance_for(self.moments, "restricted3")  # the economy's own process
        if min(self.profiles["mean_size"].count(), self.profiles["exit_rate"].count()) < 2:
            raise EstimationError(
                Status.NO_PROFILES.because("it needs mean size and exit at two ages or more; set `profiles`")
            )
        if not (self.profiles["exit_rate"] > 0).any():
            raise EstimationError(
                Status.NO_EXIT.because("no firm leaves this panel; set `profiles` to take exit from a file")
            )

    def lacks_the_young(self) -> bool:
        """Whether the targets lack size at birth or exit at age 1, which are what identify selection at entry."""
        first_age, cells = self.profiles["first_age"], self.moments.cells
        sized, exits = (first_age[self.profiles[name].notna()].min() for name in ("mean_size", "exit_rate"))
        return not (cells.earlier_age.min() == 0 and sized == 0 and exits <= 1)

    def misses(self, cohort: Cohort) -> list[str]:
        """In words, the kinds of target whose root mean squared error is too large."""
        allowed, errors = _misfit.allowed_miss(self.moments.cells), self.errors(cohort)
        limits = {"autocovariance": allowed, "size": LARGEST_SIZE_MISS, "exit": LARGEST_EXIT_MISS}
        words = {"autocovariance": "autocovariances", "size": "log mean sizes", "exit": "exit rates"}
        found = {kind: float(np.sqrt(np.mean(error**2))) for kind, error in errors.items()}
        return [f"{words[kind]} by {miss:.2f}" for kind, miss in found.items() if not miss <= limits[kind]]

    def autocovariances(self, cohort: Cohort) -> FloatArray:
        """The model's value for each cell. Its balanced panel holds the firms that reach the oldest age."""
        cells = self.moments.cells
        oldest = int(cells.age.max())
        matrix = cohort.autocovariances(oldest, survive_to=oldest if self.moments.panel == "balanced" else 0)
        return matrix[cells.age, cells.earlier_age]

    def errors(self, cohort: Cohort) -> dict[str, FloatArray]:
        """Model less data: in autocovariances, in log mean size and in exit rates."""
        first, last = (self.profiles[name].to_numpy(dtype=int) for name in ("first_age", "last_age"))
        firms, mean_size = cohort.profiles(int(last.max()))
        ages = np.arange(len(firms))
        band = (first[:, None] <= ages) & (ages <= last[:, None])
        size, exit_rate = (self.profiles[name].to_numpy(dtype=float) for name in ("mean_size", "exit_rate"))
        sized, exits = np.isfinite(size), np.isfinite(exit_rate) & (last > 0)
        older = band[exits, 1:]
        return {
            "autocovariance": self.autocovariances(cohort) - self.moments.cells.value,
            "size": np.log(band[sized] @ (firms * mean_size) / (band[sized] @ firms) / size[sized]),
            "exit": 1 - older @ firms[1:] / (older @ firms[:-1]) - exit_rate[exits],
        }


def group_targets(moments: pd.DataFrame, profiles: pd.DataFrame, panel: str = "balanced") -> list[Targets]:
    """Each group's targets: from `panel`, or from the other where a file of moments has only that one."""
    parts = sorted(split_moments(moments), key=lambda part: part.panel == panel)
    chosen = {part.group: part for part in parts}
    return [Targets(chosen[group], profiles[profiles["group"] == group]) for group in sorted(chosen)]
