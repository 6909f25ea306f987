"""The whole study as one function. The workflow runs the same steps as separate jobs."""

from typing import Any

import pandas as pd

from firmdyn.inference.bootstrap import with_bootstrap
from firmdyn.studies.klette_raknerud.groups import fit_groups
from firmdyn.studies.klette_raknerud.resample import bootstrap_groups
from firmdyn.studies.klette_raknerud.sample import build_sample
from firmdyn.studies.klette_raknerud.settings import Settings


def estimate(panel: pd.DataFrame, *, seed: int = 20011, **settings: Any) -> pd.DataFrame:
    """The whole study on a panel in standard columns. `settings` are the config's, at quick effort."""
    chosen = Settings(**settings).at_effort("quick")

    def pick(*names: str) -> dict[str, Any]:
        return chosen.model_dump(include=set(names))

    trimming = pick("measures", "lagged_capital", "by", "min_years", "drop_returning", "outlier_sd")
    sample, ledger = build_sample(panel, **trimming)
    fits, estimates = fit_groups(sample, ledger, seed=seed, **pick("starts", "tolerance", "max_iterations"))
    draws = bootstrap_groups(
        sample, fits, range(chosen.draws or 0), seed=seed, **pick("bootstrap_models", "max_iterations")
    )
    return with_bootstrap(estimates, draws)
