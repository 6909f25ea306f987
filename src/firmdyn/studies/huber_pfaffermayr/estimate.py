"""Both models for every group, and their bootstrap."""

from typing import Any

import numpy as np
import pandas as pd

from firmdyn.errors import EstimationError, isolated
from firmdyn.inference.estimates import estimates_frame
from firmdyn.panel.dominance import top_two_share
from firmdyn.studies.huber_pfaffermayr.describe import densities, varying_controls
from firmdyn.studies.huber_pfaffermayr.fit import MODELS, fit
from firmdyn.studies.huber_pfaffermayr.resample import bootstrap_groups, with_p_values
from firmdyn.studies.huber_pfaffermayr.results import descriptives, failed_estimates, model_estimates
from firmdyn.studies.huber_pfaffermayr.sample import build_sample, subsamples
from firmdyn.studies.huber_pfaffermayr.settings import MIN_FIRMS, Settings

SAMPLE_SETTINGS = {"by", "age_groups", "age_at", "size_classes", "controls", "survivors_only"}


def fit_groups(sample: pd.DataFrame, ledger: pd.DataFrame | None = None, *, min_firms: int = MIN_FIRMS) -> pd.DataFrame:
    """The estimates without the bootstrap. A group that cannot be fitted gets the reason as its status."""
    frames = []
    for group, firms in subsamples(sample, [] if ledger is None else list(ledger["group"])):
        rows = []
        for model in MODELS:
            try:
                with isolated():
                    rows += model_estimates(group, model, fit(firms, model=model, min_firms=min_firms))
            except EstimationError as error:
                rows += failed_estimates(group, model, len(firms), str(error))
        dominance = max(top_two_share(np.exp(firms[period])) for period in ("initial", "last"))
        frames.append(estimates_frame(rows + descriptives(group, firms, min_firms)).assign(top_two_share=dominance))
    return pd.concat(frames, ignore_index=True)


def fit_and_describe(sample: pd.DataFrame, ledger: pd.DataFrame, *, min_firms: int) -> tuple[pd.DataFrame, ...]:
    """The estimates, the densities of size, and the controls that vary."""
    return fit_groups(sample, ledger, min_firms=min_firms), densities(sample, min_firms), varying_controls(sample)


def estimate(panel: pd.DataFrame, *, seed: int = 20011, **settings: Any) -> pd.DataFrame:
    """The whole study on a panel in standard columns. `settings` are those of the config, at `effort: quick`."""
    chosen = Settings(**settings).at_effort("quick")
    sample, ledger = build_sample(panel, **chosen.model_dump(include=SAMPLE_SETTINGS))
    estimates = fit_groups(sample, ledger, min_firms=chosen.min_firms)
    draws = bootstrap_groups(sample, estimates, range(chosen.draws or 0), seed=seed, min_firms=chosen.min_firms)
    return with_p_values(estimates, draws)
