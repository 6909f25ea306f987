# The checked config, and the helpers that all rules share.

import os
import re
from pathlib import Path

from firmdyn import contract
from firmdyn.config import SOURCES, load_config, paths_in, with_paths
from firmdyn.digests import PACKAGE, code_digest, file_digest
from firmdyn.lifecycle import before_jobs, refusing, report_what_finished, take_over
from firmdyn.panel.columns import SIZES, STANDARD
from firmdyn.panel.files import list_files
from firmdyn.panel.options import Reading
from firmdyn.plan import CROSS_EXAMINATION, DATA_CHECK, FAILURES_FILE, OVERVIEW, OVERVIEW_FIGURE, OVERVIEW_TABLES
from firmdyn.plan import HEADLINE_FIGURE, PLAN_FILE, Part, Plan
from firmdyn.registry import HEADLINE, contracts, studies
from firmdyn.resources import published, workflow_root
from firmdyn.runner.watch import watch_jobs
from firmdyn.storage import count_rows

with refusing():
    CONFIG = load_config(config, workflow.configfiles)
    take_over(workflow)

ROOT = workflow_root()
RESULTS = "" if CONFIG.results == "." else os.path.join(CONFIG.results, "")
DATASET = f"{RESULTS}{{dataset}}"
PANEL = f"{DATASET}/panel.parquet"
ENTRY = f"{DATASET}/entry.parquet"
ENVIRONMENT = str(ROOT / "envs" / "firmdyn.yaml")
os.environ.update(FIRMDYN_ROOT=str(ROOT))  # envs/firmdyn.yaml installs the package from here

# For each study, a function from a data set's name to its result files, in the report's order.
STUDY_RESULTS = {}


ANY_DATASET = f"(?!(?:{OVERVIEW}|{CROSS_EXAMINATION})/)[^/]+"


wildcard_constraints:
    dataset=ANY_DATASET,
    start=r"\d+",
    first=r"\d+",
    last=r"\d+",


# --- Settings ---


def dataset_of(wildcards):
    with refusing():
        return CONFIG.dataset(wildcards.dataset)


def settings_of(dataset, study):
    """A study's settings for one data set, with the effort's defaults filled in."""
    with refusing():
        return CONFIG.settings(dataset, study)


def step_settings(study, step):
    """A param: the settings that the study's `STEPS` lists for a step, as one dict."""
    return lambda wildcards: settings_of(wildcards.dataset, study).of_step(step, CONFIG.seed)


def unread_sizes(study):
    """A param: the panel's sizes that the study's sample leaves on the disk."""

    def names(wildcards):
        settings = settings_of(wildcards.dataset, study)
        return [name for name in SIZES if name not in (*(settings.sizes() or SIZES), settings.by)]

    return names


def context(study):
    """A param: what `workflow/scripts/exhibits.py` tells a study besides its results."""

    def known(wildcards):
        with refusing():
            return CONFIG.context(wildcards.dataset, study)

    return known


def if_published(study):
    """A param: the paper's numbers, where they are the data set."""
    return lambda wildcards: published(study) if dataset_of(wildcards).published else None


def published_table(study, name, unless):
    """As `if_published`, for one table, and only while the study's setting `unless` is not given."""

    def table(wildcards):
        replaced = getattr(settings_of(wildcards.dataset, study), unless)
        return published(study)[name] if dataset_of(wildcards).published and not replaced else None

    return table


def reading_options(wildcards):
    dataset = dataset_of(wildcards)
    keep = {name for settings in dataset.chosen().values() for name in settings.text_columns()}
    return {**dataset.model_dump(mode="json", include=set(Reading.model_fields)), "keep": sorted(keep - set(STANDARD))}


def simulation_options(wildcards):
    simulation = dataset_of(wildcards).simulation
    options = simulation.model_dump(mode="json", exclude={"study"})
    return {"name": simulation.study, "published": published(simulation.study), "options": options, "seed": CONFIG.seed}


