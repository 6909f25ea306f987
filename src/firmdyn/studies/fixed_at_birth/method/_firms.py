"""A yearly panel, arranged by firm, from which each measure's samples are drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.core.errors import InputError
from firmdyn.panel._weights import firm_weights
from firmdyn.panel.births.dating import life_histories
from firmdyn.panel.firms import firm_codes, run_starts
from firmdyn.panel.groups import first_known, group_labels
from firmdyn.panel.sizes import log_sizes
from firmdyn.studies.fixed_at_birth.method._controls import Design, design_of
from firmdyn.studies.fixed_at_birth.method._grouping import band_labels, groups_of
from firmdyn.studies.fixed_at_birth.method._samples import Rules, Sample
from firmdyn.studies.fixed_at_birth.method.lives import Lives, SizesByYear, lives_of
from firmdyn.studies.fixed_at_birth.settings import _parts_of, _split_control

By = str | Sequence[str] | None


def model_name(measure: str) -> str:
    """A measure as the estimates name it. A dot would be taken for the start of a check's name."""
    return measure.replace(".", "_")


def measure_values(panel: pd.DataFrame, measure: str) -> FloatArray:
    """A column, or the ratio of two. A ratio is missing unless both are above zero."""
    columns = _parts_of(measure)
    if text := [name for name in columns if name in panel and not pd.api.types.is_numeric_dtype(panel[name])]:
        raise InputError(f"`measures` names {text[0]!r}, which holds text. Name a column of numbers.")
    log_sizes(panel.head(0), columns)  # refuses a column that the panel lacks
    above, *below = (panel[name].to_numpy(dtype=np.float64, na_value=np.nan) for name in columns)
    return np.where(above > 0, above, np.nan) / np.where(below[0] > 0, below[0], np.nan) if below else above


@dataclass(frozen=True)
class Firms:
    """Years count from the panel's first."""

    panel: pd.DataFrame
    rules: Rules
    firm: IntArray
    year: IntArray
    birth: FloatArray
    first_year: int
    groups: dict[str, IntArray]
    industry: IntArray | None
    """Each firm's industry, if firms are compared within industries."""
    weights: FloatArray | None

    @classmethod
    def of(cls, panel: pd.DataFrame, by: By, rules: Rules) -> "Firms":
        first_year, lives = int(panel["year"].min()), life_histories(panel)
        birth = lives["birth_year"].mask(lives["entered_by_change"]).to_numpy()
        firm, year = firm_codes(panel).astype(np.int32), (panel["year"].to_numpy() - first_year).astype(np.int16)
        labels = group_labels(panel, by).iloc[run_starts(firm)] if by else None
        bands = industry = None
        if rules.cohort_bands:
            last_old_enough = first_year + int(year.max()) - rules.age - 1
            bands = band_labels(np.where(birth >= first_year, birth, np.nan), rules.cohort_bands, last_old_enough)
        # As a control, industry has a part in the variance, which comparing firms within it would remove.
        is_control = "industry" in (_split_control(control)[1] for control in rules.controls)
        if rules.industry_effects and "industry" in panel and not is_control:
            industry = pd.factorize(first_known(panel, "industry"), use_na_sentinel=False)[0]
        weights = firm_weights(panel, rules.weights) if rules.weights else None
        groups = groups_of(len(birth), labels, bands)
        return cls(panel, rules, firm, year, birth - first_year, first_year, groups, industry, weights)

    @cached_property
    def first_rows(self) -> IntArray:
        return run_starts(self.firm)

    def names(self) -> pd.Index:
        return pd.Index(self.panel["firm"].iloc[self.first_rows].astype("str"))

    def rows(self, measure: str) -> SizesByYear:
        return SizesByYear(self.firm, self.year, measure_values(self.panel, measure), self.birth)

    def lives(self, rows: SizesByYear, *, from_birth: bool) -> Lives:
        lives = lives_of(rows, self.rules.max_age, from_birth=from_birth)
        if self.weights is None:
            return lives
        counts = self.weights > 0
        histories = replace(lives.histories, weights=self.weights, ends=lives.histories.ends * counts)
        rows_left = {**lives.rows_left, "A weight of zero": list(lives.rows_left.values())[-1] * counts}
        return replace(lives, histories=histories, rows_left=rows_left)

    def design(self, lives: Lives) -> Design | None:
        controls = self.rules.controls
        return design_of(self.panel, controls, self.first_rows, lives.histories.ends > 0) if controls else None

    def sample(self, lives: Lives, group: str, design: Design | None = None) -> Sample:
        """The group's firms that have a history."""
        firms, industry = self.groups[group], self.industry
        firms = firms[lives.histories.ends[firms] > 0]
        has_several = industry is not None and len(np.unique(industry[firms])) > 1
        everyone = np.arange(len(lives.histories.ends))
        return Sample(lives.histories, industry if has_several else None, self.rules, everyone, design).only(firms)
