"""The config that `firmdyn run` hands to Snakemake, from a data file or from the user's config."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from firmdyn.commands._settings import alone
from firmdyn.core._wanted import Wanted, has_own_measure
from firmdyn.core.columns import SIZES, STANDARD
from firmdyn.core.config import Config, Studies, _is_reserved, check_options, load_config, read_yaml
from firmdyn.core.errors import InputError
from firmdyn.core.options.reading import Reading
from firmdyn.core.registry import contract, contracts
from firmdyn.reading.files import list_files

FIRST_LOOK = 1_000_000
"""The number of rows that are read to check the guessed columns."""
MOST_LISTED = 30


def shortfalls(columns: Collection[str]) -> dict[str, str | None]:
    """For each study, what a panel with these standard columns lacks for it."""
    return {name: study.lacks(columns) for name, study in contracts().items()}


def recognised(file: Path) -> tuple[str, dict[str, Any]] | None:
    """If the file is a study's own kind of raw data, return that study and the data set's keys for the file."""
    files = [one.resolve() for one in list_files(file)]
    for name, study in contracts().items():
        if study.raw and (source := study.raw.recognise(files)):
            return name, source
    return None


def _for_file(file: Path, dataset: Mapping[str, Any]) -> Config:
    stem = re.sub(r"(?i)\.(gz|bz2|xz|zip)$", "", file.resolve().name)
    name = re.sub(r"[_ -]*[*?]+|\\", "", Path(stem).stem).strip(". ") or file.resolve().parent.name or "data"
    return load_config({"datasets": {f"{name}_data" if _is_reserved(name) else name: dataset}})


def unused_lines(unused: Sequence[str], flags: Sequence[str]) -> list[str]:
    listed = ", ".join(" ".join(heading.split()) for heading in unused[:MOST_LISTED])
    more = f" and {len(unused) - MOST_LISTED:,} more" if len(unused) > MOST_LISTED else ""
    return [f"Not used: {listed}{more}", *(f"  perhaps {flag}" for flag in flags[:MOST_LISTED])] if unused else []


def _first_look(
    file: Path, reading: Reading, options: Mapping[str, Any], wanted: Wanted
) -> tuple[dict[str, str], list[str]]:
    """Print the file's columns, and return them with the standard names of those in logarithms."""
    from firmdyn.panel.prices import looks_nominal
    from firmdyn.reading.columns.guesses import guessed_logarithms, is_guess
    from firmdyn.reading.columns.matching import has_column
    from firmdyn.reading.columns.suggestions import suggestions
    from firmdyn.reading.read import SIMULATION_MARK, read_panel
    from firmdyn.reading.source import Source

    found, unused = Source(file, reading, guess=True).headings()
    unused.pop(SIMULATION_MARK, None)
    rejected, nominal = {}, []
    with suppress(InputError):  # the first rows may lack what the whole file has, and the run names any real fault
        panel = read_panel(file, guess=True, strict=False, most_rows=FIRST_LOOK, **options)
        rejected, nominal = panel.rejected, [name for name in SIZES if looks_nominal(panel.frame, name)]
    unused |= {found.pop(name): "" for name in rejected}
    unused = {heading: label for heading, label in unused.items() if not has_column(wanted.names(), heading)}
    logged = guessed_logarithms(reading, found, []).logged
    lines = [f"Columns of {file.name}:"]
    for name, theirs in found.items():
        guessed = " (guessed)" if is_guess(name, theirs, reading) else ""
        lines.append(f"  {name} = {theirs}{guessed}{', in logs' if name in logged else ''}")
    lines += [*unused_lines(list(unused), suggestions(unused, [*found, *rejected], nominal)), *rejected.values()]
    if nominal:
        lines.append(f"Values look nominal: {', '.join(nominal)}. Use constant prices, or --deflator.")
    print(*lines, sep="\n")
    return found, logged


def config_for_file(
    file: Path, chosen: Sequence[str], options: Mapping[str, Any], _settings: Mapping[str, Any] | None = None
) -> Config:
    """Guess the file's columns, print the guesses, and plan every study that they allow."""
    for name in chosen:
        contract(name)
    reading = check_options(Reading, options)
    if not options and (own := recognised(file)):
        print(f"{file.name}: {', '.join(own[1]).replace('_', ' ')}, which {own[0]} turns into a panel.")
        return _for_file(file, {**own[1], "studies": list(chosen) or [own[0]]})
    given = {name: alone(name, _settings or {}) for name in chosen or contracts()}
    found, logged = _first_look(file, reading, options, Wanted.by(one for own in given.values() for one in own))
    lacking = {
        name: None if any(map(has_own_measure, given[name])) else lack
        for name, lack in shortfalls(found).items()
        if name in given
    }
    refusals = [f"{name} cannot run: it needs {lack}." for name, lack in lacking.items() if lack]
    runnable = [name for name, lack in lacking.items() if not lack]
    if not runnable or (chosen and refusals):
        raise InputError(f"{file.name}: {' '.join(refusals)} Name a column with --column NAME=THEIRS.")
    print(*refusals, f"Running {', '.join(runnable)}.", sep="\n")

    columns = {standard: found.get(standard) for standard in STANDARD}
    return _for_file(
        file, {**options, "path": file.resolve(), "columns": columns, "logged": logged, "studies": runnable}
    )


def config_from_yaml(file: Path, chosen: Sequence[str]) -> Config:
    """The user's config, cut down to the chosen studies if there are any."""
    config = load_config(read_yaml(file), [file])
    for name in chosen:
        contract(name)
        if not any(name in dataset.chosen() for dataset in config.datasets.values()):
            raise InputError(f"{file}: no data set runs {name}. Add it under a data set's `studies:`.")
    datasets = {
        name: dataset.model_copy(update={"studies": Studies(**kept)})
        for name, dataset in config.datasets.items()
        if (kept := {key: value for key, value in dataset.chosen().items() if not chosen or key in chosen})
    }
    return config.model_copy(update={"datasets": datasets})