def simulators():
    return [name for name, module in studies().items() if hasattr(module, "Simulation")]


def examination_settings(wildcards):
    firms = CONFIG.cross_examination.firms or {"quick": 4_000, "paper": 40_000}[CONFIG.effort]
    return {"seed": CONFIG.seed, "firms": firms, "published": published(wildcards.truth)}


# --- Staleness ---


def code(script, *modules, **more):
    """A param: the digest of a script under workflow/scripts and of all that it imports.

    It holds the job's wildcards too. Snakemake's cache ignores them, and would take one shard for another.
    """

    def identity(wildcards):
        files = [file for module in modules for file in (module(wildcards) if callable(module) else [module])]
        which = {name: value for name, value in wildcards.items() if name != "dataset"}
        return {"digest": code_digest(ROOT / "workflow" / "scripts" / script, *files), **which, **more}

    return identity


def calls(function, script="step.py"):
    """As `code`, for a shared script that calls a function such as "inference.bootstrap:with_bootstrap"."""
    return code(script, module_file(function), function=f"firmdyn.{function.removeprefix('firmdyn.')}")


def module_file(function):
    return PACKAGE.joinpath(*function.removeprefix("firmdyn.").partition(":")[0].split(".")).with_suffix(".py")


def modules_of(names, *modules):
    """The files of these modules in each of the named studies."""
    files = [PACKAGE / "studies" / name / f"{module}.py" for name in names for module in modules]
    return [file for file in files if file.is_file()]


def content(path):
    """For a param: the name and digest of each of a user's files. As an `input` they would go stale when touched."""
    memory = Path(".snakemake") / "firmdyn" / "digests"
    with refusing():
        return [
            (str(file.relative_to(path)) if path.is_dir() else file.name, file_digest(file, memory))
            for file in list_files(path)
        ]


def source_files(wildcards):
    """The user's files from which the data set's panel is made, each once."""
    paths = paths_in({**dict(dataset_of(wildcards)), "studies": None})
    with refusing():
        return sorted({file for path in paths for file in list_files(path)})


def files_of(wildcards, study):
    """The data set's file of moments, and the files that the study's settings name, by their keys."""
    named = {"moments": dataset_of(wildcards).moments, **dict(settings_of(wildcards.dataset, study))}
    return {key: value for key, value in named.items() if isinstance(value, Path)}


# --- Paths and targets ---


def at(pattern, dataset):
    """A path, or a list of them, with the data set's name filled in."""
    if isinstance(pattern, str):
        return pattern.replace("{dataset}", dataset)
    return [at(one, dataset) for one in pattern]


def table_files(folder, *names):
    return [f"{folder}/tables/{name}.{suffix}" for name in names for suffix in ("csv", "tex", "html")]


def figure_files(folder, *names):
    return [f"{folder}/figures/{name}.{suffix}" for name in names for suffix in ("pdf", "png")]


def log_file(*parts):
    return f"{os.path.join(DATASET, 'logs', *parts)}.log"


def shards(folder, study, count="draws", size="shard_size"):
    """An input: `folder`/{first}-{last}.parquet for the draws 0 to `count` - 1, both being settings of the study."""

    def paths(wildcards):
        settings = settings_of(wildcards.dataset, study)
        total, step = getattr(settings, count), getattr(settings, size)
        place = at(folder, wildcards.dataset)
        return [f"{place}/{first}-{min(first + step, total) - 1}.parquet" for first in range(0, total, step)]

    return paths


def if_panel(paths):
    """An input that exists only where the data set is a panel: a path, or a function that gives paths."""

    def chosen(wildcards):
        if dataset_of(wildcards).kind != "panel":
            return []
        return paths(wildcards) if callable(paths) else at(paths, wildcards.dataset)

    return chosen


