"""The whole study as one function, for notebooks. The workflow runs the same steps as separate jobs."""

from typing import Any

import pandas as pd

from firmdyn.studies.lentz_mortensen.fit import fit_groups, lead_target
from firmdyn.studies.lentz_mortensen.observed import Observed, observe
from firmdyn.studies.lentz_mortensen.problem import Method
from firmdyn.studies.lentz_mortensen.resample import bootstrap_groups
from firmdyn.studies.lentz_mortensen.results import collect
from firmdyn.studies.lentz_mortensen.sample import build_sample
from firmdyn.studies.lentz_mortensen.search import search_profile, search_starts
from firmdyn.studies.lentz_mortensen.settings import Settings
from firmdyn.studies.lentz_mortensen.targets import split_targets


def estimate(panel: pd.DataFrame, *, seed: int = 20011, threads: int = 1, **settings: Any) -> pd.DataFrame:
    """The table of estimates from a panel in standard columns. `settings` are the config's, at quick effort."""
    chosen = Settings(**settings).at_effort("quick").model_dump()
    sample = build_sample(panel, **{name: chosen[name] for name in ("first_year", "years", "min_employment", "by")})
    resamples = Settings(**settings).at_effort("quick").resamples
    observed = observe(sample, draws=resamples, seed=seed, min_firms=chosen["min_firms"])
    return estimate_from_moments(observed, seed=seed, threads=threads, **settings)


def estimate_from_moments(observed: Observed, *, seed: int = 20011, threads: int = 1, **settings: Any) -> pd.DataFrame:
    """The same from `observed.observe`, or from `observed.from_targets(files.read_moments(path)[0])`."""
    chosen = Settings(**settings).at_effort("quick").model_dump()
    method, targets = Method.of(chosen, seed=seed, threads=threads), split_targets(observed.moments)
    lead, fixed = lead_target(targets), chosen["substitution"]
    searches = search_starts(lead, method, range(chosen["starts"]), substitution=fixed, start=chosen["start"])
    if chosen["profile"] and not fixed:
        profile = search_profile(lead, method, searches, chosen["profile"], tries=chosen["profile_starts"])
        searches = pd.concat([searches, profile], ignore_index=True)
    options = {name: chosen[name] for name in ("starts", "substitution", "common_substitution")}
    fits = fit_groups(targets, method, searches, **options)
    is_free, numbers = chosen["bootstrap_substitution"] == "free", range(chosen["draws"])
    draws = bootstrap_groups(targets, observed.resamples, fits.estimates, method, numbers, free_substitution=is_free)
    return collect(observed, fits.estimates, draws, panels=method.panels, seed=seed, threads=threads).estimates
