from pathlib import Path

from firmdyn.jobs import job
from firmdyn.report.page import Section, exhibit, render_report
from firmdyn.storage import write_text

with job(snakemake):
    datasets = {
        name: [
            Section(title, [exhibit(Path(path)) for path in paths if path.endswith((".html", ".png"))])
            for title, paths in sections.items()
        ]
        for name, sections in snakemake.params.sections.items()
    }
    write_text(render_report(datasets, **snakemake.params.run), snakemake.output.report)
