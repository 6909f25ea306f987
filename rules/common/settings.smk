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
        return [name for name in SIZES if name not in (*(settings.sizes() or SIZES), *settings.text_columns())]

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


def reading_options(wildcards):
    dataset = dataset_of(wildcards)
    keep = {name for settings in dataset.chosen().values() for name in settings.text_columns()}
    return {**dataset.model_dump(mode="json", include=set(Reading.model_fields)), "keep": sorted(keep - set(STANDARD))}


def simulation_options(wildcards):
    simulation = dataset_of(wildcards).simulation
    options = simulation.model_dump(mode="json", exclude={"study"})
    return {"name": simulation.study, "published": published(simulation.study), "options": options, "seed": CONFIG.seed}


def simulators():
    return [name for name, study in contracts().items() if study.simulator]


def examination_settings(wildcards):
    firms = CONFIG.cross_examination.firms or {"quick": 4_000, "paper": 40_000}[CONFIG.effort]
    return {"seed": CONFIG.seed, "firms": firms, "published": published(wildcards.truth)}
