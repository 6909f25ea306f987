"""The stored estimates, as sentences, tables and figures read them."""

from collections import defaultdict
from functools import cached_property

import pandas as pd

from firmdyn.core.status import Status
from firmdyn.report.table import Cell, Cells


class Facts(Cells):
    def __init__(self, estimates: pd.DataFrame) -> None:
        super().__init__(estimates)
        self.size = str(estimates["measure"].iloc[0]).replace("_", " ")
        self.has_jobs = self.size == "employment"
        self.jobs = "jobs" if self.has_jobs else self.size
        """The word for a sum of sizes."""
        self.is_weighted = bool(estimates["is_weighted"].iloc[0])

    @cached_property
    def _places(self) -> dict[tuple[str, str, str], list[str]]:
        places = defaultdict(list)
        for group, model, statistic, place in zip(
            *map(self._column, ["group", "model", "statistic", "place"]), strict=True
        ):
            places[group, model, statistic].append(place)
        return places

    def absent(self, group: str, model: str, term: str) -> str:
        return Status.OK

    def places(self, group: str, model: str, statistic: str) -> list[str]:
        """The years, ages or classes at which a statistic has a row."""
        return self._places.get((group, model, statistic), [])

    def at(self, group: str, model: str, statistic: str, place: str = "") -> Cell:
        return self.plain(group, model, f"{statistic}.{place}" if place else statistic)

    def worded(self, heading: str) -> str:
        """A heading about jobs, in the words of the size that there is."""
        if self.has_jobs:
            return heading
        heading = heading.replace("Job creation", "Gains").replace("Job destruction", "Losses")
        return (
            heading.replace("job creation", "gains").replace("Jobs", self.size.capitalize()).replace("jobs", self.size)
        )

    def notes(self) -> list[str]:
        said = [] if self.has_jobs else [f"The size is {self.size}, not employment, so these are no flows of jobs."]
        return [*said, *(["Counts and sums are weighted to the population."] if self.is_weighted else [])]
