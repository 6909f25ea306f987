# The checked config, and the helpers that all rules share.

import os
import re
import sys
from pathlib import Path

from firmdyn.config import load_config
from firmdyn.digests import PACKAGE, code_digest, file_digest
from firmdyn.errors import InputError
from firmdyn.jobs import USER_ERROR
from firmdyn.panel.columns import STANDARD
from firmdyn.panel.files import list_files
from firmdyn.panel.options import Reading
from firmdyn.registry import studies
from firmdyn.resources import published, workflow_root


def refuse(message):
    """End the run over a user's mistake. Snakemake would wrap an exception in a traceback."""
    print(f"{USER_ERROR}{message}", file=sys.stderr, flush=True)
    os._exit(2)


try:
    CONFIG = load_config(config, workflow.configfiles)
except InputError as error:
    refuse(error)

ROOT = workflow_root()
RESULTS = "" if CONFIG.results == "." else CONFIG.results.rstrip("/") + "/"
DATASET = RESULTS + "{dataset}"
PANEL = DATASET + "/panel.parquet"
ENVIRONMENT = str(ROOT / "envs" / "firmdyn.yaml")
os.environ["FIRMDYN_ROOT"] = str(ROOT)  # envs/firmdyn.yaml installs the package from here

# For each study, a function from a data set's name to its result files, in the report's order.
STUDY_RESULTS = {}


wildcard_constraints:
    dataset="[^/]+",
    first=r"\d+",
    last=r"\d+",


def dataset_of(wildcards):
    if wildcards.dataset not in CONFIG.datasets:
        refuse(f"The config has no data set {wildcards.dataset!r}, only {', '.join(CONFIG.datasets)}.")
    return CONFIG.datasets[wildcards.dataset]


def settings_of(dataset, study):
    """A study's settings for one data set, with the effort's defaults filled in."""
    try:
        return CONFIG.settings(dataset, study)
    except InputError as error:
        refuse(error)


def setting(study, *names):
    """A param: the named settings of a study as a dict. `seed` may be among them."""

    def chosen(wildcards):
        values = settings_of(wildcards.dataset, study).model_dump(mode="json")
        return {name: CONFIG.seed if name == "seed" else values[name] for name in names}

    return chosen


def is_simulated_by(dataset, study):
    simulation = CONFIG.datasets[dataset].simulation
    return simulation is not None and simulation.study == study


def simulated_with(study):
    """A param: the simulation's options where this study's own model made the data set, else None."""

    def options(wildcards):
        simulation = dataset_of(wildcards).simulation
        mine = is_simulated_by(wildcards.dataset, study)
        return simulation.model_dump(mode="json", exclude={"study"}) if mine else None

    return options


def code(script, *modules):
    """A param: the digest of a script under workflow/scripts and of all that it imports."""
    return code_digest(ROOT / "workflow" / "scripts" / script, *modules)


def content(path):
    """For a param: the name and digest of each of a user's files. As an `input` they would go stale when touched."""
    try:
        files, memory = list_files(path), Path(".snakemake") / "firmdyn" / "digests"
        return [
            (str(file.relative_to(path)) if path.is_dir() else file.name, file_digest(file, memory)) for file in files
        ]
    except (InputError, OSError) as error:
        refuse(error)


def datasets_from(*sources):
    """A wildcard constraint: the data sets that have one of these sources."""
    names = [name for name, dataset in CONFIG.datasets.items() if any(getattr(dataset, key) for key in sources)]
    return "|".join(map(re.escape, names)) or "(?!)"


def at(pattern, dataset):
    """A path, or a list of them, with the data set's name filled in."""
    if isinstance(pattern, str):
        return pattern.replace("{dataset}", dataset)
    return [at(one, dataset) for one in pattern]


def shards(folder, study, count="draws", size="shard_size"):
    """An input: `folder`/{first}-{last}.parquet for the draws 0 to `count` - 1, both being settings of the study."""

    def paths(wildcards):
        settings = settings_of(wildcards.dataset, study)
        total, step = getattr(settings, count), getattr(settings, size)
        place = at(folder, wildcards.dataset)
        return [f"{place}/{first}-{min(first + step, total) - 1}.parquet" for first in range(0, total, step)]

    return paths


def table_files(folder, *names):
    return [f"{folder}/tables/{name}.{suffix}" for name in names for suffix in ("csv", "tex", "html")]


def figure_files(folder, *names):
    return [f"{folder}/figures/{name}.{suffix}" for name in names for suffix in ("pdf", "png")]


def log_file(*parts):
    return "/".join([DATASET, "logs", *parts]) + ".log"


def scaled_by_input(base, factor):
    """A resource: `base`, plus `factor` for each megabyte of input, and more on each retry."""
    return lambda wildcards, input, attempt: int(attempt * (base + factor * input.size_mb))


def study_targets(study):
    """Every result of a study, over the data sets that run it."""
    names = [name for name, dataset in CONFIG.datasets.items() if study in dataset.chosen()]
    if not names:
        refuse(f"No data set in the config runs {study}. Add it under a data set's `studies:`.")
    return [path for name in names for path in STUDY_RESULTS[study](name)]


def scaled_by_source(base, factor):
    """As `scaled_by_input`, for the user's own files."""

    def resource(wildcards, attempt):
        megabytes = sum(file.stat().st_size for file in list_files(dataset_of(wildcards).path)) / 1e6
        return int(attempt * (base + factor * megabytes))

    return resource


def reading_options(wildcards):
    dataset = dataset_of(wildcards)
    keep = {name for settings in dataset.chosen().values() for name in settings.text_columns()}
    return {**dataset.model_dump(include=set(Reading.model_fields)), "keep": sorted(keep - set(STANDARD))}


def simulation_options(wildcards):
    simulation = dataset_of(wildcards).simulation
    options = simulation.model_dump(mode="json", exclude={"study"})
    return {"name": simulation.study, "published": published(simulation.study), "options": options, "seed": CONFIG.seed}


def simulation_code(wildcards):
    return code("panel/simulate.py", PACKAGE / "studies" / dataset_of(wildcards).simulation.study / "simulate.py")


def report_sections():
    """For each data set, each section's title and result files."""
    return {
        name: {
            **({"The data": at(rules.data_check.output, name)} if dataset.kind == "panel" else {}),
            **{studies()[study].PAPER: STUDY_RESULTS[study](name) for study in dataset.chosen()},
        }
        for name, dataset in CONFIG.datasets.items()
    }


def report_inputs(wildcards):
    return [path for sections in report_sections().values() for paths in sections.values() for path in paths]
