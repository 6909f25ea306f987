from pathlib import Path

from firmdyn.jobs import job

from firmdyn.storage import read_firms, read_origin, write_csv, write_parquet
from firmdyn.studies.lentz_mortensen.files import read_moments
from firmdyn.studies.lentz_mortensen.observed import from_targets, observe
from firmdyn.studies.lentz_mortensen.printed import PAPER_ORIGIN, printed_target
from firmdyn.studies.lentz_mortensen.sample import build_sample, no_ledger

with job(snakemake):
    params, ledger = snakemake.params, no_ledger()
    if params.printed:
        targets = [printed_target(params.printed, group) for group in params.printed["groups"]]
        observed, origin = from_targets(targets), PAPER_ORIGIN
    elif params.files:
        targets, origin = read_moments(Path(params.files["moments"]))
        observed = from_targets(targets)
    else:
        sample = build_sample(read_firms(snakemake.input.panel, without=params.unread), **params.sample)
        observed, ledger = observe(sample, **params.settings), sample.ledger
        origin = read_origin(snakemake.input.panel)
    for name, frame in {**vars(observed), "ledger": ledger}.items():
        write_parquet(frame, snakemake.output[name], origin)
    write_csv(observed.moments, snakemake.output.moments_csv, origin)
