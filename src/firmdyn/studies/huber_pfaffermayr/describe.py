"""Smoothed distributions of log size, for the figure."""

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from firmdyn.studies.huber_pfaffermayr.results import PERIODS
from firmdyn.studies.huber_pfaffermayr.sample import split_ages

BINS = 200
# Small firms have 1, 2 or 3 employees, and a narrower kernel would show only those spikes.
LEAST_BANDWIDTH = 0.2


def densities(sample: pd.DataFrame, min_firms: int) -> pd.DataFrame:
    """A Gaussian kernel density for each age group and period, NaN in a group of too few firms.

    Groups of `by` are pooled. A group's periods share Silverman's bandwidth, so that their widths can be compared.
    """
    sizes = sample[list(PERIODS)].to_numpy()
    edges = np.linspace(np.floor(sizes.min()) - 1, np.ceil(sizes.max()) + 1, BINS + 1)
    step, frames = edges[1] - edges[0], []
    for group, rows in split_ages(sample):
        frame = pd.DataFrame({"group": group, "n_firms": len(rows), "log_size": edges[1:] - step / 2})
        bandwidth = max(LEAST_BANDWIDTH, 1.06 * rows["initial"].std(ddof=0) * len(rows) ** -0.2)
        for period in PERIODS:
            heights = np.histogram(rows[period], edges, density=True)[0]
            frame[period] = gaussian_filter1d(heights, bandwidth / step) if len(rows) >= min_firms else np.nan
        frames.append(frame)
    return pd.concat(frames, ignore_index=True)
