"""The config that `firmdyn run` hands to Snakemake, from a data file or from the user's config."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from firmdyn.config import RESERVED_NAMES, Config, Studies, load_config, read_yaml
from firmdyn.errors import InputError
from firmdyn.panel.columns import STANDARD
from firmdyn.registry import studies, study


def shortfalls(columns: Collection[str]) -> dict[str, str | None]:
    """For each study, what a panel with these standard columns lacks for it."""
    return {name: settings.lacks(columns) for name, settings in studies().items()}


def plan_file(file: Path, chosen: Sequence[str], columns: Mapping[str, str | None], logged: Sequence[str]) -> Config:
    """Guess the file's columns, print the guesses, and plan every study that they allow."""
    from firmdyn.panel.read import find_columns

    for name in chosen:
        study(name)
    found = find_columns(file, columns)
    print(f"Columns of {file.name}:")
    for name, theirs in found.items():
        print(f"  {name} = {theirs}{'' if name in columns else ' (guessed)'}{', in logs' if name in logged else ''}")
    lacking = {name: lack for name, lack in shortfalls(found).items() if not chosen or name in chosen}
    refusals = [f"{name} cannot run: it needs {lack}." for name, lack in lacking.items() if lack]
    runnable = [name for name, lack in lacking.items() if not lack]
    if not runnable or (chosen and refusals):
        raise InputError(f"{file.name}: {' '.join(refusals)} Name a column with --column NAME=THEIRS.")
    print(*refusals, f"Running {', '.join(runnable)}.", sep="\n")

    name = file.stem.lstrip(".").replace("\\", "_") or "data"
    dataset = {
        "path": file.resolve(),
        "columns": {standard: found.get(standard) for standard in STANDARD},
        "logged": list(logged),
        "studies": runnable,
    }
    return load_config({"datasets": {f"{name}_data" if name in RESERVED_NAMES else name: dataset}})


def plan_config(file: Path, chosen: Sequence[str]) -> Config:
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
