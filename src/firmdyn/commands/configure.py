"""The config that `firmdyn run` hands to Snakemake, from a data file or from the user's config."""

import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from firmdyn.config import RESERVED_NAMES, Config, Studies, check_options, load_config, read_yaml
from firmdyn.errors import InputError
from firmdyn.panel.columns import STANDARD
from firmdyn.panel.files import list_files
from firmdyn.panel.options import Reading
from firmdyn.registry import studies, study


def shortfalls(columns: Collection[str]) -> dict[str, str | None]:
    """For each study, what a panel with these standard columns lacks for it."""
    return {name: settings.lacks(columns) for name, settings in studies().items()}


def recognised(file: Path) -> tuple[str, dict[str, Any]] | None:
    """The study whose own kind of raw data this is, and the keys of a data set for it."""
    files = [one.resolve() for one in list_files(file)]
    for name, settings in studies().items():
        if hasattr(settings, "recognise") and (source := settings.recognise(files)):
            return name, source
    return None


def _for_file(file: Path, dataset: Mapping[str, Any]) -> Config:
    stem = re.sub(r"(?i)\.(gz|bz2|xz|zip)$", "", file.resolve().name)
    name = re.sub(r"[_ -]*[*?]+|\\", "", Path(stem).stem).strip(". ") or file.resolve().parent.name or "data"
    return load_config({"datasets": {f"{name}_data" if name in RESERVED_NAMES else name: dataset}})


def config_for_file(file: Path, chosen: Sequence[str], options: Mapping[str, Any]) -> Config:
    """Guess the file's columns, print the guesses, and plan every study that they allow."""
    from firmdyn.panel.read import find_columns

    for name in chosen:
        study(name)
    reading = check_options(Reading, options)
    if not options and (own := recognised(file)):
        print(f"{file.name}: {', '.join(own[1]).replace('_', ' ')}, which {own[0]} turns into a panel.")
        return _for_file(file, {**own[1], "studies": list(chosen) or [own[0]]})
    found = find_columns(file, reading)
    print(f"Columns of {file.name}:")
    for name, theirs in found.items():
        print(
            f"  {name} = {theirs}{' (guessed)' * (name not in reading.columns)}{', in logs' * (name in reading.logged)}"
        )
    lacking = {name: lack for name, lack in shortfalls(found).items() if not chosen or name in chosen}
    refusals = [f"{name} cannot run: it needs {lack}." for name, lack in lacking.items() if lack]
    runnable = [name for name, lack in lacking.items() if not lack]
    if not runnable or (chosen and refusals):
        raise InputError(f"{file.name}: {' '.join(refusals)} Name a column with --column NAME=THEIRS.")
    print(*refusals, f"Running {', '.join(runnable)}.", sep="\n")

    columns = {standard: found.get(standard) for standard in STANDARD}
    return _for_file(file, {**options, "path": file.resolve(), "columns": columns, "studies": runnable})


def config_from_yaml(file: Path, chosen: Sequence[str]) -> Config:
    """The user's config, cut down to the chosen studies if there are any."""
    config = load_config(read_yaml(file), [file])
    for name in chosen:
        study(name)
        if not any(name in dataset.chosen() for dataset in config.datasets.values()):
            raise InputError(f"{file}: no data set runs {name}. Add it under a data set's `studies:`.")
    datasets = {
        name: dataset.model_copy(update={"studies": Studies(**kept)})
        for name, dataset in config.datasets.items()
        if (kept := {key: value for key, value in dataset.chosen().items() if not chosen or key in chosen})
    }
    return config.model_copy(update={"datasets": datasets})
