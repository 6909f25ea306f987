"""The whole study as one function, for notebooks. The workflow runs the same steps as separate jobs."""

from typing import Any

import pandas as pd

from firmdyn.inference.births import with_verdict
from firmdyn.panel.entry import judge_entry
from firmdyn.studies.huber_pfaffermayr.dates import build_samples
from firmdyn.studies.huber_pfaffermayr.groups import fit_groups
from firmdyn.studies.huber_pfaffermayr.resample import bootstrap_groups, with_p_values
from firmdyn.studies.huber_pfaffermayr.settings import Settings


def estimate(panel: pd.DataFrame, *, seed: int = 20011, **settings: Any) -> pd.DataFrame:
    """The estimates for a panel in standard columns. `settings` are the config's, at `effort: quick`."""
    chosen = Settings(**settings).at_effort("quick")
    sample, ledger, dates = build_samples(panel, **chosen.of_step("samples", seed))
    estimates = fit_groups(sample, ledger, dates, **chosen.of_step("fit", seed))
    draws = bootstrap_groups(sample, estimates, range(chosen.draws or 0), dates, **chosen.of_step("bootstrap", seed))
    return with_verdict(with_p_values(estimates, draws), judge_entry(panel))
