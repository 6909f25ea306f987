"""The table of moments: all that the estimators need from a panel, and all that has to leave a statistical office.

One row is one cell: group, panel, age, earlier_age, covariance, n_firms (in the cell), panel_firms and caution. The
columns `sampling.<age>.<earlier_age>` hold the cell's sampling covariance with each other cell.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray
from firmdyn.core.status import Status
from firmdyn.disclosure.dominance import top_two_share
from firmdyn.panel.groups import EVERYONE, split_groups
from firmdyn.studies.pugsley_sedlacek_sterk.method.autocovariance import (
    Autocovariances,
    autocovariances,
    size_matrix,
    with_sampling_covariance,
)

PANELS = ("balanced", "unbalanced")
SAMPLING = "sampling."
MOST_EFFECTS_A_FIRM = 0.05
NO_AGES = Status.NO_YOUNG_FIRMS.because(
    "none has a known age up to `max_age`; this needs births, or a birth_year or age column"
)


def label(group: str, panel: str) -> str:
    """The name that a group's balanced or unbalanced panel has in the column `group` of the estimates."""
    return panel if group == EVERYONE else f"{group}: {panel}"


@dataclass(frozen=True)
class PanelMoments:
    """The autocovariances of one group's balanced or unbalanced panel."""

    group: str
    panel: str
    cells: Autocovariances
    n_firms: int = 0
    caution: str = ""

    @property
    def label(self) -> str:
        return label(self.group, self.panel)

    def frame(self) -> pd.DataFrame:
        """These moments as a table. A panel with no autocovariances gets one empty row, so it is still reported."""
        cells = self.cells
        columns = {"age": cells.age, "earlier_age": cells.earlier_age, "covariance": cells.value}
        frame = pd.DataFrame({**columns, "n_firms": cells.n_firms}).reindex(range(max(len(cells.age), 1)))
        frame = frame.astype(dict.fromkeys(["age", "earlier_age", "n_firms"], "Int64"))
        frame = frame.assign(panel_firms=self.n_firms, caution=self.caution)
        frame.insert(0, "panel", self.panel)
        frame.insert(0, "group", self.group)
        if cells.sampling_covariance is None:
            return frame
        return frame.join(pd.DataFrame(cells.sampling_covariance, columns=_sampling_columns(cells)))


def panels(sample: pd.DataFrame) -> Iterator[tuple[str, str, FloatArray, int]]:
    """For each group and panel of `Sample.rows`: the matrix of sizes, and the number of fixed effects taken out."""
    for group, rows in split_groups(sample):
        sizes = {name: rows[name].to_numpy() for name in PANELS}
        for name, size in sizes.items():
            matrix = size_matrix(rows["firm"].to_numpy(), rows["age"].to_numpy(), size)
            seen = ~np.isnan(size)
            effects = sum(np.count_nonzero(np.bincount(rows[key].to_numpy()[seen])) for key in ("cohort", "industry"))
            yield group, name, matrix[~np.isnan(matrix).all(axis=1)], max(int(effects) - 2, 0)


def sample_moments(sample: pd.DataFrame, ledger: pd.DataFrame | None = None, *, min_firms: int = 10) -> pd.DataFrame:
    """Compute the table of moments from `Sample.rows`. Cells with fewer than `min_firms` firms are left out.

    A group that is in the ledger but has no firms left gets an empty row.
    """
    frames, groups = [], dict(split_groups(sample))
    for group, panel, sizes, effects in panels(sample):
        cells = with_sampling_covariance(autocovariances(sizes, min_firms=min_firms), sizes)
        caution = ""
        if effects > MOST_EFFECTS_A_FIRM * len(sizes):
            caution = Status.MANY_EFFECTS.because(
                f"{effects:,} industry and cohort effects for {len(sizes):,} firms make the variances "
                f"too small by up to {min(effects / len(sizes), 1):.0%}; use coarser industries"
            )
        frame = PanelMoments(group, panel, cells, len(sizes), caution).frame()
        frames.append(frame.assign(top_two_share=_dominance(groups[group], panel, cells)))
    for group in [] if ledger is None else ledger["group"].unique():
        if group not in groups:
            nothing = autocovariances(np.empty((0, 1)))
            frames += [PanelMoments(group, panel, nothing, 0, NO_AGES).frame() for panel in PANELS]
    return pd.concat(frames, ignore_index=True)


def _dominance(rows: pd.DataFrame, panel: str, cells: Autocovariances) -> pd.Series:
    """For each cell, the share of its two largest firms at either age, or in the whole panel if that is higher."""
    seen = rows[panel].notna().to_numpy()
    firm, age, size = (rows[name].to_numpy()[seen] for name in ("firm", "age", "size"))
    by_age = np.zeros((age.max(initial=0) + 1, firm.max(initial=0) + 1), dtype=np.float32)
    by_age[age, firm] = size
    whole, shares = top_two_share(by_age.sum(axis=0)), []
    for later, earlier in zip(cells.age, cells.earlier_age, strict=True):
        both = np.flatnonzero(by_age[later] * by_age[earlier])
        shares.append(max(whole, top_two_share(by_age[later, both]), top_two_share(by_age[earlier, both])))
    return pd.Series(shares, dtype=float)


def with_dominance(estimates: pd.DataFrame, moments: pd.DataFrame) -> pd.DataFrame:
    """Add `top_two_share`, the share of the two largest firms, to the estimates for disclosure control.

    An estimate gets the smallest share among its panel's cells. No cell's share is below that of the whole panel.
    """
    labels = [label(*key) for key in zip(moments["group"], moments["panel"], strict=True)]
    shares = moments.reindex(columns=["top_two_share"])["top_two_share"].groupby(labels).min()
    return estimates.assign(top_two_share=estimates["group"].map(shares).astype("float64"))


def split_moments(moments: pd.DataFrame) -> list[PanelMoments]:
    """The table of moments, one group and panel at a time."""
    parts = []
    for (group, panel), rows in moments.groupby(["group", "panel"], sort=True):
        filled = rows[rows["covariance"].notna()]
        age, earlier_age, n_firms = (filled[key].to_numpy(dtype=np.int64) for key in ("age", "earlier_age", "n_firms"))
        values = filled["covariance"].to_numpy(dtype=float)
        cells = Autocovariances(age, earlier_age, values, n_firms)
        sampling = filled.reindex(columns=_sampling_columns(cells)).to_numpy(dtype=float)
        if np.isfinite(sampling).all():
            cells = Autocovariances(age, earlier_age, values, n_firms, sampling)
        parts.append(PanelMoments(group, panel, cells, int(rows["panel_firms"].max()), rows["caution"].iloc[0]))
    return parts


def _sampling_columns(cells: Autocovariances) -> list[str]:
    return [f"{SAMPLING}{age}.{earlier}" for age, earlier in zip(cells.age, cells.earlier_age, strict=True)]
