"""Run in memory the steps that a study declares."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from firmdyn._compat.calls import call_step
from firmdyn._compat.steps import ENTRY, PANEL, Step, settings_of
from firmdyn.core.contract import Study
from firmdyn.core.options.checking import check_count, check_options
from firmdyn.core.resources import published
from firmdyn.core.settings import StudySettings
from firmdyn.core.storage import IN_MEMORY, Sourced
from firmdyn.inference.journal import Journal
from firmdyn.panel.births.entry import entry_table
from firmdyn.panel.standard import standard_panel


@dataclass
class Pipeline:
    """`tables` holds what is given. Each other table is made when it is first asked for."""

    study: Study
    settings: StudySettings
    tables: dict[str, Sourced]
    seed: int
    threads: int = 1

    def table(self, name: str) -> Sourced:
        if name == ENTRY and name not in self.tables:
            panel = self.tables.get(PANEL)
            self.tables[ENTRY] = Sourced(entry_table(panel.frame) if panel else pd.DataFrame(), IN_MEMORY)
        if name not in self.tables and (step := self.study.writer(name, "panel")):
            self.tables |= {step.writes[key]: table for key, table in self._run(step).items()}
        return self.tables[name]

    def _run(self, step: Step) -> dict[str, Sourced]:
        ranges = step.shards.ranges(self.settings) if step.shards else [range(0)]
        if not ranges:
            return {name: Sourced(pd.DataFrame(), IN_MEMORY) for name in step.writes}
        if step.shards and step.shards.size:  # the numbers do not depend on the shards, and one is quicker
            ranges = [range(ranges[-1].stop)]
        read = {argument: self.table(name) for argument, name in step.reads.items()}
        origins = {argument: table.origin for argument, table in read.items()}
        files = {key: value for key, value in self.settings if isinstance(value, Path)}
        further = {"published": published(self.study.name), "printed": None, "files": files}
        arguments = {argument: table.frame for argument, table in read.items()} | {x: further[x] for x in step.uses}
        arguments |= settings_of(step, self.settings, self.seed)
        function, origin = self.study.load(step.function), next(iter(origins.values()))
        offered = {"threads": self.threads, "origins": origins, "journal": Journal()}
        parts = [
            call_step(
                function, arguments, offered | ({"draws": draws} if step.shards else {}), list(step.writes), origin
            )
            for draws in ranges
        ]
        if len(parts) == 1:
            return parts[0]
        return {
            name: Sourced(pd.concat([x[name].frame for x in parts], ignore_index=True), origin) for name in parts[0]
        }


def estimates_from(
    study: Study, tables: Mapping[str, pd.DataFrame], seed: int, settings: Mapping[str, Any], threads: int = 1
) -> pd.DataFrame:
    """For a study's own `estimate`, at `effort: quick`."""
    chosen = check_options(study.settings, settings, "settings").at_effort("quick")
    given = {name: standard_panel(frame) if name == PANEL else frame for name, frame in tables.items()}
    sourced = {name: Sourced(frame, IN_MEMORY) for name, frame in given.items()}
    pipeline = Pipeline(study, chosen, sourced, check_count("seed", seed, 0), check_count("threads", threads, 1))
    return pipeline.table("estimates").frame


def run_earlier_form(study: Study, settings: StudySettings, panel: Sourced, seed: int, threads: int) -> Pipeline:
    """Run a study that has no `run_steps`: through its declared steps, or else through its own `estimate`."""
    pipeline = Pipeline(study, settings, {PANEL: panel}, seed, threads)
    if not study.steps:
        found = study.load(study.estimate)(panel.frame, seed=seed, **settings.model_dump())
        pipeline.tables["estimates"] = Sourced(found, panel.origin)
    pipeline.table("estimates")
    return pipeline
