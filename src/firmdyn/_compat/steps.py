"""A study that declares its steps, and has its rules made from them. rules/_compat/declared_steps.smk makes them."""

import pkgutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Literal

from firmdyn.core.settings import Effort, StudySettings

EARLY = Path(__file__).parent / "early"
"""A folder that a run once put on its PYTHONPATH. It no longer exists, and Python passes over it."""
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
    shows: Sequence[Any] = ()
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


def in_folder(folder: str, files: Iterable[Any]) -> list[str]:
    return [name for some in files for name in some.names if name.startswith(f"{folder}/")]


def settings_of(step: Step, settings: StudySettings, seed: int) -> dict[str, Any]:
    return {name: value for key in step.settings for name, value in settings.of_step(key, seed).items()}


def with_draws(function: str = "firmdyn.inference.bootstrap:with_bootstrap", **more: str) -> Step:
    """The usual last step, which joins `point_estimates` and the folder `bootstrap` as `estimates`."""
    reads = {"estimates": "point_estimates", "draws": "bootstrap", **more, "entry": ENTRY}
    writes = {"estimates": "estimates"}
    return Step("estimates", function, reads, writes, megabytes=Need(500, per_megabyte=30), is_light=True)


class _Steps:
    """The field `steps`. For firmdyn's own studies, which declare none, it gives those that they were released with."""

    def __set__(self, study: Any, steps: Sequence[Step]) -> None:
        vars(study)["own_steps"] = steps

    def __get__(self, study: Any, owner: type) -> Sequence[Step]:
        if study is None:
            return ()
        if study.own_steps or not study.run_steps:
            return study.own_steps
        return pkgutil.resolve_name("firmdyn._compat.released_steps:STEPS").get(study.name, ())


@dataclass(frozen=True, kw_only=True)
class DeclaredSteps:
    """The part of `Study` that serves declared steps."""

    steps: _Steps = _Steps()
    own_steps: ClassVar[Sequence[Step]]
    """The steps that the study itself declares. It is set together with `steps`."""
    files: Sequence[Any] = ()

    def writer(self, table: str, source: str) -> Step | None:
        return next((step for step in self.steps if table in step.writes.values() and source in step.sources), None)

    def steps_behind(self, table: str) -> list[Step]:
        """Those that make the table from a panel."""
        step = self.writer(table, "panel")
        return [step, *(one for read in step.reads.values() for one in self.steps_behind(read))] if step else []

    def drawn(self, folder: str) -> list[str]:
        """All that `exhibits` can give in the folder `tables` or `figures`."""
        return in_folder(folder, (x for x in self.files if not any(x in step.shows for step in self.steps)))
