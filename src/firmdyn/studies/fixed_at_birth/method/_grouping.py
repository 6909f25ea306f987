"""The groups that the study compares: all firms, the values of `by`, and bands of cohorts."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.core.errors import InputError
from firmdyn.panel.groups import EVERYONE, positions_by

BORN = "born "


def stratum_of(group: str) -> str:
    """The part of a band's name that comes from `by`."""
    return group.rpartition(BORN)[0]


def _even_starts(births: FloatArray, bands: int, last_old_enough: int) -> list[int]:
    """The first year of each band, so that the bands have about as many firms that can reach the headline's age."""
    years, counts = np.unique(births, return_counts=True)
    if len(years) < bands:
        raise InputError(
            f"`cohort_bands` is {bands}, but firms are seen from birth in only {len(years)} years. Ask for fewer bands."
        )
    usable = max(int((years <= last_old_enough).sum()), bands)
    before, starts = np.r_[0, counts[:usable].cumsum()], [0]
    for band in range(1, bands):
        nearest = int(np.abs(before - before[-1] * band / bands).argmin())
        starts.append(min(max(nearest, starts[-1] + 1), usable - (bands - band)))
    return years[starts].astype(int).tolist()


def band_labels(births: FloatArray, bands: int | Sequence[int], last_old_enough: int) -> pd.Series:
    """Each firm's band, from the years of the births that the panel sees. The last band runs to the last birth."""
    known = births[np.isfinite(births)]
    starts = _even_starts(known, bands, last_old_enough) if isinstance(bands, int) else list(bands)
    if not len(known) or starts[-1] > known.max():
        seen = f"The last birth that it sees is in {known.max():.0f}" if len(known) else "It sees no birth"
        raise InputError(f"A band of `cohort_bands` starts in {starts[-1]}, after the panel's births. {seen}.")
    ends = [*(start - 1 for start in starts[1:]), int(known.max())]
    names = [f"{BORN}{start}" + (f"-{end}" if end > start else "") for start, end in zip(starts, ends, strict=True)]
    place = np.where(np.isfinite(births), np.searchsorted(starts, births, side="right") - 1, -1)
    return pd.Series(pd.Categorical.from_codes(place, names))


def groups_of(firms: int, by: pd.Series | None, bands: pd.Series | None) -> dict[str, IntArray]:
    """The firms of each group, with all firms first. With both kinds of label, each group is split into bands."""
    groups = {EVERYONE: np.arange(firms)}
    labels = [one.astype("str").reset_index(drop=True) for one in (by, bands) if one is not None]
    if labels:
        joined = labels[0] if len(labels) == 1 else labels[0] + ", " + labels[1]
        for name, own in positions_by(joined).items():
            groups[f"{name} (as a group)" if name == EVERYONE else name] = own
    return groups
