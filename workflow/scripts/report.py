from pathlib import Path

from firmdyn.runner.jobs import job

from firmdyn.core.plan import Plan
from firmdyn.overview._changes import changes_for_screen
from firmdyn.overview.assemble import write_overview
from firmdyn.runner.events import is_heard

with job(snakemake):
    results = Path(snakemake.output.report).parent
    write_overview(Plan(**snakemake.params.plan), results)
    if not is_heard():  # `firmdyn run` prints them itself, after the answer
        for line in changes_for_screen(results):
            print(line)
