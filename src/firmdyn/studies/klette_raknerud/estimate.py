"""The whole study as one function. The workflow runs the same steps as separate jobs."""

from typing import Any

import pandas as pd

from firmdyn._compat.pipeline import estimates_from
from firmdyn.studies.klette_raknerud.study import STUDY


def estimate(panel: pd.DataFrame, *, seed: int = 20011, threads: int = 1, **settings: Any) -> pd.DataFrame:
    """The table of estimates. `firmdyn.estimate` also takes a file, and gives the tables and figures.

    Parameters
    ----------
    panel : in standard columns, as `firmdyn.read` gives it.
    seed : the source of all randomness.
    threads : changes no number.
    settings : those in docs/studies/klette_raknerud.md, at `effort: quick`.

    Examples
    --------
    >>> import firmdyn
    >>> panel = firmdyn.simulate("klette_raknerud", firms=400)
    >>> estimate(panel, measures=["sales"], draws=0, starts=0).columns[:4].tolist()
    ['group', 'model', 'term', 'estimate']
    """
    return estimates_from(STUDY, {"panel": panel}, seed, settings, threads)
