"""What a study declares in its `study.py`. The Snakefile imports this, so it must not import numpy or pandas.

A function is named as "module:function", under the study's package or from `firmdyn.` on, and is imported when it runs.
"""

import pkgutil
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from firmdyn._compat.steps import DeclaredSteps
from firmdyn.core.settings import SimulationSettings, Strict, StudySettings


@dataclass(frozen=True)
class Case:
    """A study on one data set."""

    source: str
    settings: Any
    is_own_simulation: bool = False


def on_data(case: Case) -> bool:
    return case.source != "published"


def on_published(case: Case) -> bool:
    return case.source == "published"


def on_own_simulation(case: Case) -> bool:
    return case.is_own_simulation


def always(case: Case) -> bool:
    return True


@dataclass(frozen=True)
class Files:
    """Results, relative to the study's folder, and when the report waits for them."""

    names: Sequence[str]
    when: Callable[[Case], bool] = on_data


def stored(*names: str, when: Callable[[Case], bool] = on_data) -> Files:
    return Files(names, when)


def tables(*names: str, when: Callable[[Case], bool] = on_data) -> Files:
    return Files([f"tables/{name}.{suffix}" for name in names for suffix in ("csv", "tex", "html")], when)


def figures(*names: str, when: Callable[[Case], bool] = on_data) -> Files:
    return Files([f"figures/{name}.{suffix}" for name in names for suffix in ("pdf", "png")], when)


def numbered(stem: str, last: int, first: int = 1) -> list[str]:
    return [f"{stem}_{number}" for number in range(first, last + 1)]


@dataclass(frozen=True)
class Simulator:
    """The study's model as a source of panels, and as a truth in the cross-examination."""

    options: type[SimulationSettings]
    measure: str = "employment"
    """The size that the true shares describe."""
    from_birth: Mapping[str, Any] = field(default_factory=dict)
    """The options under which firms are seen from birth to age 10."""
    description: str = ""
    """For the data's origin, if it is not the paper's model at its published estimates."""
    panel: str = "simulate:simulate_published"
    """From the published numbers, the options and a random generator to a panel."""
    true_shares: str = "simulate:true_shares"
    """From the published numbers, the options and ages to the shares fixed at birth."""
    accept: Sequence[str] = ()
    """The checks of a panel that would fire although the model's firms are really so."""


@dataclass(frozen=True)
class RawData:
    """Files of the study's own kind, which its rule file turns into a panel."""

    sources: Mapping[str, type[Strict]]
    """By their key in a data set."""
    recognise: Callable[[Sequence[Path]], dict[str, Any] | None]
    """The keys of a data set for these files, if they are of that kind."""
    read: str = "raw:read_raw"
    """From the files to a panel and its notes, for `firmdyn inspect`."""


@dataclass(frozen=True, kw_only=True)
class Study(DeclaredSteps):
    """All that a study gives to the workflow, the report and the export."""

    name: str
    paper: str
    year: int
    settings: type[StudySettings]
    lacks: Callable[[Collection[str]], str | None]
    """What a panel with these standard columns lacks for the study, if anything."""
    assumes: str
    differs: str = "It asks a question of its own."
    """Why the study's number is not the headline's."""
    is_descriptive: bool = False
    """Whether the study only describes the firms. It then has no place among the methods that the report compares."""
    run_steps: str | None = None
    """From a panel and the settings to the study's `StudyTables`: its rules in plain Python, for `firmdyn.estimate`."""
    files: Sequence[Files] = ()
    """The results that the report shows, in its order, each with the cases in which it applies."""
    sample: str = "sample:build_sample"
    """From a panel to its sample and ledger at the default settings, for `firmdyn inspect`."""
    estimate: str = "estimate:estimate"
    answers: str = "answer:answers"
    """From the estimates to a `report.answer.Answer` for each group."""
    simulator: Simulator | None = None
    examined_with: Mapping[str, Any] = field(default_factory=dict)
    """The study's settings in the cross-examination."""
    shares_from_birth: str | None = None
    """From the estimates and ages to the shares that they imply, where the answers have none."""
    raw: RawData | None = None
    exhibits: str = "release:exhibits"
    """From the `aggregates` and a `report.context.Context` to the tables and the figures, each by name."""
    aggregates: Sequence[str] = ("estimates", "dropped")
    """The tables that the exhibits are drawn from. None holds a firm's row."""
    release: str | None = "release:RELEASE"
    """A `disclosure.declaration.Release`: what may leave the office. With None, nothing does."""

    def function(self, name: str) -> str:
        """The full name of one of the study's functions."""
        return name if name.startswith("firmdyn.") else f"firmdyn.studies.{self.name}.{name}"

    def load(self, name: str) -> Any:
        return pkgutil.resolve_name(self.function(name))

    def functions(self) -> list[str]:
        named = [self.sample, self.estimate, self.answers, self.exhibits, self.release, self.shares_from_birth]
        named += [self.simulator.panel, self.simulator.true_shares] if self.simulator else []
        named += [self.raw.read] if self.raw else []
        return [*filter(None, [*named, self.run_steps]), *(step.function for step in self.own_steps)]

    def results(self, case: Case) -> list[str]:
        return [name for files in self.files if files.when(case) for name in files.names]
