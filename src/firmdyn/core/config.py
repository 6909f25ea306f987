"""The config's shape, defaults and error messages. `python -m firmdyn.core.config` prints its JSON schema."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self, Union

import yaml
from pydantic import BaseModel, Field, ValidationError, create_model, field_validator, model_validator

from firmdyn.core._wanted import ignores_weights
from firmdyn.core.errors import InputError
from firmdyn.core.options._names import as_compared, folder_name
from firmdyn.core.options.checking import check_options as check_options
from firmdyn.core.options.checking import explain
from firmdyn.core.options.config_text import read_yaml as read_yaml
from firmdyn.core.options.disclosure import Disclosure as Disclosure
from firmdyn.core.options.reading import Reading
from firmdyn.core.plan import CROSS_EXAMINATION, OVERVIEW
from firmdyn.core.registry import contracts
from firmdyn.core.resources import published, workflow_root
from firmdyn.core.settings import Effort, Strict, StudySettings

OWN_SOURCES = {key: model for x in contracts().values() if x.raw for key, model in x.raw.sources.items()}
"""Kinds of raw data that a study's own rules turn into a panel, by their key in a data set."""
SOURCES = ("path", "builtin", "simulation", "published", "moments", *OWN_SOURCES)
RESERVED_NAMES = ("logs", "report.html", "README.md", OVERVIEW, CROSS_EXAMINATION)


def _is_reserved(name: str) -> bool:
    return as_compared(name) in map(as_compared, RESERVED_NAMES)


_study_fields: dict[str, Any] = {name: (study.settings | None, None) for name, study in contracts().items()}
Studies: Any = create_model("Studies", __base__=Strict, **_study_fields)
_tags: dict[str, Any] = {name: (Literal[name], ...) for name in contracts()}
_simulations = tuple(
    create_model(f"{name}_simulation", __base__=study.simulator.options, study=_tags[name])
    for name, study in contracts().items()
    if study.simulator
)
Simulation: Any = Annotated[Union[_simulations], Field(discriminator="study")]  # noqa: UP007


_own_fields: dict[str, Any] = {key: (model | None, None) for key, model in OWN_SOURCES.items()}
Sources: Any = create_model("Sources", __base__=Reading, **_own_fields)


class Dataset(Sources):
    """One source of data and the studies to run on it."""

    path: Path | None = None
    """A firm panel, relative to the config file: a file, a folder, or a pattern with *."""
    builtin: Literal["Snmesp", "EmplUK"] | None = None
    """A public panel that comes with the installation."""
    simulation: Simulation | None = None
    """A panel simulated from a study's model at its published estimates."""
    published: bool = False
    """No data: work from the numbers that the papers print."""
    moments: Path | None = None
    """A file of moments in place of a panel, relative to the config file."""
    title: str | None = None
    """What the report calls the data set."""
    public: str | None = None
    """For a `path` to public data: what it is and whose. Every table and figure gives this as its origin."""
    block_jobs: int | None = Field(None, ge=1, le=1000)
    """How many jobs share the headline's and the demography's work on the panel. The default follows its size."""
    studies: Studies
    """The studies to run, each with its settings."""

    @field_validator("studies", mode="before")
    @classmethod
    def _named_without_settings(cls, value: Any) -> Any:
        if isinstance(value, str | list):
            entries = value if isinstance(value, list) else [name.strip() for name in value.split(",")]
            blocks = [entry if isinstance(entry, Mapping) else {str(entry): None} for entry in entries]
            value = {name: settings for block in blocks for name, settings in block.items()}
            if len(value) < sum(map(len, blocks)):
                raise ValueError("a study is listed twice. Keep one, or give the other a data set of its own")
        return {k: {} if v is None else v for k, v in value.items()} if isinstance(value, Mapping) else value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if sum(bool(getattr(self, source)) for source in SOURCES) != 1:
            raise ValueError(f"give exactly one of {', '.join(SOURCES)}")
        for key, field in Reading.model_fields.items():
            if getattr(self, key) != field.get_default(call_default_factory=True) and not self.path:
                raise ValueError(f"{key} goes only with path")
        if self.public and not self.path:
            raise ValueError("public goes only with path")
        if not self.chosen():
            raise ValueError(f"studies: name at least one of {', '.join(contracts())}")
        for name, settings in self.chosen().items():
            if self.kind not in settings.SOURCES:
                raise ValueError(f"{name} does not run on {self.kind}, only on {' or '.join(settings.SOURCES)}")
        return self

    @property
    def kind(self) -> str:
        """What the studies get: panel, published or moments."""
        return "published" if self.published else "moments" if self.moments else "panel"

    def simulated_by(self, study: str) -> bool:
        return self.simulation is not None and self.simulation.study == study

    def chosen(self) -> dict[str, StudySettings]:
        """The settings of each study to run."""
        return {name: settings for name, settings in self.studies if settings is not None}


class CrossExamination(Strict):
    """Every method on a panel from every paper's model."""

    in_report: bool = False
    """Whether the report waits for it and shows it. It is a target either way."""
    firms: int | None = Field(None, ge=100)
    """The firms in each panel: 4,000, or 40,000 at effort paper."""


