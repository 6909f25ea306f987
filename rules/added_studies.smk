# A study that the Snakefile does not name has its rules in rules/<study>.smk. See docs/adding-a-study.md.

ADDED_STUDIES = [name for name in studies() if not has_rule(name)]


include: "_compat/helpers.smk"
include: "_compat/script.smk"
include: "_compat/declared_steps.smk"


for study_name in ADDED_STUDIES:
    if (ROOT / "rules" / f"{study_name}.smk").is_file():

        include: f"{study_name}.smk"
