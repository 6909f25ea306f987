"""The study's one table of estimates."""

import pandas as pd

from firmdyn.inference.bootstrap import with_bootstrap
from firmdyn.studies.pugsley_sedlacek_sterk.method.moments import with_dominance


def all_estimates(
    economies: pd.DataFrame, fits: pd.DataFrame, moments: pd.DataFrame, draws: pd.DataFrame
) -> pd.DataFrame:
    """The statistical and the structural estimates in one table."""
    return with_bootstrap(with_dominance(pd.concat([fits, economies], ignore_index=True), moments), draws)
