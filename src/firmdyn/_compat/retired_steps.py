"""Functions that did several of today's steps at once, with their old arguments."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from firmdyn.inference.bootstrap import Statistic
from firmdyn.studies.fixed_at_birth.groups import fit_tables
from firmdyn.studies.huber_pfaffermayr import sample as huber
from firmdyn.studies.huber_pfaffermayr.method.dates import build_dates
from firmdyn.studies.klette_raknerud.groups import fit_models
from firmdyn.studies.klette_raknerud.method._helmert import helmert_table
from firmdyn.studies.klette_raknerud.method.describe import _Fitted, _profiles
from firmdyn.studies.klette_raknerud.method.firms_behind import count_firms, with_firm_counts
from firmdyn.studies.klette_raknerud.method.fit import Fit
from firmdyn.studies.klette_raknerud.method.resample import bootstrap_fits, resampled_terms
from firmdyn.studies.lentz_mortensen import sample as lentz
from firmdyn.studies.lentz_mortensen.method.observed import observe


def fit_groups(
    sample: pd.DataFrame, ledger: pd.DataFrame | None = None, *, seed: int, **search: Any
) -> tuple[pd.DataFrame, pd.DataFrame]:
    return fit_models(helmert_table(sample), ledger, count_firms(sample), seed=seed, **search)


def bootstrap_groups(
    sample: pd.DataFrame,
    fits: pd.DataFrame,
    draws: range,
    *,
    seed: int,
    bootstrap_models: Sequence[str],
    max_iterations: int = 1000,
) -> pd.DataFrame:
    return bootstrap_fits(
        helmert_table(sample), fits, draws, seed=seed, bootstrap_models=bootstrap_models, max_iterations=max_iterations
    )


def refitting_statistic(rows: pd.DataFrame, fits: Mapping[str, Fit], max_iterations: int = 1000) -> Statistic:
    return resampled_terms(helmert_table(rows.assign(group="")), fits, max_iterations)


def with_basis(estimates: pd.DataFrame, sample: pd.DataFrame) -> pd.DataFrame:
    return with_firm_counts(estimates, count_firms(sample))


def profiles(sample: pd.DataFrame, fits: pd.DataFrame) -> pd.DataFrame:
    return _profiles(_Fitted(sample.reset_index(drop=True), fits))


def smoothed_components(sample: pd.DataFrame, fits: pd.DataFrame, model: str = "rank1") -> Iterator[pd.DataFrame]:
    return _Fitted(sample, fits, model).components()


def build_samples(
    panel: pd.DataFrame, *, survivors_only: bool = False, span: Sequence[int] | None = None, **settings: Any
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    sample, ledger = huber.build_sample(panel, survivors_only=survivors_only, **settings)
    return sample, ledger, build_dates(panel, span=span, **settings)


def observe_panel(
    panel: pd.DataFrame, *, resamples: int, seed: int, min_firms: int, **selection: Any
) -> dict[str, pd.DataFrame]:
    sample = lentz.build_sample(panel, **selection)
    return {**vars(observe(sample, resamples=resamples, seed=seed, min_firms=min_firms)), "ledger": sample.ledger}


def fit_groups_at_birth(moments: pd.DataFrame, *, seed: int, **settings: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    tables = fit_tables(moments, seed=seed, **settings)
    return tables["estimates"], tables["curves"]
