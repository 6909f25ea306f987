"""The study's own kind of raw data as a panel, for `firmdyn inspect` and for notebooks."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from firmdyn.studies.abbring_campbell.method.texas.bars import build_bars
from firmdyn.studies.abbring_campbell.method.texas.options import Steps
from firmdyn.studies.abbring_campbell.method.texas.read import read_returns


def read_raw(files: Sequence[Path]) -> tuple[pd.DataFrame, list[str]]:
    """The bars in these tax returns at the default settings, and what the steps had to say."""
    bars = build_bars(read_returns(files), Steps())
    return bars.panel, list(bars.notes)
