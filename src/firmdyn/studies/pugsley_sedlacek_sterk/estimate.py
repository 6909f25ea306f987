"""The whole study as one function, for notebooks. The workflow runs the same steps as separate jobs."""

from typing import Any

import pandas as pd

from firmdyn.inference.bootstrap import with_bootstrap
from firmdyn.studies.pugsley_sedlacek_sterk.fit import fit_moments
from firmdyn.studies.pugsley_sedlacek_sterk.moments import sample_moments, with_dominance
from firmdyn.studies.pugsley_sedlacek_sterk.profiles import read_profiles
from firmdyn.studies.pugsley_sedlacek_sterk.resample import bootstrap_groups
from firmdyn.studies.pugsley_sedlacek_sterk.sample import build_sample
from firmdyn.studies.pugsley_sedlacek_sterk.settings import Settings
from firmdyn.studies.pugsley_sedlacek_sterk.structural.calibrate import Assumptions, calibrate_groups
from firmdyn.studies.pugsley_sedlacek_sterk.structural.outcomes import outcomes
from firmdyn.studies.pugsley_sedlacek_sterk.structural.targets import group_targets


def estimate(panel: pd.DataFrame, *, seed: int = 20011, **settings: Any) -> pd.DataFrame:
    """The table of estimates from a panel in standard columns. `settings` are the config's, at quick effort."""
    chosen = Settings(**settings).at_effort("quick")
    sample = build_sample(
        panel, measure=chosen.measure, max_age=chosen.max_age, min_firms=chosen.min_firms, by=chosen.by
    )
    moments, profiles = sample_moments(sample.rows, sample.ledger, min_firms=chosen.min_firms), sample.profiles
    if chosen.profiles:
        profiles = read_profiles(chosen.profiles, moments["group"].unique(), chosen.max_age)
    draws = bootstrap_groups(sample.rows, draws=range(chosen.draws or 0), seed=seed, min_firms=chosen.min_firms)

    assumptions = Assumptions(**chosen.model_dump(include={"discount", "substitution", "entry_cost_ratio", "weights"}))
    starts = [
        calibrate_groups(moments, profiles, start=start, seed=seed, panel=chosen.calibrate_to, assumptions=assumptions)
        for start in chosen.calibration_starts()
    ]
    economies = outcomes(
        group_targets(moments, profiles, chosen.calibrate_to),
        pd.concat(starts, ignore_index=True) if starts else pd.DataFrame(),
        chosen.entry_cost_multiples,
    )
    return all_estimates(economies.estimates, fit_moments(moments).estimates, moments, draws)


def all_estimates(
    economies: pd.DataFrame, fits: pd.DataFrame, moments: pd.DataFrame, draws: pd.DataFrame
) -> pd.DataFrame:
    """The statistical and the structural estimates in one table."""
    return with_bootstrap(with_dominance(pd.concat([fits, economies], ignore_index=True), moments), draws)
