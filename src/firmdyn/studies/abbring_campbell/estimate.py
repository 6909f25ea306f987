"""The whole study as one function, for notebooks. The workflow runs the same steps as separate jobs."""

from typing import Any

import pandas as pd

from firmdyn.inference.births import with_verdict
from firmdyn.inference.bootstrap import with_bootstrap
from firmdyn.panel.entry import judge_entry
from firmdyn.studies.abbring_campbell.describe import describe_groups
from firmdyn.studies.abbring_campbell.groups import fit_groups
from firmdyn.studies.abbring_campbell.resample import bootstrap_groups
from firmdyn.studies.abbring_campbell.sample import build_sample
from firmdyn.studies.abbring_campbell.settings import Settings


def estimate(panel: pd.DataFrame, *, seed: int = 20011, threads: int = 1, **settings: Any) -> pd.DataFrame:
    """The estimates for a panel in standard columns. `settings` are the config's, at `effort: quick`."""
    chosen = Settings(**settings).at_effort("quick")
    sample, ledger = build_sample(panel, **chosen.of_step("sample", seed))
    estimates, _ = fit_groups(sample, ledger, threads=threads, **chosen.of_step("fit", seed))
    numbers = range(chosen.draws or 0)
    draws = bootstrap_groups(sample, ledger, estimates, numbers, threads=threads, **chosen.of_step("bootstrap", seed))
    described = describe_groups(sample, ledger, **chosen.of_step("describe", seed))
    return with_verdict(with_bootstrap(estimates, draws, described), judge_entry(panel))
