"""All that knows of Snakemake and of the processes of a run."""