def datasets_from(*sources):
    """A wildcard constraint: the data sets that have one of these sources."""
    names = [name for name, dataset in CONFIG.datasets.items() if any(getattr(dataset, key) for key in sources)]
    return "|".join(map(re.escape, names)) or "(?!)"


def results_by_source(study, panel, simulation=(), published=()):
    """For `STUDY_RESULTS`: the files for data, those added for the study's own simulation, and those for no data."""

    def files(dataset):
        if CONFIG.datasets[dataset].published:
            return at(published, dataset)
        return at([*panel, *(simulation if CONFIG.datasets[dataset].simulated_by(study) else [])], dataset)

    return files


def study_targets(study):
    """Every result of a study, over the data sets that run it."""
    with refusing():
        return [path for name in CONFIG.running(study) for path in STUDY_RESULTS[study](name)]


def planned_parts():
    """Every part of the report, with its files."""
    found = []
    for name, dataset in CONFIG.datasets.items():
        if dataset.kind == "panel":
            found.append((name, DATA_CHECK, at(DATA_CHECK_FILES, name)))
        found += [(name, study, STUDY_RESULTS[study](name)) for study in dataset.chosen()]
    if CONFIG.cross_examination.in_report:
        found.append(("", CROSS_EXAMINATION, EXAMINATION_FILES))
    return [
        Part(dataset=dataset, name=name, files=[file.removeprefix(RESULTS) for file in files])
        for dataset, name, files in found
    ]


def planned_run():
    inputs = {
        name: [file for path in paths_in(dataset) for file in content(path)]
        for name, dataset in CONFIG.datasets.items()
    }
    # A folder's name can tell of a person or a machine, and changes when the project moves.
    portable = with_paths(CONFIG, lambda path: Path(path.name))
    return Plan(config=portable.as_content(), parts=planned_parts(), inputs=inputs)


# --- Resources ---


def threads_by_input(study):
    """What the study's settings choose for the input's megabytes. Only a dry run asks before the input is there."""

    def threads(wildcards, input):
        return settings_of(wildcards.dataset, study).threads(input.size_mb if all(map(os.path.exists, input)) else 0)

    return threads


def scaled_by_input(base, factor):
    """A resource, in megabytes or minutes: `base`, plus `factor` for each megabyte of input, and more on each retry."""
    return lambda wildcards, input, attempt: int(attempt * (base + factor * input.size_mb))


def scaled_by_rows(base, factor):
    """As `scaled_by_input`, for each million rows of the first input. Its size on disk depends on how it compresses."""

    def resource(wildcards, input, attempt):
        # Counting needs Arrow, whose import a small file does not repay.
        return int(attempt * (base + (factor * count_rows(input[0]) / 1e6 if input.size_mb > 1 else 0)))

    return resource


def scaled_by_source(base, factor):
    """As `scaled_by_input`, counting the user's own files too. A compressed one counts five times."""

    def resource(wildcards, input, attempt):
        packed = (".gz", ".bz2", ".xz", ".zip")
        size = sum(file.stat().st_size * (5 if file.suffix in packed else 1) for file in source_files(wildcards))
        return scaled_by_input(base + factor * size / 1e6, factor)(wildcards, input, attempt)

    return resource


def scaled_by_firms(base, factor):
    """As `scaled_by_input`, for each firm of a simulation."""
    return lambda wildcards, attempt: int(attempt * (base + factor * (dataset_of(wildcards).simulation.firms or 0)))


# --- Declared steps ---


def table_path(study, table, shard="{first}-{last}"):
    if table in (contract.PANEL, contract.ENTRY):
        return f"{DATASET}/{table}.parquet"
    step = next(step for step in study.steps if table in step.writes.values())
    return (
        f"{DATASET}/{study.name}/{table}/{shard}.parquet" if step.shards else f"{DATASET}/{study.name}/{table}.parquet"
    )


