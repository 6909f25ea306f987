"""The whole study as one function, for notebooks. The workflow runs the same steps as separate jobs."""

from typing import Any

import pandas as pd

from firmdyn.inference.births import with_verdict
from firmdyn.panel.entry import judge_entry
from firmdyn.studies.lentz_mortensen.groups import fit_groups, lead_target
from firmdyn.studies.lentz_mortensen.observed import Observed, observe
from firmdyn.studies.lentz_mortensen.problem import Method
from firmdyn.studies.lentz_mortensen.resample import bootstrap_groups
from firmdyn.studies.lentz_mortensen.results import collect
from firmdyn.studies.lentz_mortensen.sample import build_sample
from firmdyn.studies.lentz_mortensen.search import search_profile, search_starts
from firmdyn.studies.lentz_mortensen.settings import Settings
from firmdyn.studies.lentz_mortensen.targets import split_targets
from firmdyn.studies.lentz_mortensen.weight import weighed


def estimate(panel: pd.DataFrame, *, seed: int = 20011, threads: int = 1, **settings: Any) -> pd.DataFrame:
    """The estimates for a panel in standard columns. `settings` are the config's, at `effort: quick`."""
    chosen = Settings(**settings).at_effort("quick")
    observed = observe(build_sample(panel, **chosen.of_step("sample", seed)), **chosen.of_step("moments", seed))
    return with_verdict(estimate_from_moments(observed, seed=seed, threads=threads, **settings), judge_entry(panel))


def estimate_from_moments(observed: Observed, *, seed: int = 20011, threads: int = 1, **settings: Any) -> pd.DataFrame:
    """The same from `observed.observe`, or from `observed.from_targets(files.read_moments(path)[0])`."""
    chosen = Settings(**settings).at_effort("quick")
    method, targets = Method(**chosen.of_step("method", seed), threads=threads), split_targets(observed.moments)
    targets = {group: weighed(target, method) for group, target in targets.items()}
    lead = lead_target(targets)
    searches = search_starts(lead, method, range(chosen.starts or 0), **chosen.of_step("starts", seed))
    if chosen.profile_points:
        profile = search_profile(lead, method, searches, chosen.profile or [], tries=chosen.profile_starts or 1)
        searches = pd.concat([searches, profile], ignore_index=True)
    fits = fit_groups(targets, method, searches, **chosen.of_step("fit", seed)).estimates
    numbers = range(chosen.draws or 0)
    draws = bootstrap_groups(targets, observed.resamples, fits, method, numbers, **chosen.of_step("bootstrap", seed))
    return collect(observed, fits, draws, threads=threads, **chosen.of_step("estimates", seed)).estimates
