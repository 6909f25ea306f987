# Paths, and the files that a run is to make.


def at(pattern, dataset):
    """A path, or a list of them, with the data set's name filled in."""
    if isinstance(pattern, str):
        return pattern.replace("{dataset}", dataset)
    return [at(one, dataset) for one in pattern]


def table_files(folder, *names):
    return [f"{folder}/tables/{name}.{suffix}" for name in names for suffix in ("csv", "tex", "html")]


def figure_files(folder, *names):
    files = [f"{folder}/figures/{name}.{suffix}" for name in names for suffix in ("pdf", "png")]
    return with_captions(files, CONFIG.clean_figures)


def log_file(*parts):
    return f"{posixpath.join(DATASET, 'logs', *parts)}.log"


def shards(folder, study, count="draws", size="shard_size"):
    """An input: `folder`/{first}-{last}.parquet for the draws 0 to `count` - 1, both being settings of the study."""

    def paths(wildcards):
        settings = settings_of(wildcards.dataset, study)
        total, step = getattr(settings, count) or 0, getattr(settings, size)
        place = at(folder, wildcards.dataset)
        return [f"{place}/{first}-{min(first + step, total) - 1}.parquet" for first in range(0, total, step)]

    return paths


def numbered_files(folder, study, count):
    """An input: `folder`/0.parquet, 1.parquet and so on, as many as the study's setting `count` says."""

    def paths(wildcards):
        total = getattr(settings_of(wildcards.dataset, study), count) or 0
        return [f"{at(folder, wildcards.dataset)}/{number}.parquet" for number in range(total)]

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


def datasets_of_kind(kinds):
    """A wildcard constraint. A rule for every source takes any name, so that a wrong one gets firmdyn's own error."""
    names = [name for name, dataset in CONFIG.datasets.items() if dataset.kind in kinds]
    return ANY_DATASET if len(kinds) == 3 else "|".join(map(re.escape, names)) or "(?!)"


def declared_results(study):
    """For `STUDY_RESULTS`: those of the files in the study's study.py that apply to the data set."""

    def files(dataset):
        source, chosen = CONFIG.datasets[dataset], settings_of(dataset, study.name)
        case = contract.Case(source.kind, chosen, source.simulated_by(study.name))
        names = with_captions(study.results(case), CONFIG.clean_figures)
        return at([f"{DATASET}/{study.name}/{name}" for name in names], dataset)

    return files


def for_snakemake_report(files, dataset, part):
    """The files, with the tables and figures among them marked for `snakemake --report`, under their paper."""
    title = contracts()[part].paper if part in contracts() else part.replace("_", " ").capitalize()

    def marked(file):
        folder, name = Path(file).parent.name, Path(file).stem
        if (folder, Path(file).suffix) not in (("tables", ".html"), ("figures", ".png")):
            return file
        # Snakemake takes a function's text as it is, and would read braces in a plain text as wildcards.
        return report(
            file,
            category=lambda wildcards: title,
            subcategory=lambda wildcards: dataset or "Simulated panels",
            labels=lambda wildcards: {"kind": folder.removesuffix("s"), "name": name},
        )

    return list(map(marked, files))


def results_of(study):
    """An input: every result of a study, over the data sets that run it."""

    def files(wildcards):
        with refusing():
            datasets = CONFIG.running(study)
        return [file for name in datasets for file in for_snakemake_report(STUDY_RESULTS[study](name), name, study)]

    return files


def has_rule(name):
    try:
        return bool(getattr(rules, name))
    except WorkflowError:
        return False


def planned_results(wildcards):
    """An input: every file that the report shows."""
    return [
        file
        for part in planned_parts()
        for file in for_snakemake_report([RESULTS + name for name in part.files], part.dataset, part.name)
    ]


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


def estimates_as_csv():
    """An output: estimates.csv beside each study's estimates.parquet."""
    files = filter(None, (part.file("estimates.parquet") for part in planned_parts()))
    return [f"{RESULTS}{file.removesuffix('parquet')}csv" for file in files]


def planned_run():
    inputs = {
        name: [file for path in paths_in(dataset) for file in content(path)]
        for name, dataset in CONFIG.datasets.items()
    }
    # A folder's name can tell of a person or a machine, and changes when the project moves.
    portable = with_paths(CONFIG, lambda path: Path(path.name))
    return Plan(config=portable.as_content(), parts=planned_parts(), inputs=inputs)