def step_inputs(study, reads):
    """A table that no step makes from the data set's source is an empty list."""

    def paths_of(table):
        def paths(wildcards):
            source = dataset_of(wildcards).kind
            step = study.writer(table, source)
            if step is None and (source != "panel" or table not in (contract.PANEL, contract.ENTRY)):
                return []
            if step is None or step.shards is None:
                return at(table_path(study, table), wildcards.dataset)
            ranges = step.shards.ranges(settings_of(wildcards.dataset, study.name))
            names = [f"{draws[0]}-{draws[-1]}" if step.shards.size else draws[0] for draws in ranges]
            return at([table_path(study, table, name) for name in names], wildcards.dataset)

        return paths

    return {argument: paths_of(table) for argument, table in reads.items()}


def shard_name(step):
    return "{first}-{last}" if step.shards and step.shards.size else "{start}"


def step_outputs(study, step):
    folder = f"{DATASET}/{study.name}"
    stored = {
        name: f"{folder}/{table}" if name.endswith("_csv") else table_path(study, table, shard_name(step))
        for name, table in step.writes.items()
    }
    shown = {kind: contract.in_folder(kind, step.shows) for kind in ("tables", "figures")}
    return stored | {kind: [f"{folder}/{file}" for file in files] for kind, files in shown.items() if files}


def step_script(step):
    return "step_with_exhibits.py" if step.shows else "step.py"


def step_log(study, step):
    return log_file(study.name, step.name, *([shard_name(step)] if step.shards else []))


def step_params(study, step):
    def settings(wildcards):
        further = {"published": published(study.name), "printed": if_published(study.name)(wildcards)}
        chosen = (
            contract.settings_of(step, settings_of(wildcards.dataset, study.name), CONFIG.seed) if step.settings else {}
        )
        return chosen | {name: further[name] for name in step.uses if name in further}

    params = {
        "settings": settings,
        "paper": studies()[study.name].PAPER,
    }
    params["code"] = calls(study.function(step.function), step_script(step))
    if contract.PANEL in step.reads.values():
        params["unread"] = unread_sizes(study.name)
    if "files" in step.uses:
        params["contents"] = lambda wildcards: [content(file) for file in files_of(wildcards, study.name).values()]
        # Snakemake does not compare a param that takes `input`, so moving a file reruns nothing.
        params["files"] = lambda wildcards, input: {
            key: str(file) for key, file in files_of(wildcards, study.name).items()
        }
    return params


def step_threads(study, step):
    """Only a dry run asks before the input is there."""

    def threads(wildcards, input):
        megabytes = input.size_mb if all(map(os.path.exists, input)) else 0
        return step.threads(settings_of(wildcards.dataset, study.name), CONFIG.effort, megabytes)

    return threads if step.threads else 1


def needed(need):
    if need.per_million_rows:
        return scaled_by_rows(need.base, need.per_million_rows)
    return scaled_by_input(need.base, need.per_megabyte)


def datasets_of_kind(kinds):
    """A wildcard constraint. A step for every source takes any name, so that a wrong one gets firmdyn's own error."""
    names = [name for name, dataset in CONFIG.datasets.items() if dataset.kind in kinds]
    return ANY_DATASET if len(kinds) == 3 else "|".join(map(re.escape, names)) or "(?!)"


def declared_results(study):
    def files(dataset):
        source, chosen = CONFIG.datasets[dataset], settings_of(dataset, study.name)
        case = contract.Case(source.kind, chosen, source.simulated_by(study.name))
        return at([f"{DATASET}/{study.name}/{name}" for name in study.results(case)], dataset)

    return files


def targets_of(study):
    return lambda wildcards: study_targets(study)


def estimating_modules(name):
    """The files behind a study's `estimate`, which imports its steps' functions only when they run."""
    study = contracts()[name]
    estimating_steps = study.steps_behind("estimates")
    return [
        *modules_of([name], "estimate"),
        *(module_file(study.function(step.function)) for step in estimating_steps),
    ]
