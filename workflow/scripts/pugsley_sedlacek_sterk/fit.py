from pathlib import Path

from firmdyn.jobs import job

from firmdyn.storage import Origin, read_firms, read_origin, read_parquet, write_csv, write_parquet
from firmdyn.studies.pugsley_sedlacek_sterk.files import read_moments
from firmdyn.studies.pugsley_sedlacek_sterk.groups import fit_groups
from firmdyn.studies.pugsley_sedlacek_sterk.implied import implied_moments, implied_profiles, printed_fits
from firmdyn.studies.pugsley_sedlacek_sterk.moments import sample_moments
from firmdyn.studies.pugsley_sedlacek_sterk.origins import PAPER_ORIGIN
from firmdyn.studies.pugsley_sedlacek_sterk.profiles import no_profiles, read_profiles

with job(snakemake):
    settings, files, printed = snakemake.params.settings, snakemake.params.files, snakemake.params.printed
    files = {kind: Path(file) for kind, file in files.items()}
    if printed:
        moments, origin = implied_moments(printed), PAPER_ORIGIN
        profiles = implied_profiles(printed, **snakemake.params.implied)
    elif "moments" in files:
        (moments, origin), profiles = read_moments(files["moments"], **settings), no_profiles()
    else:
        sample, ledger = read_firms(snakemake.input.sample), read_parquet(snakemake.input.ledger)
        moments = sample_moments(sample, ledger, min_firms=settings["min_firms"])
        profiles, origin = read_parquet(snakemake.input.profiles), read_origin(snakemake.input.sample)
    profile_origin = origin
    if "profiles" in files:
        profiles = read_profiles(files["profiles"], moments["group"].unique(), settings["max_age"])
        profiles = profiles.assign(n_firms=0, top_two_share=0.0)  # no firm of the panel is behind them
        profile_origin = Origin("user", files["profiles"].name)
    write_parquet(moments, snakemake.output.moments, origin)
    write_parquet(profiles, snakemake.output.profiles, profile_origin)
    fits = printed_fits(printed) if printed else fit_groups(moments)
    write_parquet(fits.estimates, snakemake.output.fits, origin)
    write_parquet(fits.processes, snakemake.output.processes, origin)
    write_csv(moments, snakemake.output.moments_csv, origin)
    write_csv(profiles, snakemake.output.profiles_csv, profile_origin)
