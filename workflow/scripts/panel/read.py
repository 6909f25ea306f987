import logging

from firmdyn.runner.jobs import job

from firmdyn.core.storage import Origin, write_batches
from firmdyn.reading.read import read_panel

with job(snakemake):
    panel = read_panel(snakemake.params.path, threads=snakemake.threads, **snakemake.params.reading)
    for note in panel.notes:
        logging.getLogger("firmdyn.progress").info(note)
    is_public = snakemake.params.public and panel.origin.kind == "user"
    origin = Origin("public", snakemake.params.public) if is_public else panel.origin
    write_batches(panel.batches(), snakemake.output.panel, origin, panel.notes)
