"""A sample of firms' histories, and the moments that it gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.disclosure.dominance import top_two_share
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


@dataclass(frozen=True)
class Sample:
    """Firms, and the industries within which they are compared, if any."""

    plain: Histories
    industry: IntArray | None
    rules: Rules
    places: IntArray = field(default_factory=lambda: np.arange(0))
    """Each firm's number in the panel, if that is known."""

    def only(self, firms: BoolArray | IntArray) -> "Sample":
        industry = None if self.industry is None else self.industry[firms]
        return Sample(
            self.plain.only(firms), industry, self.rules, self.places[firms] if len(self.places) else self.places
        )

    def without_last_years(self, years: int = 1) -> "Sample":
        return replace(self, plain=replace(self.plain, ends=self.plain.ends - years))

    @cached_property
    def _in_cells(self) -> tuple[Histories, int]:
        if self.industry is None:
            return self.plain, 0
        return within_industries(self.plain, self.industry, self.rules.min_cell)

    def in_cells(self) -> tuple[Histories, int]:
        return self._in_cells

    def scatter(self) -> Scatter:
        """Up to the oldest age that enough firms reach."""
        whole = scatter_of(self.in_cells()[0])
        return whole.up_to(usable_ages(whole, self.rules.min_firms))

    def _shock_factors(self, scatter: Scatter) -> FloatArray:
        return shock_factors(self.in_cells()[0], unrestricted_covariance(scatter))

    def unrestricted(self, scatter: Scatter, *, is_weighted: bool = False) -> Unrestricted:
        """`is_weighted` says that the scatter's surprises were weighted by the inverse chance of survival."""
        histories, covariance = self.in_cells()[0], unrestricted_covariance(scatter)
        weights = survival_weights(histories, scatter.ages) if is_weighted else None
        return Unrestricted(scatter, covariance, score_variance(histories, covariance, weights))

    def dominance(self, ages: int) -> FloatArray:
        patterns, pattern = self.plain.patterns()

        shares = np.zeros((len(patterns), ages))
        for number in range(len(patterns)):
            firms = np.flatnonzero(pattern == number)
            for age in range(ages):
                firms = firms[self.plain.ends[firms] > age]
                shares[number, age] = top_two_share(np.exp(self.plain.sizes[firms, age]))
        return shares
