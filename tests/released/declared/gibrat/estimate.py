"""The whole study as one function."""

from typing import Any

import pandas as pd

from firmdyn.pipeline import estimates_from
from firmdyn.studies.gibrat.study import STUDY


def estimate(panel: pd.DataFrame, *, seed: int = 20011, **settings: Any) -> pd.DataFrame:
    return estimates_from(STUDY, {"panel": panel}, seed, settings)
