"""All the firms of a panel, one row each, from which each measure's samples are drawn."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.panel._blocks import Blocks
from firmdyn.panel._outline import Outline
from firmdyn.panel.groups import group_labels
from firmdyn.studies.fixed_at_birth.method._controls import Design, design_of
from firmdyn.studies.fixed_at_birth.method._following import By, Following, covered_in, outline_for
from firmdyn.studies.fixed_at_birth.method._grouping import band_labels, groups_of
from firmdyn.studies.fixed_at_birth.method._samples import Rules, Sample
from firmdyn.studies.fixed_at_birth.method.lives import _COUNTS, _Paths
from firmdyn.studies.fixed_at_birth.settings import chosen_measures, sizes_to_read


def model_name(measure: str) -> str:
    """A measure as the estimates name it. A dot would be taken for the start of a check's name."""
    return measure.replace(".", "_")


@dataclass(frozen=True)
class Firms:
    """Years count from the panel's first."""

    columns: Sequence[str]
    """Those of the tables that `Following` gives."""
    column: Callable[[str], pd.Series]
    """Gives one of them for all blocks together, so that only one measure need be in memory at a time."""
    outline: Outline
    rules: Rules
    by: By = None
    asked_for: Collection[str] | None = None
    """The setting `measures`."""

    @classmethod
    def of(
        cls, panel: pd.DataFrame | Blocks, *, measures: Collection[str] | None = None, by: By = None, **settings: Any
    ) -> "Firms":
        """`settings` are `Rules`."""
        blocks, rules = panel if isinstance(panel, Blocks) else Blocks.whole(panel), Rules(**settings)
        shared = {field.name: vars(rules)[field.name] for field in fields(Following) if field.name in vars(rules)}
        outline = outline_for(blocks, measures)
        tables = list(Following(measures, by, **shared).tables(blocks, outline))

        def column(name: str) -> pd.Series:
            return pd.concat([table[name] for table in tables], ignore_index=True)

        return cls(list(tables[0]), column, outline, rules, by, measures)

    @property
    def first_year(self) -> int:
        return int(self.outline.years[0])

    @property
    def last_year(self) -> int:
        return len(self.outline.years) - 1

    @cached_property
    def _followed(self) -> list[str]:
        return [name.removeprefix("logs:") for name in self.columns if name.startswith("logs:")]

    @property
    def measures(self) -> list[str]:
        """Those to fit."""
        return chosen_measures(self._followed, self.asked_for)

    @property
    def standard_sizes(self) -> list[str]:
        """Those in which a threshold would show."""
        return sizes_to_read(self._followed, self.measures)

    @cached_property
    def birth(self) -> FloatArray:
        return self.column("birth").to_numpy(dtype=np.float32)

    @cached_property
    def groups(self) -> dict[str, IntArray]:
        birth, labels, bands = self.birth, None, None
        if self.by:
            names = [self.by] if isinstance(self.by, str) else self.by
            values = {str(place): self.column(f"by:{name}") for place, name in enumerate(names)}
            labels = group_labels(pd.DataFrame({"firm": np.arange(len(birth), dtype=np.int32), **values}), list(values))
        if self.rules.cohort_bands:
            years, last_old_enough = self.first_year + birth, self.first_year + self.last_year - self.rules.age - 1
            bands = band_labels(np.where(birth >= 0, years, np.nan), self.rules.cohort_bands, last_old_enough)
        return groups_of(len(birth), labels, bands)

    @cached_property
    def industry(self) -> IntArray | None:
        """Each firm's industry, if firms are compared within industries."""
        return pd.factorize(self.column("industry"), use_na_sentinel=False)[0] if "industry" in self.columns else None

    def zero_years(self, measure: str) -> IntArray:
        """Each firm's years with a size of zero, from its birth to the oldest age."""
        name = f"zeros:{measure}"
        return self.column(name).to_numpy() if name in self.columns else np.zeros(len(self.birth), dtype=np.int16)

    def lives(self, measure: str, *, from_birth: bool) -> _Paths:
        columns = {what: self.column(f"{what}:{measure}").to_numpy() for what in ("cohort", "ends", *_COUNTS)}
        lists = pa.chunked_array(pa.array(self.column(f"logs:{measure}")))
        columns["logs"] = np.concatenate([np.asarray(chunk.flatten()) for chunk in lists.chunks])
        paths = _Paths.of(columns, covered_in(self.outline, measure), self.rules.max_age)
        paths = paths.from_birth(self.birth) if from_birth else paths
        return paths.weighted(self.column("weight").to_numpy()) if self.rules.weights else paths

    def design(self, lives: _Paths) -> Design | None:
        return design_of(self.column, self.rules.controls, lives.ends > 0) if self.rules.controls else None

    def sample(self, lives: _Paths, group: str, design: Design | None = None) -> Sample:
        """The group's firms that have a history."""
        firms = self.groups[group]
        firms = firms[lives.ends[firms] > 0]
        industry = None if self.industry is None else self.industry[firms]
        has_several = industry is not None and (industry != industry[:1]).any()
        return Sample(lives.histories(firms), industry if has_several else None, self.rules, firms, design)
