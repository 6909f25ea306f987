# From a step that a study declares to the parts of its rule.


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


def step_log(study, step):
    return log_file(study.name, step.name, *([shard_name(step)] if step.shards else []))


def step_params(study, step):
    def settings(wildcards):
        further = {"published": published(study.name), "printed": if_published(study.name)(wildcards)}
        chosen = (
            contract.settings_of(step, settings_of(wildcards.dataset, study.name), CONFIG.seed) if step.settings else {}
        )
        return chosen | {name: further[name] for name in step.uses if name in further}

    code = calls(study.function(step.function), "step_with_exhibits.py" if step.shows else "step.py")
    params = {"settings": settings, "paper": study.paper, "code": code}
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
