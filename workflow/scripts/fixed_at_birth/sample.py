"""Follow each cohort from birth, and sum its firms' log sizes into moments."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, write_parquet
from firmdyn.panel._inputs import read_entry
from firmdyn.studies.fixed_at_birth.method._stored_firms import stored_firms
from firmdyn.studies.fixed_at_birth.sample import _moments_of

with job(snakemake):
    inputs, origin = snakemake.input, read_origin(snakemake.input.panel)
    firms = stored_firms(
        inputs.panel, snakemake.params.unread, inputs.outline, inputs.histories, **snakemake.params.settings
    )
    moments, ledger = _moments_of(firms, read_entry(inputs.entry))
    write_parquet(moments, snakemake.output.moments, origin)
    write_parquet(ledger, snakemake.output.ledger, origin)
