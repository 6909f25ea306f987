"""The whole study as one function, for notebooks. The workflow runs the same steps as separate jobs."""

from typing import Any

import pandas as pd

from firmdyn.inference.births import with_verdict
from firmdyn.panel.entry import judge_entry
from firmdyn.studies.pugsley_sedlacek_sterk.groups import fit_groups
from firmdyn.studies.pugsley_sedlacek_sterk.moments import sample_moments
from firmdyn.studies.pugsley_sedlacek_sterk.profiles import read_profiles
from firmdyn.studies.pugsley_sedlacek_sterk.resample import bootstrap_groups
from firmdyn.studies.pugsley_sedlacek_sterk.results import all_estimates
from firmdyn.studies.pugsley_sedlacek_sterk.sample import build_sample
from firmdyn.studies.pugsley_sedlacek_sterk.settings import Settings
from firmdyn.studies.pugsley_sedlacek_sterk.structural.calibrate import Assumptions, calibrate_groups
from firmdyn.studies.pugsley_sedlacek_sterk.structural.outcomes import outcomes
from firmdyn.studies.pugsley_sedlacek_sterk.structural.targets import group_targets


def estimate(panel: pd.DataFrame, *, seed: int = 20011, **settings: Any) -> pd.DataFrame:
    """The estimates for a panel in standard columns. `settings` are the config's, at `effort: quick`."""
    chosen = Settings(**settings).at_effort("quick")
    sample = build_sample(panel, **chosen.of_step("sample", seed))
    moments, profiles = sample_moments(sample.rows, sample.ledger, min_firms=chosen.min_firms), sample.profiles
    if chosen.profiles:
        profiles = read_profiles(chosen.profiles, moments["group"].unique(), chosen.max_age)
    draws = bootstrap_groups(sample.rows, range(chosen.draws or 0), **chosen.of_step("bootstrap", seed))

    assumptions = Assumptions(**chosen.of_step("assumptions", seed))
    starts = [
        calibrate_groups(moments, profiles, start=start, seed=seed, panel=chosen.calibrate_to, assumptions=assumptions)
        for start in chosen.calibration_starts()
    ]
    economies = outcomes(
        group_targets(moments, profiles, chosen.calibrate_to),
        pd.concat(starts, ignore_index=True) if starts else pd.DataFrame(),
        chosen.entry_cost_multiples,
        timing=chosen.timing,
    )
    return with_verdict(
        all_estimates(economies.estimates, fit_groups(moments).estimates, moments, draws), judge_entry(panel)
    )
