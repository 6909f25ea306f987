# Params: what a rule reads from the config.


def dataset_of(wildcards):
    with refusing():
        return CONFIG.dataset(wildcards.dataset)


def settings_of(dataset, study):
    """A study's settings for one data set, with the effort's defaults filled in."""
    with refusing():
        return CONFIG.settings(dataset, study)


def study_settings(study, *names):
    """A param: these settings of the study, as one dict. A change to any other setting does not rerun the rule."""
    return lambda wildcards: settings_of(wildcards.dataset, study).named(names, CONFIG.seed)


def unread_sizes(study):
    """A param: the panel's sizes that the study's sample leaves on the disk."""

    def names(wildcards):
        settings = settings_of(wildcards.dataset, study)
        further = settings.text_columns() + settings.number_columns() + settings.other_columns()
        return [name for name in SIZES if name not in (*(settings.sizes() or SIZES), *further)]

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


def wanted_columns(wildcards):
    """A param: the columns besides the standard ones that the data set's studies ask for."""
    return Wanted.by(dataset_of(wildcards).chosen().values()).as_content()


def reading_options(wildcards):
    options = dataset_of(wildcards).model_dump(mode="json", include=set(Reading.model_fields))
    return {**options, "_wanted": wanted_columns(wildcards)}


def simulation_options(wildcards):
    simulation = dataset_of(wildcards).simulation
    options = simulation.model_dump(mode="json", exclude={"study"})
    return {"name": simulation.study, "published": published(simulation.study), "options": options, "seed": CONFIG.seed}


def simulators():
    return [name for name, study in contracts().items() if study.simulator]


def examination_settings(wildcards):
    firms = CONFIG.cross_examination.firms or {"quick": 4_000, "paper": 40_000}[CONFIG.effort]
    return {"seed": CONFIG.seed, "firms": firms, "published": published(wildcards.truth)}
