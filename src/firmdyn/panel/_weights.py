"""Sampling weights: how many firms of the population each firm of a sample stands for."""

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray
from firmdyn.panel.firms import firm_codes, run_starts


def firm_weights(panel: pd.DataFrame, column: str) -> FloatArray:
    """Each firm's weight in the order of `firm_codes`, from a panel that is sorted by firm and year."""
    return panel[column].to_numpy(dtype=np.float64)[run_starts(firm_codes(panel))]
