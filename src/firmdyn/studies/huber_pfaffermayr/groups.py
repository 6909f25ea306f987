"""Both models for every group."""

import numpy as np
import pandas as pd

from firmdyn.errors import EstimationError, isolated
from firmdyn.inference.estimates import estimates_frame
from firmdyn.panel.dominance import top_two_share
from firmdyn.studies.huber_pfaffermayr.describe import densities, varying_controls
from firmdyn.studies.huber_pfaffermayr.fit import MODELS, fit
from firmdyn.studies.huber_pfaffermayr.results import descriptives, failed_estimates, model_estimates
from firmdyn.studies.huber_pfaffermayr.sample import subsamples
from firmdyn.studies.huber_pfaffermayr.settings import MIN_FIRMS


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
