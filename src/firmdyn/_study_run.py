"""One study of one panel in memory, as a `Result` holds it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import pandas as pd

from firmdyn.core.contract import Study
from firmdyn.core.settings import StudySettings
from firmdyn.core.storage import Sourced
from firmdyn.studies.in_memory import StudyTables


class StudyRun(Protocol):
    study: Study
    settings: StudySettings

    def table(self, name: str) -> Sourced:
        """The panel, or the table that the workflow stores under this name."""


@dataclass
class _FinishedRun:
    study: Study
    settings: StudySettings
    panel: Sourced
    made: StudyTables

    @cached_property
    def _for_exhibits(self) -> dict[str, pd.DataFrame]:
        return dict(self.made.for_exhibits())

    def table(self, name: str) -> Sourced:
        if name == "panel":
            return self.panel
        tables = self.made.tables if name in self.made.tables else self._for_exhibits
        return Sourced(tables[name], self.made.origin)


def run_study(study: Study, settings: StudySettings, panel: Sourced, seed: int, threads: int) -> StudyRun:
    """Run the study's steps as far as its estimates."""
    if study.run_steps and not study.own_steps:
        made = study.load(study.run_steps)(panel, settings, seed=seed, threads=threads)
        return _FinishedRun(study, settings, panel, made)
    from firmdyn._compat.pipeline import run_earlier_form

    return run_earlier_form(study, settings, panel, seed, threads)
