import logging

from firmdyn.jobs import job
from firmdyn.panel.read import read_panel
from firmdyn.storage import write_batches

with job(snakemake):
    panel = read_panel(snakemake.params.path, threads=snakemake.threads, **snakemake.params.reading)
    for note in panel.notes:
        logging.getLogger("firmdyn.progress").info(note)
    write_batches(panel.batches(), snakemake.output.panel, panel.origin, panel.notes)
