"""What a study declares in its `study.py`. The Snakefile imports this, so it must not import numpy or pandas.

A function is named as "module:function", under the study's package or from `firmdyn.` on, and is imported when it runs.
"""

import pkgutil
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from firmdyn.core.settings import Effort, SimulationSettings, Strict, StudySettings

PANEL, ENTRY = "panel", "entry"
"""The two tables that the workflow has for every panel: its rows, and the verdict on its births."""
Source = Literal["panel", "moments", "published"]


@dataclass(frozen=True)
class Need:
    """Megabytes or minutes: `base`, and more by the size of the input. Each retry asks for as much again."""

    base: float
    per_megabyte: float = 0
    per_million_rows: float = 0
    """Of the first input."""


@dataclass(frozen=True)
class Shards:
    """A step that is split into jobs, each of which is given a range of numbers as `draws`."""

    count: str = "draws"
    """The setting that holds how many numbers there are."""
    size: str | None = "shard_size"
    """The setting that holds how many go into a job. With None it is one, and the job's file has that number alone."""

    def ranges(self, settings: StudySettings) -> list[range]:
        total, size = getattr(settings, self.count) or 0, getattr(settings, self.size) if self.size else 1
        return [range(first, min(first + size, total)) for first in range(0, total, size)]


@dataclass(frozen=True)
class Step:
    """One function, which the workflow runs as the rule `<name>_<study>`, and `estimate` runs in memory.

    It is called with the tables that it `reads` and its `settings`, and with `threads`, `draws`, `origins` or `journal`
    if it has such an argument. It returns one table, or several under the names in `writes`.
    """

    name: str
    function: str
    reads: Mapping[str, str] = field(default_factory=dict)
    """For each argument, the table: the stem of a Parquet file, or the folder of a step with `shards`.

    If `entry` is no argument of the function, the verdict on births is applied to the `estimates` that it returns.
    """
    writes: Mapping[str, str] = field(default_factory=dict)
    """For each name in what the function returns, the table. A name that ends in `_csv` is a copy as a CSV file."""
    shows: Sequence["Files"] = ()
    """Exhibits of its own, which it returns by name under `tables` and `figures`."""
    settings: Sequence[str] = ()
    """Keys of the `STEPS` of the study's settings."""
    uses: Sequence[Literal["published", "printed", "files"]] = ()
    """Further arguments: the paper's numbers; those, or None unless they are the data set; and the user's files."""
    shards: Shards | None = None
    sources: Sequence[Source] = ("panel", "moments", "published")
    """A table from a step that does not run on a data set's source is given to the next as an empty one."""
    megabytes: Need = Need(1000, per_megabyte=10)
    minutes: Need = Need(15, per_megabyte=0.1)
    threads: Callable[[Any, Effort, float], int] | None = None
    """From the settings, the effort and the input's megabytes."""
    is_light: bool = False
    """It runs on the submitting machine, and is not worth a place in the cache."""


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


def in_folder(folder: str, files: Iterable[Files]) -> list[str]:
    return [name for some in files for name in some.names if name.startswith(f"{folder}/")]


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
class Study:
    """All that a study gives to the workflow, the report and the export."""

    name: str
    paper: str
    year: int
    settings: type[StudySettings]
    lacks: Callable[[Collection[str]], str | None]
    """What a panel with these standard columns lacks for it, if anything."""
    assumes: str
    differs: str = "It asks a question of its own."
    """Why its number is not the headline's."""
    steps: Sequence[Step] = ()
    files: Sequence[Files] = ()
    """In the report's order."""
    sample: str = "sample:build_sample"
    """From a panel to its sample and ledger at the default settings, for `firmdyn inspect`."""
    estimate: str = "estimate:estimate"
    answers: str = "answer:answers"
    """From the estimates to a `report.answer.Answer` for each group."""
    simulator: Simulator | None = None
    examined_with: Mapping[str, Any] = field(default_factory=dict)
    """Its settings in the cross-examination."""
    shares_from_birth: str | None = None
    """From the estimates and ages to the shares that they imply, where the answers have none."""
    raw: RawData | None = None
    exhibits: str = "release:exhibits"
    """From the `aggregates` and a `report.context.Context` to the tables and the figures, each by name."""
    aggregates: Sequence[str] = ("estimates", "dropped")
    """The tables that the exhibits are drawn from. None holds a firm's row."""
    release: str | None = "release:RELEASE"
    """A `report.declaration.Release`: what may leave the office. With None, nothing does."""

    def function(self, name: str) -> str:
        """The full name of one of its functions."""
        return name if name.startswith("firmdyn.") else f"firmdyn.studies.{self.name}.{name}"

    def load(self, name: str) -> Any:
        return pkgutil.resolve_name(self.function(name))

    def functions(self) -> list[str]:
        named = [self.sample, self.estimate, self.answers, self.exhibits, self.release, self.shares_from_birth]
        named += [self.simulator.panel, self.simulator.true_shares] if self.simulator else []
        named += [self.raw.read] if self.raw else []
        return [*filter(None, named), *(step.function for step in self.steps)]

    def writer(self, table: str, source: str) -> Step | None:
        return next((step for step in self.steps if table in step.writes.values() and source in step.sources), None)

    def steps_behind(self, table: str) -> list[Step]:
        """Those that make the table from a panel."""
        step = self.writer(table, "panel")
        return [step, *(one for read in step.reads.values() for one in self.steps_behind(read))] if step else []

    def results(self, case: Case) -> list[str]:
        return [name for files in self.files if files.when(case) for name in files.names]

    def drawn(self, folder: str) -> list[str]:
        """All that `exhibits` can give in the folder `tables` or `figures`."""
        return in_folder(folder, (x for x in self.files if not any(x in step.shows for step in self.steps)))


def settings_of(step: Step, settings: StudySettings, seed: int) -> dict[str, Any]:
    return {name: value for key in step.settings for name, value in settings.of_step(key, seed).items()}


def with_draws(function: str = "firmdyn.inference.bootstrap:with_bootstrap", **more: str) -> Step:
    """The usual last step, which joins `point_estimates` and the folder `bootstrap` as `estimates`."""
    reads = {"estimates": "point_estimates", "draws": "bootstrap", **more, "entry": ENTRY}
    writes = {"estimates": "estimates"}
    return Step("estimates", function, reads, writes, megabytes=Need(500, per_megabyte=30), is_light=True)
