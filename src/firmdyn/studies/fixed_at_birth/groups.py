"""Fitting every group and measure. One that cannot be fitted gets its reason, and the others go on."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from firmdyn.core.errors import EstimationError, isolated
from firmdyn.core.progress import progress
from firmdyn.inference.bootstrap import with_bootstrap
from firmdyn.inference.estimates import Estimate, estimates_frame
from firmdyn.panel.births.estimates import with_verdict
from firmdyn.panel.births.verdict import Entry
from firmdyn.studies.fixed_at_birth.method.fit import Fitting, fitted_rows, sample_rows
from firmdyn.studies.fixed_at_birth.method.moments import MAIN, split_moments
from firmdyn.studies.fixed_at_birth.model import covariances

CURVES = ["group", "measure", "age", "earlier_age", "unrestricted", "fitted", "n_firms", "top_two_share"]


def _curves(fitting: Fitting) -> pd.DataFrame:
    """The fitted and the unrestricted covariance for each pair of ages that is seen."""
    moments, scatter = fitting.moments, fitting.scatter
    age, earlier = np.nonzero(np.tril(scatter.pairs_seen()))
    fitted = covariances(fitting.choice.parameters[None], scatter.ages).total[0]
    columns: dict[str, object] = {
        "group": moments.group,
        "measure": moments.measure,
        "age": age,
        "earlier_age": earlier,
    }
    columns |= {"unrestricted": fitting.free.covariance[age, earlier], "fitted": fitted[age, earlier]}
    columns |= {"n_firms": scatter.firms.sum(axis=0).astype(int)[age], "top_two_share": moments.top_two_share}
    return pd.DataFrame(columns)


def _behind(fitting: Fitting, row: Estimate) -> float:
    """The firms in a row's sample, or at its age if it rests on that age alone."""
    samples = fitting.moments.samples
    if not samples:
        return row.n_firms
    firms = samples.get(row.model.partition(".")[2], samples[MAIN]).firms.sum(axis=0)
    at_one_age = row.term.startswith((fitting.terms.floor, fitting.terms.survivors))
    return float(firms[int(row.term.rpartition(".")[2]) if at_one_age else 0])


def _fit(fitting: Fitting, names: Mapping[str, str], *, checks: bool) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    moments, rows, curves = fitting.moments, list(sample_rows(fitting)), None
    try:
        with isolated():
            for row in fitted_rows(fitting, checks=checks):
                rows.append(row)  # what came before a failure stays
            curves = _curves(fitting)
    except EstimationError as error:
        rows = [row for row in rows if not row.term.startswith(fitting.terms.share)]
        rows.append(fitting.row(f"{fitting.terms.share}{fitting.age}", status=str(error)))
    estimates = estimates_frame(rows).assign(
        n_behind=[_behind(fitting, row) for row in rows],
        top_two_share=moments.top_two_share,
        size_name=names.get(moments.measure, moments.measure.replace("_", " ")),
        unit_name=names.get("firms", "firms"),
    )
    return estimates, curves


def fit_groups(
    moments: pd.DataFrame,
    *,
    seed: int,
    starts: int = 32,
    age: int = 10,
    max_age: int = 15,
    checks: bool = True,
    names: Mapping[str, str] | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The estimates, and the fitted and unrestricted covariances."""
    parts = list(split_moments(moments, max_age))
    fits = [
        _fit(Fitting(part, seed, starts, min(age, max_age)), names or {}, checks=checks)
        for part in progress(parts, "groups and measures")
    ]
    estimates = with_bootstrap(pd.concat([estimates for estimates, _ in fits], ignore_index=True), pd.DataFrame())
    if stated := [part.facts.entry_confirmed for part in parts if np.isfinite(part.facts.entry_confirmed)]:
        estimates = with_verdict(estimates, Entry("confirmed" if all(stated) else "first appearance"))
    curves = [curves for _, curves in fits if curves is not None]
    return estimates, pd.concat(curves, ignore_index=True) if curves else pd.DataFrame(columns=CURVES)
