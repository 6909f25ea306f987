"""The whole study as one function."""

from typing import Any

import pandas as pd

from firmdyn.inference.bootstrap import with_bootstrap
from firmdyn.studies.abbring_campbell.cohort import cohorts
from firmdyn.studies.abbring_campbell.describe import describe_groups
from firmdyn.studies.abbring_campbell.resample import bootstrap_groups
from firmdyn.studies.abbring_campbell.sample import build_sample
from firmdyn.studies.abbring_campbell.settings import STEP_SETTINGS, Settings
from firmdyn.studies.abbring_campbell.structural import fit_groups


def estimate(panel: pd.DataFrame, *, seed: int = 20011, **settings: Any) -> pd.DataFrame:
    """The estimates for a panel in standard columns. `settings` are those of the config, at `effort: quick`."""
    chosen = Settings(**settings).at_effort("quick")
    of = {step: chosen.model_dump(include=set(names)) for step, names in STEP_SETTINGS.items()}
    groups = list(cohorts(*build_sample(panel, **of["sample"]), seed=seed, max_firms=chosen.max_firms))
    fitted, _ = fit_groups(groups, seed=seed, **of["fit"])
    draws = bootstrap_groups(groups, fitted, range(chosen.draws or 0), seed=seed, **of["bootstrap"])
    described = describe_groups(groups, seed=seed, **of["describe"])
    return pd.concat([with_bootstrap(fitted, draws), described], ignore_index=True)
