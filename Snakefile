from snakemake.utils import min_version

min_version("9.20")


include: "rules/common.smk"
include: "rules/panel.smk"
include: "rules/texas.smk"
include: "rules/fixed_at_birth.smk"
include: "rules/demography.smk"
include: "rules/klette_raknerud.smk"
include: "rules/abbring_campbell.smk"
include: "rules/huber_pfaffermayr.smk"
include: "rules/lentz_mortensen.smk"
include: "rules/pugsley_sedlacek_sterk.smk"
include: "rules/added_studies.smk"
include: "rules/cross_examination.smk"
include: "rules/report.smk"


rule all:
    """Run every study of every data set in the config, and write the report."""
    default_target: True
    input:
        rules.report.output,
        rules.no_failures.output,
