"""The table of estimates as the exhibits read it: any cell may be absent, and then says why."""

import math
from dataclasses import replace

import pandas as pd

from firmdyn.inference.estimates import KEY, OK
from firmdyn.panel.groups import EVERYONE
from firmdyn.report.table import Cell, Cells

FITTED, REFITTED = "fitted", "refitted"
"""Where the paper's parameters are the model `fitted`, the estimate from the paper's moments is `refitted`."""
PROFILE, LOCAL_ERROR = "substitution=", ".local_error"
MOMENT, WITH_ENTRY, MISSED = "moment.", "with_entry.", "missed_moments"


class Lookup:
    def __init__(self, estimates: pd.DataFrame) -> None:
        self.estimates, self._cells = estimates, Cells(estimates)
        self._noise = estimates.set_index(KEY).get("simulation_error", pd.Series()).to_dict()
        firms = estimates.groupby("group")["n_firms"].max()
        self.groups = sorted(firms.index, key=lambda group: (group != EVERYONE, -firms[group], group))
        """All firms first, and then from the largest group down."""
        self.firms = firms.to_dict()
        self.is_printed = bool((estimates["model"] == REFITTED).any())
        self.estimated = REFITTED if self.is_printed else FITTED
        """The model that this run estimated."""
        searched = [group for group in self.groups if self.has(group, self.estimated, "growth")]
        self.lead = self.groups[0] if EVERYONE in self.groups or not searched else searched[0]

    def has(self, group: str, model: str, term: str) -> bool:
        return not math.isnan(self.value(group, model, term))

    def value(self, group: str, model: str, term: str) -> float:
        return self.plain(group, model, term).value

    def plain(self, group: str, model: str, term: str) -> Cell:
        if (group, model, term) in self._cells:
            return self._cells.plain(group, model, term)
        first = (group, "data", "survivors") if model == "data" else (group, model.partition(".")[0], "growth")
        whole = self._cells.plain(*first) if first in self._cells else Cell()
        return Cell(status=whole.status if math.isnan(whole.value) else OK)

    def with_error(self, group: str, model: str, term: str) -> Cell:
        key = group, model, term
        return self._cells.with_error(*key) if key in self._cells else self.plain(*key)

    def with_interval(self, group: str, model: str, term: str) -> Cell:
        key = group, model, term
        return self._cells.with_interval(*key) if key in self._cells else self.plain(*key)

    def simulated(self, group: str, model: str, term: str) -> Cell:
        """With the Monte Carlo error of a mean over simulated panels."""
        return replace(self.plain(group, model, term), std_error=self._noise.get((group, model, term), math.nan))

    def with_both(self, group: str, model: str, term: str) -> Cell:
        return replace(self.with_interval(group, model, term), std_error=self.with_error(group, model, term).std_error)

    def terms(self, group: str, model: str) -> list[str]:
        rows = self.estimates
        return list(rows.loc[(rows["group"] == group) & (rows["model"] == model), "term"])

    def profile(self, group: str) -> dict[float, str]:
        """The models with a fixed elasticity, by that elasticity."""
        models = self.estimates.loc[self.estimates["group"] == group, "model"].unique()
        return dict(sorted((float(name.removeprefix(PROFILE)), name) for name in models if name.startswith(PROFILE)))
