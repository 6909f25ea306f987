"""What the economy is calibrated to (section 3.3.1): autocovariances, and mean size and exit by age."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from firmdyn.arrays import FloatArray
from firmdyn.errors import EstimationError
from firmdyn.studies.pugsley_sedlacek_sterk.groups import distance_for
from firmdyn.studies.pugsley_sedlacek_sterk.moments import PanelMoments, split_moments
from firmdyn.studies.pugsley_sedlacek_sterk.structural.cohort import Cohort


@dataclass(frozen=True)
class Targets:
    """`profiles` has one row for each band of ages: first_age, last_age, mean_size and exit_rate."""

    moments: PanelMoments
    profiles: pd.DataFrame

    def check(self) -> None:
        """Refuse targets that cannot pin the economy down."""
        distance_for(self.moments, "restricted3")  # the economy's own process
        if min(self.profiles["mean_size"].count(), self.profiles["exit_rate"].count()) < 2:
            raise EstimationError("no profiles: it needs mean size and exit at two ages or more; set `profiles`")
        if not (self.profiles["exit_rate"] > 0).any():
            raise EstimationError("no exit: no firm leaves this panel; set `profiles` to take exit from a file")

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
