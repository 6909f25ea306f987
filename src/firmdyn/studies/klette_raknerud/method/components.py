"""Smoothed estimates of each firm's intrinsic difference v, cumulated innovations a and noise e (section 6.3)."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.panel.firms import firm_codes
from firmdyn.studies.klette_raknerud.method.patterns import Block, Series, residuals, runs
from firmdyn.studies.klette_raknerud.method.posterior import joint_law
from firmdyn.studies.klette_raknerud.model import Parameters, covariance, principal_factors

FIRMS_IN_A_PART = 20_000
KEYS = ["group", "firm", "year", "age", "born", "survivor"]
FACTORS = ["intrinsic_factor", "innovation_factor", "innovation_factor_var"]


def _smoothed(block: Block, firms: IntArray, parameters: Parameters, *, only_factors: bool) -> FloatArray:
    """Smooth some of a block's firms. For each firm and observation: v, a and e by measure, and then the `FACTORS`."""
    steps, size = block.ages.shape[1], len(parameters.capital)
    values, vectors = principal_factors(covariance(parameters.intrinsic))
    to_factor = vectors[:, 0] / (np.sqrt(values[0]) or np.nan)
    values, vectors = principal_factors(covariance(parameters.innovation))
    with_innovations = np.kron(np.tri(steps).T, vectors[:, 0] * np.sqrt(values[0]))

    cells = block.firm_cell[firms]
    patterns, which = np.unique(block.cell_pattern[cells], return_inverse=True)
    joint = joint_law(block.ages[patterns], block.born[patterns], parameters)
    stacked = residuals(block, block.values(firms), cells, parameters).reshape(len(firms), -1)
    table = np.empty((len(firms), steps, (0 if only_factors else 3 * size) + len(FACTORS)))
    for index, part in runs(which):
        born, precision = block.born[patterns[index]], joint.precision[index]
        scores = stacked[part] @ precision
        level = scores @ joint.level[index].T + (not born) * parameters.incumbent_mean
        # A step that spans several years, or none, is no single year's innovation.
        yearly = np.where(np.diff(block.ages[patterns[index]], prepend=0) == 1, 1.0, np.nan)
        table[part, :, -3] = (level @ to_factor * (1.0 if born else np.nan))[:, None]
        table[part, :, -2] = scores @ with_innovations.T * yearly
        table[part, :, -1] = (1 - np.sum(with_innovations @ precision * with_innovations, axis=1)) * yearly
        if not only_factors:
            table[part, :, :size] = level[:, None, :]
            table[part, :, size : 2 * size] = (scores @ joint.walk[index]).reshape(-1, steps, size)
            table[part, :, 2 * size : 3 * size] = (scores @ joint.noise).reshape(-1, steps, size)
    return table


def components(
    sample: pd.DataFrame, series: Series, parameters: Parameters, *, only_factors: bool = False
) -> Iterator[pd.DataFrame]:
    """Yield the smoothed components, a batch of firms at a time, with a row for each sample row that the model uses.

    `level.<measure>` is v: the intrinsic difference where `born`, and for an incumbent the sum of that and all that
    it cumulated before it was seen. `intrinsic_factor` and `innovation_factor` are the standardised first factors of
    v and of the year's innovation, and `innovation_factor_var` the variance that remains in the latter.
    """
    kinds = () if only_factors else ("level", "cumulated", "noise")
    names = [f"{kind}.{measure}" for kind in kinds for measure in series.measures] + FACTORS
    keys = sample[KEYS].assign(log_size=sample[series.measures[0]])
    starts = np.searchsorted(firm_codes(sample), range(0, series.n_sample_firms, FIRMS_IN_A_PART))
    for part, (start, stop) in enumerate(pairwise([*starts, len(sample)])):
        table, is_used = np.empty((stop - start, len(names))), np.zeros(stop - start, dtype=bool)
        for block in series.blocks:
            if len(firms := np.flatnonzero(block.firms // FIRMS_IN_A_PART == part)):
                places = block.rows[firms] - start
                table[places], is_used[places] = _smoothed(block, firms, parameters, only_factors=only_factors), True
        rows = keys.iloc[start:stop][is_used]
        yield rows.join(pd.DataFrame(table[is_used], rows.index, names))
