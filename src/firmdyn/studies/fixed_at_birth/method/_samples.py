"""A sample of firms' histories, and the moments that it gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.studies.fixed_at_birth.method._controls import Design
from firmdyn.studies.fixed_at_birth.method._observed import Effects, estimate_effects, net_of
from firmdyn.studies.fixed_at_birth.method._shock_sizes import shock_factors, survival_weights
from firmdyn.studies.fixed_at_birth.method.histories import Histories, scatter_of, score_variance, within_industries
from firmdyn.studies.fixed_at_birth.method.likelihood import Scatter
from firmdyn.studies.fixed_at_birth.method.unrestricted import Unrestricted, unrestricted_covariance, usable_ages

Choice = bool | Literal["detect"]


@dataclass(frozen=True)
class Rules:
    """The settings that shape a sample."""

    age: int = 10
    max_age: int = 15
    min_firms: int = 30
    min_cell: int = 5
    industry_effects: bool = True
    part_years: Choice = "detect"
    threshold: Choice = "detect"
    shocks_by_size: Choice = "detect"
    stocks: Sequence[str] = ()
    cohort_bands: int | Sequence[int] | None = None
    controls: Sequence[str] = ()
    weights: str | None = None


@dataclass(frozen=True)
class Sample:
    """Firms, and the industries within which they are compared, if any."""

    plain: Histories
    industry: IntArray | None
    rules: Rules
    places: IntArray = field(default_factory=lambda: np.arange(0))
    """Each firm's number in the panel, if that is known."""
    design: Design | None = None
    """The characteristics of all the panel's firms, if there are controls."""
    effects: Effects | None = None
    """With these, the moments are of sizes less what the characteristics predict."""
    _longer: "tuple[Sample, int] | None" = field(default=None, init=False, repr=False, compare=False)
    """The sample that this one shortens by some years, and whose sums it shares. A changed copy does not inherit it."""

    def only(self, firms: BoolArray | IntArray) -> "Sample":
        industry = None if self.industry is None else self.industry[firms]
        places = self.places[firms] if len(self.places) else self.places
        return replace(self, plain=self.plain.only(firms), industry=industry, places=places)

    def without_last_years(self, years: int = 1) -> "Sample":
        shorter = replace(self, plain=replace(self.plain, ends=self.plain.ends - years))
        vars(shorter)["_longer"] = self, years
        return shorter

    @cached_property
    def _in_cells(self) -> tuple[Histories, int]:
        if self._longer:
            histories, pooled = self._longer[0].in_cells()
            return histories._shortened(self._longer[1]), pooled
        if self.industry is None:
            return self.plain, 0
        return within_industries(self.plain, self.industry, self.rules.min_cell)

    def in_cells(self) -> tuple[Histories, int]:
        return self._in_cells

    @cached_property
    def _net(self) -> Histories:
        """The histories in their cells, less what the characteristics predict."""
        if self.design is None or self.effects is None:
            return self.in_cells()[0]
        if self._longer:
            return self._longer[0]._net._shortened(self._longer[1])
        return net_of(self.in_cells()[0], self.design.matrix[self.places], self.effects.coefficients)

    def _estimate_effects(self) -> Effects | None:
        if self.design is None:
            return None
        return estimate_effects(self.in_cells()[0], self.design, self.design.matrix[self.places], self.rules.min_firms)

    def _usable(self, scatter: Scatter) -> Scatter:
        if self.effects is not None:
            scatter = scatter.up_to(len(self.effects.kept_freedom))
            scatter = replace(scatter, freedom=scatter.freedom * self.effects.kept_freedom[: scatter.ages])
        return scatter.up_to(usable_ages(scatter, self.rules.min_firms))

    def scatter(self) -> Scatter:
        """Up to the oldest age that enough firms reach."""
        return self._usable(scatter_of(self._net))

    @cached_property
    def _survival_weights(self) -> FloatArray:
        return survival_weights(self.in_cells()[0], self.plain.sizes.shape[1])

    def _shock_factors(self, scatter: Scatter) -> FloatArray:
        return shock_factors(self._net, unrestricted_covariance(scatter), self._survival_weights)

    def unrestricted(self, scatter: Scatter, *, is_weighted: bool = False) -> Unrestricted:
        """`is_weighted` says that the scatter's surprises were weighted by the inverse chance of survival."""
        covariance, weights = unrestricted_covariance(scatter), self._survival_weights if is_weighted else None
        return Unrestricted(scatter, covariance, score_variance(self._net, covariance, weights))

    def dominance(self, ages: int) -> FloatArray:
        """By pattern and age, the share of the two largest firms in the sizes of all that reach the age."""
        whole, years = self._longer or (self, 0)
        levels, age = whole.plain._levels, np.arange(ages)
        total, *largest = levels.transpose(2, 0, 1, 3)[:, :, np.minimum(age + years, levels.shape[1] - 1), age]
        return np.divide(sum(largest), total, out=np.zeros_like(total), where=total > 0)
