# Paths, and the files that a run is to make.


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
