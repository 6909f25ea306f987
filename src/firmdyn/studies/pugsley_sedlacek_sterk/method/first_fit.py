"""The moments, from the sample, the user's files or the paper, and the seven specifications fitted to them."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from firmdyn.core.settings import Published
from firmdyn.core.storage import Origin, Sourced
from firmdyn.studies.pugsley_sedlacek_sterk.groups import fit_groups
from firmdyn.studies.pugsley_sedlacek_sterk.method.implied import implied_moments, implied_profiles, printed_fits
from firmdyn.studies.pugsley_sedlacek_sterk.method.moment_files import read_moments
from firmdyn.studies.pugsley_sedlacek_sterk.method.moments import sample_moments
from firmdyn.studies.pugsley_sedlacek_sterk.method.origins import PAPER_ORIGIN
from firmdyn.studies.pugsley_sedlacek_sterk.method.profiles import no_profiles, read_profiles
from firmdyn.studies.pugsley_sedlacek_sterk.settings import Timing


def fit_step(
    sample: pd.DataFrame,
    profiles: pd.DataFrame,
    ledger: pd.DataFrame,
    *,
    max_age: int,
    min_firms: int,
    timing: Timing,
    printed: Published | None,
    files: Mapping[str, Path],
    origins: Mapping[str, Origin],
) -> dict[str, Sourced]:
    if printed:
        moments, profiles, origin = implied_moments(printed), implied_profiles(printed, timing), PAPER_ORIGIN
    elif "moments" in files:
        (moments, origin), profiles = read_moments(files["moments"], max_age, min_firms), no_profiles()
    else:
        moments, origin = sample_moments(sample, ledger, min_firms=min_firms), origins["sample"]
    by_age = Sourced(profiles, origin)
    if "profiles" in files:
        given = read_profiles(files["profiles"], moments["group"].unique(), max_age)
        given = given.assign(n_firms=given.get("n_firms", 0), top_two_share=0.0)  # 0 where the file states no count
        by_age = Sourced(given, Origin("user", files["profiles"].name))
    fits = printed_fits(printed) if printed else fit_groups(moments)
    tables = {"moments": moments, "fits": fits.estimates, "processes": fits.processes}
    return {"profiles": by_age, **{name: Sourced(frame, origin) for name, frame in tables.items()}}