class Config(Strict):
    """A firmdyn config."""

    seed: int = Field(20011, ge=0)
    """The source of all randomness."""
    effort: Effort = "quick"
    """quick, or paper for the papers' own numbers of draws, replications and starts."""
    results: str = Field("results", pattern=r"^[^{}]+$")
    """The folder for the results, relative to Snakemake's working directory."""
    clean_figures: bool = False
    """For a manuscript: no source is printed in a figure, and its caption and source go into files beside it."""
    disclosure: Disclosure = Disclosure()
    cross_examination: CrossExamination = CrossExamination()
    datasets: dict[str, Dataset] = Field(min_length=1)
    """The data sets by name. They replace the default ones."""

    @field_validator("datasets", mode="before")
    @classmethod
    def _names_are_folders(cls, value: Any) -> Any:
        if not isinstance(value, Mapping):
            return value
        for name in map(str, value):
            if not name.strip() or name.startswith(".") or set(name) & set("/\\\n\0") or _is_reserved(name):
                raise ValueError(f"{name!r} cannot be the name of a results folder. Give the data set another name")
        renamed = {folder_name(str(name)): dataset for name, dataset in value.items()}
        if len(set(map(as_compared, renamed))) < len(value):
            raise ValueError("two data sets would share a folder. Give one another name")
        return renamed

    def as_content(self) -> dict[str, Any]:
        """Plain values that load as this config again."""
        content = self.model_dump(mode="json")
        for name, dataset in self.datasets.items():
            given = dataset.model_dump(mode="json", exclude_defaults=True)
            chosen = {
                key: value.model_dump(mode="json", exclude_defaults=True) for key, value in dataset.chosen().items()
            }
            content["datasets"][name] = {**given, "studies": chosen}
        return content

    def dataset(self, name: str) -> Dataset:
        if name not in self.datasets:
            raise InputError(f"The config has no data set {name!r}, only {', '.join(self.datasets)}.")
        return self.datasets[name]

    def running(self, study: str) -> list[str]:
        """The data sets that run a study. None is an error."""
        if names := [name for name, dataset in self.datasets.items() if study in dataset.chosen()]:
            return names
        raise InputError(f"No data set in the config runs {study}. Add it under a data set's `studies:`.")

    def settings(self, dataset: str, study: str) -> StudySettings:
        """One study's settings for one data set, at this effort."""
        chosen = self.datasets[dataset].chosen() if dataset in self.datasets else {}
        if study not in chosen:
            raise InputError(f"The config does not run {study} on a data set {dataset!r}. Add it under `datasets`.")
        return chosen[study].at_effort(self.effort)

    def context(self, dataset: str, study: str) -> dict[str, Any]:
        """The fields of `report.context.Context` but the origin, as plain values."""
        simulation, is_own = self.dataset(dataset).simulation, self.dataset(dataset).simulated_by(study)
        unweighted = ignores_weights(self.settings(dataset, study), self.dataset(dataset).chosen().values())
        return {
            **({"_unweighted": True} if unweighted else {}),
            "settings": self.settings(dataset, study).model_dump(mode="json"),
            "published": published(study),
            "simulation": simulation.model_dump(mode="json", exclude={"study"}) if simulation and is_own else None,
        }


def paths_in(block: Any) -> list[Path]:
    """Every file that a block of the config names."""
    if isinstance(block, BaseModel | dict):
        block = list(dict(block).values())
    if isinstance(block, list):
        return [path for value in block for path in paths_in(value)]
    return [block] if isinstance(block, Path) else []


def with_paths(block: Any, change: Callable[[Path], Path]) -> Any:
    """The block with every path in it changed, a study's own settings included."""
    if isinstance(block, Path):
        return change(block)
    if isinstance(block, BaseModel):
        return block.model_copy(update={key: with_paths(value, change) for key, value in block})
    if isinstance(block, dict):
        return {key: with_paths(value, change) for key, value in block.items()}
    return [with_paths(value, change) for value in block] if isinstance(block, list) else block


def load_config(content: Mapping[str, Any], files: Sequence[Path] = ()) -> Config:
    """Check a config that was read from `files`. Where it names no data sets, it gets the default ones."""
    source = next((Path(file) for file in reversed(files) if "datasets" in read_yaml(Path(file))), None)
    if source and content.get("datasets") == yaml.safe_load(source.read_bytes())["datasets"]:
        content = {**content, "datasets": read_yaml(source)["datasets"]}  # Snakemake has read NO as false
    if "datasets" not in content:
        source = workflow_root() / "config" / "config.yaml"
        content = {**read_yaml(source), **content}
    try:
        config = Config.model_validate(content)
    except ValidationError as error:
        raise InputError(explain(error, Config, str(files[-1] if files else source or "config"))) from None
    folder = source.parent if source else Path.cwd()
    # Unlike the method of Path, this function leaves a ~ alone if there is no such home folder.
    return with_paths(config, lambda path: (folder / os.path.expanduser(path)).resolve())  # noqa: PTH111


def schema() -> str:
    return json.dumps(Config.model_json_schema(), indent=1)


if __name__ == "__main__":
    print(schema())
