"""Fit every model to every group of firms."""

from dataclasses import replace

import numpy as np
import pandas as pd

from firmdyn.core.errors import EstimationError, isolated
from firmdyn.disclosure.dominance import top_two_share
from firmdyn.inference.estimates import OK, Estimate, estimates_frame
from firmdyn.studies.huber_pfaffermayr.method.dates import dated_samples
from firmdyn.studies.huber_pfaffermayr.method.describe import densities, varying_controls
from firmdyn.studies.huber_pfaffermayr.method.fit import MODELS, WITH_PERSISTENCE, fit
from firmdyn.studies.huber_pfaffermayr.method.results import descriptives, failed_estimates, model_estimates
from firmdyn.studies.huber_pfaffermayr.method.spans import span_rows
from firmdyn.studies.huber_pfaffermayr.sample import subsamples
from firmdyn.studies.huber_pfaffermayr.settings import MIN_FIRMS


def _model_rows(group: str, model: str, firms: pd.DataFrame, min_firms: int) -> list[Estimate]:
    try:
        with isolated():
            rows = model_estimates(group, model, fit(firms, model=model, min_firms=min_firms))
            if model not in WITH_PERSISTENCE:
                return rows
            z = {row.term.removesuffix(".z"): row.estimate for row in rows if row.term.endswith(".z")}
            return rows + span_rows(group, model, firms, z, min_firms)
    except EstimationError as error:
        return failed_estimates(group, model, len(firms), str(error))


def _with_span_caution(rows: list[Estimate]) -> list[Estimate]:
    caution = next((row.status for row in rows if row.term == "mean_years"), OK)
    return [replace(row, status=caution) if row.term.startswith("wald_") and row.status == OK else row for row in rows]


def _frame(rows: list[Estimate], firms: pd.DataFrame) -> pd.DataFrame:
    dominance = max(top_two_share(np.exp(firms[period].dropna())) for period in ("initial", "last"))
    return estimates_frame(rows).assign(top_two_share=dominance)


def _dated_frame(group: str, model: str, firms: pd.DataFrame, min_firms: int) -> pd.DataFrame:
    rows = _with_span_caution(_model_rows(group, model, firms, min_firms))
    if len(firms):
        first = firms["first_year"].iloc[0]
        years = {"first_year": first, "last_year": first + firms["years"].iloc[0]}
        rows += [Estimate(group, model, *item, n_firms=len(firms)) for item in years.items()]
    fewest = int(firms[["initial", "last"]].count().min())
    return _frame(rows, firms).assign(n_behind=fewest)


def fit_groups(
    sample: pd.DataFrame,
    ledger: pd.DataFrame | None = None,
    dates: pd.DataFrame | None = None,
    *,
    min_firms: int = MIN_FIRMS,
    pooled: bool = False,
) -> pd.DataFrame:
    """The estimates without the bootstrap. A group that cannot be fitted gets the reason as its status.

    The models `paper` and `two_dates` need `dates`. With `pooled`, all firms together come before the groups.
    """
    frames, dated = [], {} if dates is None else dict(dated_samples(dates, pooled=pooled))
    for group, firms in subsamples(sample, [] if ledger is None else list(ledger["group"]), pooled=pooled):
        rows = [row for model in MODELS for row in _model_rows(group, model, firms, min_firms)]
        frames.append(_frame(rows + descriptives(group, firms, min_firms), firms))
        if dates is not None:
            frames.append(_dated_frame(group, "paper", dated.get((group, "paper"), dates.iloc[:0]), min_firms))
        if (group, "two_dates") in dated:
            frames.append(_dated_frame(group, "two_dates", dated[group, "two_dates"], min_firms))
    return pd.concat(frames, ignore_index=True)


def fit_and_describe(
    sample: pd.DataFrame,
    ledger: pd.DataFrame,
    dates: pd.DataFrame | None = None,
    *,
    min_firms: int,
    pooled: bool = False,
) -> tuple[pd.DataFrame, ...]:
    """The estimates, the densities of size, and the controls that vary."""
    estimates = fit_groups(sample, ledger, dates, min_firms=min_firms, pooled=pooled)
    return estimates, densities(sample, min_firms), varying_controls(sample)
