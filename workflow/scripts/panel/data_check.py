from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_notes, read_origin
from firmdyn.panel._inputs import read_entry
from firmdyn.panel.stored import read_firms
from firmdyn.reading.data_check import check_panel
from firmdyn.report.data_check import data_check_figures, data_check_tables
from firmdyn.report.figure import write_figures
from firmdyn.report.render import write_tables

with job(snakemake):
    panel, origin = read_firms(snakemake.input.panel, _is_named=False), read_origin(snakemake.input.panel)
    found = check_panel(panel, _entry=read_entry(snakemake.input.entry))
    write_tables(data_check_tables(found, read_notes(snakemake.input.panel)), snakemake.output.tables, origin)
    write_figures(data_check_figures(found), snakemake.output.figures, origin)
