# The rules of a study in the earlier form that declares its steps. `firmdyn._compat.steps` says what a step is.

for declared in filter(lambda one: one.own_steps, contracts().values()):

    rule:
        name:
            declared.name
        input:
            results_of(declared.name),

    for step in declared.steps:

        rule:
            name:
                f"{step.name}_{declared.name}"
            input:
                **step_inputs(declared, step.reads),
            output:
                **step_outputs(declared, step),
            log:
                step_log(declared, step),
            wildcard_constraints:
                dataset=datasets_of_kind(step.sources),
            cache: not step.is_light
            priority: 2 if declared.name == HEADLINE else int(step.is_light)
            localrule: step.is_light
            conda:
                ENVIRONMENT
            threads: step_threads(declared, step)
            resources:
                mem_mb=needed(step.megabytes),
                runtime=needed(step.minutes),
            params:
                **step_params(declared, step),
            script:
                "../../workflow/scripts/_named_script.py"

    rule:
        name:
            f"exhibits_{declared.name}"
        input:
            **step_inputs(declared, {table: table for table in declared.aggregates}),
        output:
            tables=[f"{DATASET}/{declared.name}/{file}" for file in declared.drawn("tables")],
            figures=with_captions(
                [f"{DATASET}/{declared.name}/{file}" for file in declared.drawn("figures")], CONFIG.clean_figures
            ),
        log:
            log_file(declared.name, "exhibits"),
        priority: 1
        localrule: True
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=scaled_by_input(base=1000, factor=10),
            runtime=scaled_by_input(base=15, factor=1),
        params:
            context=context(declared.name),
            code=calls(declared.function(declared.exhibits), "exhibits.py"),
        script:
            "../../workflow/scripts/_named_script.py"

    # A step's own exhibits can have the names of the study's, where its data set has no other results.
    for step in filter(lambda one: one.shows, declared.steps):
        workflow.ruleorder(f"{step.name}_{declared.name}", f"exhibits_{declared.name}")
