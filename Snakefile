from snakemake.utils import min_version

min_version("9.20")


include: "rules/common.smk"
include: "rules/panel.smk"
include: "rules/studies.smk"


for study_name in studies():
    if (ROOT / "rules" / f"{study_name}.smk").is_file():

        include: f"rules/{study_name}.smk"


include: "rules/cross_examination.smk"
include: "rules/report.smk"


rule all:
    default_target: True
    input:
        rules.report.output,
        rules.no_failures.output,
