"""Look up this study's estimates for its tables and figures."""

import pandas as pd

from firmdyn.panel.groups import EVERYONE
from firmdyn.report.table import Cell, Cells
from firmdyn.studies.lentz_mortensen.method.terms import BY_MODEL, FITTED, PROFILE, REFITTED


class Lookup(Cells):
    def __init__(self, estimates: pd.DataFrame) -> None:
        super().__init__(estimates)
        self.groups = sorted(self.firms, key=lambda group: (group != EVERYONE, -self.firms[group], group))
        """All firms first, and then from the largest group down."""
        self.is_printed = bool((estimates["model"] == REFITTED).any())
        self.estimated = REFITTED if self.is_printed else FITTED
        """The model that this run estimated."""
        searched = [group for group in self.groups if self.has(group, self.estimated, "growth")]
        self.lead = self.groups[0] if EVERYONE in self.groups or not searched else searched[0]

    def absent(self, group: str, model: str, term: str) -> str:
        """A term without a row takes the status of its model, if the model as a whole has no estimates."""
        whole = (group, "data", "survivors") if model == "data" else (group, model.partition(".")[0], "growth")
        return self._failure(*whole)

    def has_model_weight(self, group: str) -> bool:
        return self.value(group, self.estimated, BY_MODEL) == 1

    def simulated(self, group: str, model: str, term: str) -> Cell:
        """A mean over simulated panels, with its Monte Carlo error as the standard error."""
        return self._cell((group, model, term), std_error="simulation_error")

    def terms(self, group: str, model: str) -> list[str]:
        rows = self.estimates
        return list(rows.loc[(rows["group"] == group) & (rows["model"] == model), "term"])

    def profile(self, group: str) -> dict[float, str]:
        """Map each elasticity of the profile to the name of the model that holds the elasticity at that value."""
        models = self.estimates.loc[self.estimates["group"] == group, "model"].unique()
        return dict(sorted((float(name.removeprefix(PROFILE)), name) for name in models if name.startswith(PROFILE)))
