"""Each firm's smoothed v, a and e (section 6.3)."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from firmdyn.arrays import FloatArray, IntArray
from firmdyn.panel.cohorts import firm_codes
from firmdyn.studies.klette_raknerud.method.patterns import Block, Series, residuals, runs
from firmdyn.studies.klette_raknerud.method.posterior import joint_law
from firmdyn.studies.klette_raknerud.model import Parameters, covariance, principal_factors

FIRMS_IN_A_PART = 20_000
KEYS = ["group", "firm", "year", "age", "born", "survivor"]
FACTORS = ["intrinsic_factor", "innovation_factor", "innovation_factor_var"]


def _smoothed(block: Block, firms: IntArray, parameters: Parameters) -> FloatArray:
    """For some of a block's firms, by step: v, a and e for each measure, and then the `FACTORS`."""
    steps, size = block.ages.shape[1], len(parameters.capital)
    values, vectors = principal_factors(covariance(parameters.intrinsic))
    to_factor = vectors[:, 0] / (np.sqrt(values[0]) or np.nan)
    values, vectors = principal_factors(covariance(parameters.innovation))
    with_innovations = np.kron(np.tri(steps).T, vectors[:, 0] * np.sqrt(values[0]))

    cells = block.firm_cell[firms]
    patterns, which = np.unique(block.cell_pattern[cells], return_inverse=True)
    joint = joint_law(block.ages[patterns], block.born[patterns], parameters)
    stacked = residuals(block, block.values(firms), cells, parameters).reshape(len(firms), -1)
    table = np.empty((len(firms), steps, 3 * size + len(FACTORS)))
    for index, part in runs(which):
        born, precision = block.born[patterns[index]], joint.precision[index]
        scores = stacked[part] @ precision
        level = scores @ joint.level[index].T + (not born) * parameters.incumbent_mean
        # A step that spans several years, or none, is no single year's innovation.
        yearly = np.where(np.diff(block.ages[patterns[index]], prepend=0) == 1, 1.0, np.nan)
        columns = [
            level[:, None, :],
            (scores @ joint.walk[index]).reshape(-1, steps, size),
            (scores @ joint.noise).reshape(-1, steps, size),
            (level @ to_factor * (1.0 if born else np.nan))[:, None, None],
            (scores @ with_innovations.T * yearly)[:, :, None],
            ((1 - np.sum(with_innovations @ precision * with_innovations, axis=1)) * yearly)[None, :, None],
        ]
        table[part] = np.dstack([np.broadcast_to(one, (len(scores), steps, one.shape[2])) for one in columns])
    return table


def components(sample: pd.DataFrame, series: Series, parameters: Parameters) -> Iterator[pd.DataFrame]:
    """One row for each year that the model uses, under the sample's index. They come some firms at a time.

    `level.<measure>` is v: the intrinsic difference where `born`, and for an incumbent the sum of that and all that
    it cumulated before it was seen. `intrinsic_factor` and `innovation_factor` are the standardised first factors of
    v and of the year's innovation, and `innovation_factor_var` the variance that remains in the latter.
    """
    names = [f"{kind}.{measure}" for kind in ("level", "cumulated", "noise") for measure in series.measures] + FACTORS
    keys = sample[KEYS].assign(log_size=sample[series.measures[0]])
    starts = np.searchsorted(firm_codes(sample), range(0, series.n_sample_firms, FIRMS_IN_A_PART))
    for part, (start, stop) in enumerate(pairwise([*starts, len(sample)])):
        table = np.full((stop - start, len(names)), np.nan)
        for block in series.blocks:
            if len(firms := np.flatnonzero(block.firms // FIRMS_IN_A_PART == part)):
                table[block.rows[firms] - start] = _smoothed(block, firms, parameters)
        rows = keys.iloc[start:stop]
        yield rows.join(pd.DataFrame(table, rows.index, names))[~np.isnan(table[:, 0])]
