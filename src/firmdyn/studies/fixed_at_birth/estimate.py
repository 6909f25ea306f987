"""The whole study as one function, for notebooks. The workflow runs the same steps as separate jobs."""

from typing import Any

import pandas as pd

from firmdyn.studies.fixed_at_birth.groups import fit_groups
from firmdyn.studies.fixed_at_birth.sample import build_sample
from firmdyn.studies.fixed_at_birth.settings import Settings


def estimate(panel: pd.DataFrame, *, seed: int = 20011, **settings: Any) -> pd.DataFrame:
    """The estimates for a panel in standard columns. `settings` are the config's, at `effort: quick`."""
    chosen = Settings(**settings).at_effort("quick")
    moments, _ = build_sample(panel, **chosen.of_step("sample", seed))
    return fit_groups(moments, **chosen.of_step("fit", seed))[0]
