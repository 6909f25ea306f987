# What the rule files and the declared steps of studies in the two earlier forms use. firmdyn's own rules do not.

from firmdyn._compat import steps as declared_steps


def step_settings(study, step):
    """A param: the settings that the study's `STEPS` lists for a step, as one dict."""
    return lambda wildcards: settings_of(wildcards.dataset, study).of_step(step, CONFIG.seed)


def published_table(study, name, unless):
    """As `if_published`, for one table, and only while the study's setting `unless` is not given."""

    def table(wildcards):
        replaced = getattr(settings_of(wildcards.dataset, study), unless)
        return published(study)[name] if dataset_of(wildcards).published and not replaced else None

    return table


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


def targets_of(study):
    return results_of(study)


def table_path(study, table, shard="{first}-{last}"):
    if table in (declared_steps.PANEL, declared_steps.ENTRY):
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
            if step is None and (source != "panel" or table not in (declared_steps.PANEL, declared_steps.ENTRY)):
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
    shown = {kind: declared_steps.in_folder(kind, step.shows) for kind in ("tables", "figures")}
    shown["figures"] = with_captions(shown["figures"], CONFIG.clean_figures)
    return stored | {kind: [f"{folder}/{file}" for file in files] for kind, files in shown.items() if files}


def step_log(study, step):
    return log_file(study.name, step.name, *([shard_name(step)] if step.shards else []))


def step_params(study, step):
    def settings(wildcards):
        further = {"published": published(study.name), "printed": if_published(study.name)(wildcards)}
        chosen = (
            declared_steps.settings_of(step, settings_of(wildcards.dataset, study.name), CONFIG.seed)
            if step.settings
            else {}
        )
        return chosen | {name: further[name] for name in step.uses if name in further}

    code = calls(study.function(step.function), "step_with_exhibits.py" if step.shows else "step.py")
    params = {"settings": settings, "paper": study.paper, "code": code}
    if declared_steps.PANEL in step.reads.values():
        params["unread"] = unread_sizes(study.name)
    if "files" in step.uses:
        params |= {"contents": contents_of_files(study.name), "files": paths_of_files(study.name)}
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
