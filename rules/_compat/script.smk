rule script:
    """Never run by itself. An added study's rule may inherit from it, and name its script in `code(...)`."""
    log:
        f"{RESULTS}logs/script.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000),
        runtime=scaled_by_input(base=15),
    script:
        "../../workflow/scripts/_named_script.py"
