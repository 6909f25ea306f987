"""What the exhibits need of the sample: smoothed distributions of log size, and which controls vary."""

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.studies.huber_pfaffermayr.method.results import PERIODS
from firmdyn.studies.huber_pfaffermayr.sample import split_ages
from firmdyn.studies.huber_pfaffermayr.settings import CONTROLS

STEP = 0.05
"""The spacing of the densities' grid. It is fixed, because a spacing from the range would reveal the largest firm."""
# Small firms have 1, 2 or 3 employees, and a narrower kernel would show only those spikes.
LEAST_BANDWIDTH = 0.2


def densities(sample: pd.DataFrame, min_firms: int) -> pd.DataFrame:
    """A Gaussian kernel density of log size for each age group and period, or NaN if the group has too few firms.

    Groups of `by` are pooled. All periods of a group use the same Silverman bandwidth, so that their dispersion can be
    compared. For disclosure control, `n_firms` counts the firms within a bandwidth of each point, in the period that
    has the fewest. It is at least 1.
    """
    sizes = sample[list(PERIODS)].to_numpy()
    edges = STEP * np.arange(round((np.floor(sizes.min()) - 1) / STEP), round((np.ceil(sizes.max()) + 1) / STEP) + 1)
    frames = []
    for group, rows in split_ages(sample):
        frame = pd.DataFrame({"group": group, "group_firms": len(rows), "log_size": edges[1:] - STEP / 2})
        bandwidth = max(LEAST_BANDWIDTH, 1.06 * rows["initial"].std(ddof=0) * len(rows) ** -0.2)
        for period in PERIODS:
            heights = np.histogram(rows[period], edges, density=True)[0]
            frame[period] = gaussian_filter1d(heights, bandwidth / STEP) if len(rows) >= min_firms else np.nan
        near = np.array([_near(rows[period].to_numpy(), frame["log_size"].to_numpy(), bandwidth) for period in PERIODS])
        frames.append(frame.assign(n_firms=np.maximum(near[:, 0].min(axis=0), 1), top_two_share=near[:, 1].max(axis=0)))
    return pd.concat(frames, ignore_index=True).astype({"n_firms": "int64"})


def _near(log_sizes: FloatArray, points: FloatArray, bandwidth: float) -> tuple[IntArray, FloatArray]:
    """The firms within a bandwidth of each point: their number, and the share of the two largest."""
    ordered = np.sort(log_sizes)
    low, high = np.searchsorted(ordered, points - bandwidth), np.searchsorted(ordered, points + bandwidth)
    total = np.r_[0, np.cumsum(np.exp(ordered))]
    with np.errstate(invalid="ignore"):
        share = (total[high] - total[np.maximum(high - 2, low)]) / (total[high] - total[low])
    return high - low, np.nan_to_num(share, nan=1.0)


def varying_controls(sample: pd.DataFrame) -> pd.DataFrame:
    names = [name for name in (*CONTROLS, "size_class") if name in sample and sample[name].nunique() > 1]
    return pd.DataFrame({"control": names}, dtype="str")
