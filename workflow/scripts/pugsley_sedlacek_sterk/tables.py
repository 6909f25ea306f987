from firmdyn.jobs import job
from firmdyn.report.render import write_tables
from firmdyn.storage import read_origin, read_parquet, read_shards
from firmdyn.studies.pugsley_sedlacek_sterk.moments import split_moments
from firmdyn.studies.pugsley_sedlacek_sterk.origins import ILLUSTRATION_ORIGIN
from firmdyn.studies.pugsley_sedlacek_sterk.printed import printed_economy, printed_process
from firmdyn.studies.pugsley_sedlacek_sterk.structural.tables import simple_cases_table, structural_tables
from firmdyn.studies.pugsley_sedlacek_sterk.tables import statistical_tables

with job(snakemake):
    published, simulation = snakemake.params.published, snakemake.params.simulation
    estimates, origin = read_parquet(snakemake.input.estimates), read_origin(snakemake.input.estimates)
    from_process = simulation and simulation["model"] == "statistical"
    tables = statistical_tables(
        estimates,
        split_moments(read_parquet(snakemake.input.moments)),
        read_parquet(snakemake.input.ledger) if snakemake.input.ledger else None,
        measure=snakemake.params.settings["measure"],
        is_printed=origin.kind == "published",
        truth=printed_process(published, simulation["panel"]) if from_process else None,
    )
    tables |= structural_tables(
        estimates,
        read_shards(snakemake.input.starts),
        read_parquet(snakemake.input.profiles),
        printed_economy(published),
        is_printed=bool(snakemake.params.given),
        is_truth=bool(simulation) and not from_process,
    )
    write_tables(tables, snakemake.output.tables, origin)
    write_tables({"simple_cases": simple_cases_table()}, snakemake.output.simple_cases, ILLUSTRATION_ORIGIN)
