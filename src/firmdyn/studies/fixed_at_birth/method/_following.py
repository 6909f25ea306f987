"""The pass over the rows, a block of firms at a time. It gives a table with one row for each firm.

A column that belongs to a measure or a control is named `<what>:<name>`, such as `logs:employment`.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import InputError
from firmdyn.panel._blocks import Block, Blocks
from firmdyn.panel._outline import Outline, outline_of
from firmdyn.panel._weights import firm_weights
from firmdyn.panel.births.dating import life_histories
from firmdyn.panel.firms import firm_codes, run_starts
from firmdyn.panel.groups import first_known, group_labels
from firmdyn.panel.sizes import log_sizes
from firmdyn.studies.fixed_at_birth.method import _zero_years
from firmdyn.studies.fixed_at_birth.method._controls import at_birth
from firmdyn.studies.fixed_at_birth.method.lives import SizesByYear, _covered_by, _followed
from firmdyn.studies.fixed_at_birth.settings import (
    STUDY,
    _parts_of,
    _split_control,
    chosen_measures,
    lacks,
    sizes_to_read,
)

By = str | Sequence[str] | None
IN_WORKERS, WITH_ZEROS = "employment", "employment/zeros/as one"
"""The second names the histories in which a zero counts as one worker. No measure can have two slashes."""


def measure_values(panel: pd.DataFrame, measure: str) -> FloatArray:
    """A column, or the ratio of two. A ratio is missing unless both are above zero."""
    columns = _parts_of(measure)
    if text := [name for name in columns if name in panel and not pd.api.types.is_numeric_dtype(panel[name])]:
        raise InputError(f"`measures` names {text[0]!r}, which holds text. Name a column of numbers.")
    log_sizes(panel.head(0), columns)  # refuses a column that the panel lacks
    above, *below = (panel[name].to_numpy(dtype=np.float64, na_value=np.nan) for name in columns)
    return np.where(above > 0, above, np.nan) / np.where(below[0] > 0, below[0], np.nan) if below else above


def _to_follow(panel: pd.DataFrame, measures: Collection[str] | None) -> list[str]:
    """The measures to fit, and the sizes in which a threshold would show."""
    if not (chosen := chosen_measures(panel.columns, measures)):
        raise InputError(f"{STUDY} needs {lacks(panel.columns)}. Name one with --column employment=THEIRS.")
    return list(dict.fromkeys([*chosen, *sizes_to_read(panel.columns, chosen)]))


def _zeros(block: Block, measure: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    # A year with no activity at all is no part of the yearly panel, so its zeros are taken from the rows as given.
    rows = block.yearly if {"month", "quarter"} & set(block.given) else block.given
    return _zero_years.zeros_in(rows.loc[measure_values(rows, measure) == 0, ["firm", "year"]], block.yearly)


def outline_for(blocks: Blocks, measures: Collection[str] | None = None) -> Outline:
    """For each measure: its sizes above zero by year, its zeros, and the smallest size of each block."""

    def counter(block: Block) -> dict[str, np.ndarray]:
        found: dict[str, np.ndarray] = {}
        year = block.yearly["year"].to_numpy()
        for measure in _to_follow(block.yearly, measures):
            sizes, zeros = measure_values(block.yearly, measure), _zeros(block, measure)
            found |= {f"positive:{measure}": year[sizes > 0], f"zeros:{measure}": zeros[1]}
            found[f"last zeros:{measure}"] = _zero_years.last_zeros(*zeros)
            found[f"smallest:{measure}"] = np.array([sizes.min(where=sizes > 0, initial=np.inf)])
        return found

    return outline_of(blocks, counter, STUDY)


def covered_in(outline: Outline, measure: str) -> np.ndarray:
    return _covered_by(outline.by_year(f"positive:{IN_WORKERS if measure == WITH_ZEROS else measure}"))


@dataclass(frozen=True)
class Following:
    """The settings that shape the table."""

    measures: Collection[str] | None = None
    by: By = None
    max_age: int = 15
    industry_effects: bool = True
    controls: Sequence[str] = ()
    weights: str | None = None

    def _paths(self, rows: SizesByYear, measure: str, outline: Outline) -> dict[str, Any]:
        columns: dict[str, Any] = _followed(rows, covered_in(outline, measure), self.max_age)
        offsets = np.r_[0, np.minimum(columns["ends"], self.max_age + 1).cumsum(dtype=np.int64)]
        columns["logs"] = pd.arrays.ArrowExtensionArray(pa.LargeListArray.from_arrays(offsets, columns["logs"]))
        return {f"{what}:{measure}": values for what, values in columns.items()}

    def _of_measure(self, block: Block, rows: SizesByYear, measure: str, outline: Outline) -> dict[str, Any]:
        columns = self._paths(rows, measure, outline)
        if outline.counts(f"zeros:{measure}").empty:
            return columns
        firm, year, is_after = _zeros(block, measure)
        is_filled = _zero_years.is_filled(outline.counts(f"last zeros:{measure}"), outline.years[-1])
        year = year - outline.years[0]
        kept = (year >= np.maximum(rows.birth[firm], 0)) & (year < len(outline.years)) & ~(is_after & is_filled)
        firm, year = firm[kept], year[kept]
        young = firm[year - rows.birth[firm] <= self.max_age]
        columns[f"zeros:{measure}"] = np.bincount(young, minlength=len(rows.birth)).astype(np.int16)
        if measure == IN_WORKERS:
            one = min(1.0, outline.counts(f"smallest:{measure}").index[0])
            columns |= self._paths(_zero_years.with_zeros_as(one, rows, firm, year), WITH_ZEROS, outline)
        return columns

    def _characteristics(self, block: Block, first_rows: np.ndarray) -> dict[str, Any]:
        panel, columns = block.yearly, {}
        for name in [self.by] if isinstance(self.by, str) else self.by or ():
            group_labels(panel.head(1), name)  # refuses a column that the panel lacks
            columns[f"by:{name}"] = first_known(panel, name).array
        controls = dict.fromkeys(_split_control(control)[1] for control in self.controls)
        # As a control, industry has a part in the variance, which comparing firms within it would remove.
        if self.industry_effects and "industry" in panel and "industry" not in controls:
            columns["industry"] = first_known(panel, "industry").array
        if self.weights:
            columns["weight"] = firm_weights(panel, self.weights, is_whole=block.is_whole)
        for name in controls:
            columns[f"control:{name}"], columns[f"varies:{name}"] = at_birth(panel, name, first_rows)
        return columns

    def _of_block(self, block: Block, outline: Outline) -> pd.DataFrame:
        panel, first_year = block.yearly, outline.years[0]
        lives, firm = life_histories(panel, _calendar=outline.calendar), firm_codes(panel)
        birth = lives["birth_year"].mask(lives["entered_by_change"]).to_numpy() - first_year
        year = (panel["year"].to_numpy() - first_year).astype(np.int16)
        columns = {"firm": lives["firm"].array, "birth": birth, **self._characteristics(block, run_starts(firm))}
        for measure in _to_follow(panel, self.measures):
            rows = SizesByYear(firm, year, measure_values(panel, measure), birth)
            columns |= self._of_measure(block, rows, measure, outline)
        return pd.DataFrame(columns, copy=False)

    def tables(self, blocks: Blocks, outline: Outline) -> Iterator[pd.DataFrame]:
        """A table for each block that has a firm. Years count from the panel's first."""
        return (self._of_block(block, outline) for block in blocks if len(block.yearly))
