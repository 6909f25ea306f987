"""Settings from the command line: `--set NAME=VALUE` and `--by COLUMN`."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import yaml

from firmdyn.core.columns import STANDARD
from firmdyn.core.config import Config, load_config
from firmdyn.core.errors import InputError
from firmdyn.core.options.checking import check_options
from firmdyn.core.options.config_text import parse_yaml
from firmdyn.core.registry import contract
from firmdyn.core.settings import _NO_WEIGHTS, StudySettings
from firmdyn.core.wording import nearest


def given_settings(assignments: Sequence[str], by: Sequence[str]) -> dict[str, Any]:
    """Each value is read as in a config. A plain text with commas, such as a,b, is a list."""
    settings: dict[str, Any] = {"by": by[0] if len(by) == 1 else list(by)} if by else {}
    for text in assignments:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals or not name:
            raise InputError(f"--set {text}: write NAME=VALUE, such as age=5 or measures=sales,employment.")
        is_bare_list = "," in value and value[0] not in "[{'\""
        try:
            settings[name.replace("-", "_")] = parse_yaml(f"[{value}]" if is_bare_list else value)
        except yaml.YAMLError:
            raise InputError(f"--set {text}: the value cannot be read. Write it as in a config.") from None
    return settings


def _studies_with(name: str, running: Sequence[str]) -> list[str]:
    """The studies that take a setting. A name such as klette_raknerud.draws is for that study alone."""
    only, _, key = name.rpartition(".")
    if only and contract(only).name not in running:
        raise InputError(f"--set {name}: {only} is not among the studies that run. Add --study {only}.")
    keys = {study: list(contract(study).settings.model_fields) for study in ([only] if only else running)}
    if found := [study for study, known in keys.items() if key in known]:
        return found
    if key == "weights":
        raise InputError(f"--set {name}: {', '.join(keys)}: {_NO_WEIGHTS}.")
    known = sorted({one for own in keys.values() for one in own})
    raise InputError(f"--set {name}: no study that runs has such a setting. {nearest(key, known)}")


def alone(study: str, settings: Mapping[str, Any]) -> list[StudySettings]:
    """For each of the command line's settings that a study accepts, the study's settings with only that one."""
    found = []
    for name, value in settings.items():
        only, _, key = name.rpartition(".")
        if only in ("", study):
            with suppress(InputError):  # `with_settings` names any real fault
                found.append(check_options(contract(study).settings, {key: value}))
    return found


def _those_that_can(key: str, value: Any, studies: list[str]) -> list[str]:
    """Only some studies take a column of the user's own as a measure or a weight. The others are run without it."""
    able = [study for study in studies if alone(study, {key: value})] if key in ("measures", "weights") else []
    if able and key == "measures":
        for study in (study for study in studies if study not in able):
            print(f"{study} cannot take these measures, and keeps its own.")
    return able or studies


def _standard_names(by: Any, columns: Mapping[str, Any]) -> Any:
    """`by` with a user's own name for a standard column replaced by the standard one."""
    standard = {theirs: name for name, theirs in columns.items() if isinstance(theirs, str) and theirs not in STANDARD}
    return [_standard_names(one, columns) for one in by] if isinstance(by, list) else standard.get(str(by), by)


def with_settings(config: Config, settings: Mapping[str, Any]) -> Config:
    """The config with each setting given to every study that runs and has it, in every data set."""
    if not settings:
        return config
    content = config.as_content()
    running = list(dict.fromkeys(study for dataset in config.datasets.values() for study in dataset.chosen()))
    for name, value in settings.items():
        key, studies = name.rpartition(".")[2], _studies_with(name, running)
        studies = _those_that_can(key, value, studies)
        for dataset in content["datasets"].values():
            own = _standard_names(value, dataset.get("columns") or {}) if key == "by" and value else value
            for study in set(studies) & set(dataset["studies"]):
                dataset["studies"][study] = {**dataset["studies"][study], key: own}
    return load_config(content)
