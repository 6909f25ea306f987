import numpy as np

from firmdyn.jobs import job
from firmdyn.panel.builtin import builtin_panel
from firmdyn.panel.read import read_panel
from firmdyn.simulation import simulated_panel
from firmdyn.storage import write_parquet

with job(snakemake):
    source = snakemake.params.source
    if "simulation" in source:
        options = dict(source["simulation"])
        panel, origin = simulated_panel(options.pop("study"), source["published"], options, source["seed"])
    elif "builtin" in source:
        panel, origin = builtin_panel(source["builtin"])
    else:
        read = read_panel(snakemake.params.path, **{k: source[k] for k in ("columns", "logged", "keep") if k in source})
        panel, origin = read.frame, read.origin
    if not source.get("entry_is_birth", True) and "birth_year" not in panel:
        panel["birth_year"] = np.nan
    write_parquet(panel, snakemake.output.panel, origin)
