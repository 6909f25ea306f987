# Params that change when a step's code or a user's file does.


def code(script, *modules, **more):
    """A param: the digest of a script under workflow/scripts and of all that it imports.

    It holds the job's wildcards too. Snakemake's cache ignores them, and would take one shard for another. For a
    script that draws, it also holds `clean_figures`, so that this setting redraws the figures and reruns nothing else.
    """

    def identity(wildcards):
        files = [file for module in modules for file in (module(wildcards) if callable(module) else [module])]
        which = {name: value for name, value in wildcards.items() if name != "dataset"}
        path = ROOT / "workflow" / "scripts" / script
        digest = code_digest(path, *files)
        is_clean = CONFIG.clean_figures and "write_figures" in path.read_text(encoding="utf-8")
        return {"script": script, "digest": digest, **which, **more, **({"clean_figures": True} if is_clean else {})}

    return identity


def calls(function, script="step.py"):
    """As `code`, for a shared script that calls a function such as "inference.bootstrap:with_bootstrap"."""
    return code(script, module_file(function), function=f"firmdyn.{function.removeprefix('firmdyn.')}")


def module_file(function):
    name = f"firmdyn.{function.removeprefix('firmdyn.').partition(':')[0]}"
    return PACKAGE.joinpath(*MOVED.get(name, name).split(".")[1:]).with_suffix(".py")


def modules_of(names, *modules):
    """The files of these modules in each of the named studies."""
    files = [PACKAGE / "studies" / name / f"{module}.py" for name in names for module in modules]
    return [file for file in files if file.is_file()]


@functools.cache
def contents_in_this_run(path):
    with refusing():
        return planned_contents(path)


def content(path):
    """For a param: the name and digest of each of a user's files. As an `input` they would go stale when touched.

    A job that has the path among its params fails if the files that it reads are not these.
    """
    return list(contents_in_this_run(path))


def source_files(wildcards):
    """The user's files from which the data set's panel is made, each once."""
    paths = paths_in({**dict(dataset_of(wildcards)), "studies": None})
    with refusing():
        return sorted({file for path in paths for file in list_files(path)})


def files_of(wildcards, study):
    """The data set's file of moments, and the files that the study's settings name, by their keys."""
    named = {"moments": dataset_of(wildcards).moments, **dict(settings_of(wildcards.dataset, study))}
    return {key: value for key, value in named.items() if isinstance(value, Path)}


def contents_of_files(study):
    """A param: the digests of the files that `files_of` gives, so that a change to one of them reruns the rule."""
    return lambda wildcards: [content(file) for file in files_of(wildcards, study).values()]


def paths_of_files(study):
    """A param: where those files are. Snakemake never compares a param that takes `input`, so they may move."""
    return lambda wildcards, input: {key: str(file) for key, file in files_of(wildcards, study).items()}


def estimating_modules(name):
    """The files behind a study's `estimate`. A study that declares its steps imports them only when they run."""
    study = contracts()[name]
    declared = study.steps_behind("estimates") if study.own_steps else []
    return [*modules_of([name], "estimate"), *(module_file(study.function(step.function)) for step in declared)]


def simulator_code(script, study_of):
    """As `code`, with what the study declares of its simulator. The rest of its declaration reruns no simulation."""

    def identity(wildcards):
        study = contracts()[study_of(wildcards)]
        files = [module_file(study.function(name)) for name in (study.simulator.panel, study.simulator.true_shares)]
        return code(script, *files, simulator=repr(study.simulator))(wildcards)

    return identity
