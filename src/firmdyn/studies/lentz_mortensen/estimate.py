"""The whole study as one function. The workflow runs the same steps as separate jobs."""

from typing import Any

import pandas as pd

from firmdyn._compat.pipeline import estimates_from
from firmdyn.studies.lentz_mortensen.method.observed import Observed
from firmdyn.studies.lentz_mortensen.study import STUDY


def estimate(panel: pd.DataFrame, *, seed: int = 20011, threads: int = 1, **settings: Any) -> pd.DataFrame:
    """The table of estimates. `firmdyn.estimate` also takes a file, and gives the tables and figures.

    Parameters
    ----------
    panel : in standard columns, as `firmdyn.read` gives it.
    seed : the source of all randomness.
    threads : changes no number.
    settings : those in docs/studies/lentz_mortensen.md, at `effort: quick`.

    Examples
    --------
    >>> import firmdyn
    >>> panel = firmdyn.simulate("lentz_mortensen", firms=100)  # too few to search
    >>> estimate(panel).columns[:4].tolist()
    ['group', 'model', 'term', 'estimate']
    """
    return estimates_from(STUDY, {"panel": panel}, seed, settings, threads)


def estimate_from_moments(observed: Observed, *, seed: int = 20011, threads: int = 1, **settings: Any) -> pd.DataFrame:
    """The same from `observed.observe`, or from `observed.from_targets(files.read_moments(path)[0])`."""
    return estimates_from(STUDY, vars(observed), seed, settings, threads)
