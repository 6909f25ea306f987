"""What a panel of the model's firms would show, computed from the distribution and so free of simulation noise."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.economy import FULL_SELECTION, Economy
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.firm import Policy, free_entry
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.grid import Demand, discretise
from firmdyn.studies.pugsley_sedlacek_sterk.settings import Timing


@dataclass(frozen=True)
class Cohort:
    """One cohort of firms, from age 0 on.

    Employment includes the mean fixed cost and not the firm's own draw, because a normal draw can be negative. Age 0 in
    the data is age `unseen_years` in the model. The method `employment` takes the model's ages, and the other public
    methods take the data's.
    """

    economy: Economy
    demand: Demand
    policy: Policy
    counts_fixed_cost: bool = True
    unseen_years: int = 0

    def timed(self, timing: Timing) -> "Cohort":
        """The same firms, as data with this timing would show them. No decision or aggregate depends on it."""
        is_printed = timing == "printed"
        return replace(self, counts_fixed_cost=is_printed, unseen_years=0 if is_printed else 1)

    def employment(self, age: int) -> FloatArray:
        variable = (self.economy.substitution - 1) * self.policy.scale * self.demand.at(age)
        return variable + self.economy.fixed_cost * self.counts_fixed_cost

    def profiles(self, oldest: int) -> tuple[FloatArray, FloatArray]:
        """Producers per entrant, and their mean employment, at ages 0 to `oldest`."""
        masses = self._masses(oldest + self.unseen_years)
        firms = np.array([mass.sum() for mass in masses])
        size = np.array([np.vdot(mass, self.employment(age)) for age, mass in enumerate(masses)]) / firms
        return firms[self.unseen_years :], size[self.unseen_years :]

    def profile_table(self, oldest: int) -> pd.DataFrame:
        """Mean size and exit rate by age, with the same columns as the profiles of a real panel."""
        firms, mean_size = self.profiles(oldest)
        ages, exit_rate = np.arange(oldest + 1), np.r_[np.nan, 1 - firms[1:] / firms[:-1]]
        return pd.DataFrame({"first_age": ages, "last_age": ages, "mean_size": mean_size, "exit_rate": exit_rate})

    def autocovariances(self, oldest: int, survive_to: int = 0) -> FloatArray:
        """The lower triangle of the autocovariances of log employment.

        Each one is among the firms that are alive at both ages and that survive to age `survive_to`.
        """
        oldest, survive_to = oldest + self.unseen_years, survive_to + self.unseen_years
        reaching = self._chances_of_reaching(survive_to)
        covariance = np.full((oldest + 1, oldest + 1), np.nan)
        # Row 0 is the mass of firms; row h + 1 is that mass times log employment at age h.
        carried = self.demand.entrants[None]
        for age in range(oldest + 1):
            size = np.log(self.employment(age))
            carried = self._survivors(carried, age)
            carried = np.concatenate([carried, carried[:1] * size])
            weight = reaching[age] if age < survive_to else np.ones_like(size)
            sums = carried.reshape(age + 2, -1) @ np.stack([weight.ravel(), (weight * size).ravel()], axis=1)
            means, products = (sums[1:] / sums[0, 0]).T
            covariance[age, : age + 1] = products - means * means[-1]
        return covariance[self.unseen_years :, self.unseen_years :]

    def _survivors(self, mass: FloatArray, age: int) -> FloatArray:
        survival = 1 - self.economy.exogenous_exit if age else 1.0
        return self.demand.advance(mass * (survival * self.policy.at(age).stay), age)

    def _masses(self, oldest: int) -> list[FloatArray]:
        masses = [self.demand.entrants]
        for age in range(oldest + 1):
            masses.append(self._survivors(masses[-1], age))
        return masses[1:]

    def _chances_of_reaching(self, target: int) -> list[FloatArray]:
        """For producers of each younger age, the chance of producing at age `target`, exogenous exit aside."""
        chances = [np.ones_like(self.demand.at(target))]
        for age in reversed(range(target)):
            chance = self.policy.at(age + 1).stay * self.demand.expect(chances[0])
            chances.insert(0, np.broadcast_to(chance, self.demand.at(age).shape))
        return chances


def cohort_of(economy: Economy, demand: Demand | None = None) -> Cohort:
    """A cohort in the economy's equilibrium."""
    demand = demand or discretise(economy)
    return Cohort(economy, demand, free_entry(economy, demand, FULL_SELECTION))
