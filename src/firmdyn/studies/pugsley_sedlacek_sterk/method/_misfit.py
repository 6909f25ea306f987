"""The one rule by which a size process or an economy fits the autocovariances badly, be it ours or the paper's."""

import numpy as np

from firmdyn.core.status import Status
from firmdyn.studies.pugsley_sedlacek_sterk.method.autocovariance import Autocovariances

LARGEST_MISS = 0.05
"""The largest root mean squared error that is allowed, as a share of the mean variance of log size."""


def allowed_miss(cells: Autocovariances) -> float:
    """The limit on the root mean squared error, with the autocovariances' sampling error allowed on top."""
    variances = cells.value[cells.age == cells.earlier_age]
    variance = float(np.mean(variances if len(variances) else cells.value))
    noise = 0.0 if cells.sampling_covariance is None else np.nanmean(np.diag(cells.sampling_covariance))
    return float(np.sqrt((LARGEST_MISS * variance) ** 2 + noise))


def process_misfit(cells: Autocovariances, rmse: float) -> str:
    """The status of a size process that exceeds the limit, or an empty string."""
    reason = f"its RMSE is over {LARGEST_MISS:.0%} of the variance of log size"
    return Status.FITS_BADLY.because(reason) if rmse > allowed_miss(cells) else ""
