"""The whole study as one function, for notebooks. The workflow runs the same steps as separate jobs."""

from typing import Any

import pandas as pd

from firmdyn.inference.births import with_verdict
from firmdyn.inference.bootstrap import with_bootstrap
from firmdyn.panel.entry import judge_entry
from firmdyn.studies.klette_raknerud.groups import fit_groups
from firmdyn.studies.klette_raknerud.resample import bootstrap_groups
from firmdyn.studies.klette_raknerud.sample import build_sample
from firmdyn.studies.klette_raknerud.settings import Settings


def estimate(panel: pd.DataFrame, *, seed: int = 20011, **settings: Any) -> pd.DataFrame:
    """The estimates for a panel in standard columns. `settings` are the config's, at `effort: quick`."""
    chosen = Settings(**settings).at_effort("quick")
    sample, ledger = build_sample(panel, **chosen.of_step("sample", seed))
    fits, estimates = fit_groups(sample, ledger, **chosen.of_step("fit", seed))
    draws = bootstrap_groups(sample, fits, range(chosen.draws or 0), **chosen.of_step("bootstrap", seed))
    return with_verdict(with_bootstrap(estimates, draws), judge_entry(panel))
