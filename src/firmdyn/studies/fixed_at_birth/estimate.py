"""The whole study in plain Python. The workflow calls the same functions as separate jobs."""

from typing import Any

import pandas as pd

from firmdyn.core.storage import Sourced
from firmdyn.panel._blocks import Blocks
from firmdyn.panel.births.entry import judge_entry
from firmdyn.studies.fixed_at_birth.groups import fit_tables
from firmdyn.studies.fixed_at_birth.method._firms import Firms
from firmdyn.studies.fixed_at_birth.method._forecast_tables import forecasts_for
from firmdyn.studies.fixed_at_birth.method._variants import variant_estimates, with_variants
from firmdyn.studies.fixed_at_birth.sample import _moments_of
from firmdyn.studies.fixed_at_birth.settings import Settings
from firmdyn.studies.in_memory import StudyTables, checked_arguments, checked_panel


def run_steps(panel: Sourced, settings: Settings, *, seed: int, threads: int = 1) -> StudyTables:
    """The steps of rules/fixed_at_birth.smk, one after the other."""
    entry = judge_entry(panel.frame)
    blocks = Blocks.whole(panel.frame)
    firms = Firms.of(blocks, **settings.of_step("sample", seed))
    moments, ledger = _moments_of(firms, entry)
    fitted = fit_tables(moments, **settings.of_step("fit", seed))
    variants = [
        variant_estimates(blocks, entry, **settings._variant_arguments(name, seed)) for name in settings.variants
    ]
    estimates = with_variants(fitted["estimates"], variants)

    def forecasts() -> dict[str, pd.DataFrame]:
        if not settings.forecasts:
            return {"forecasts": pd.DataFrame(), "forecast_checks": pd.DataFrame()}
        by_firm, checks = forecasts_for(firms, fitted["estimates"])
        return {"forecasts": by_firm, "forecast_checks": checks}

    tables = {**fitted, "moments": moments, "dropped": ledger, "estimates": estimates}
    return StudyTables(tables, panel.origin, forecasts)


def estimate(panel: pd.DataFrame, *, seed: int = 20011, threads: int = 1, **settings: Any) -> pd.DataFrame:
    """The table of estimates. `firmdyn.estimate` also takes a file, and gives the tables and figures.

    Parameters
    ----------
    panel : in standard columns, as `firmdyn.read` gives it.
    seed : the source of all randomness.
    threads : changes no number.
    settings : those in docs/studies/fixed_at_birth.md, at `effort: quick`.

    Examples
    --------
    >>> import firmdyn
    >>> panel = firmdyn.simulate("fixed_at_birth", firms=400)
    >>> estimate(panel, starts=8, checks=False).columns[:4].tolist()
    ['group', 'model', 'term', 'estimate']
    """
    arguments = checked_arguments(Settings, settings, seed, threads)
    return run_steps(checked_panel(panel, arguments["settings"]), **arguments).tables["estimates"]
