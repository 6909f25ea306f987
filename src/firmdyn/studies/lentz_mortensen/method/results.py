"""The study's stored results: the data, the fits, what they imply and the bootstrap, in one table of estimates."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from firmdyn.core.progress import progress
from firmdyn.core.settings import Published
from firmdyn.core.status import Status
from firmdyn.inference.bootstrap import with_bootstrap
from firmdyn.inference.estimates import KEY, OK, SHARE, Estimate, estimates_frame
from firmdyn.studies.lentz_mortensen.groups import fitted_parameters
from firmdyn.studies.lentz_mortensen.method.implications import fit_status, implied, implied_curves
from firmdyn.studies.lentz_mortensen.method.observed import Observed
from firmdyn.studies.lentz_mortensen.method.printed import printed_errors, printed_parameters
from firmdyn.studies.lentz_mortensen.method.steady_state import solve
from firmdyn.studies.lentz_mortensen.method.targets import split_targets, with_basis
from firmdyn.studies.lentz_mortensen.method.terms import EXCESS, FITTED, REFITTED


@dataclass(frozen=True)
class Stored:
    estimates: pd.DataFrame
    curves: pd.DataFrame


def _printed_fits(published: Published) -> pd.DataFrame:
    """The steady states of the paper's parameters, with the paper's standard errors."""
    rows = []
    for group, tables in published["groups"].items():
        errors, firms = printed_errors(published, group), tables["firms"]
        for term, value in solve(printed_parameters(published, group)).terms().items():
            error = errors.get(term, np.nan)
            rows.append(Estimate(group, FITTED, term, value, error, n_firms=firms))
        rows.append(
            Estimate(group, FITTED, "criterion", n_firms=firms, status=Status.NOT_PRINTED.because("the paper omits it"))
        )
    return estimates_frame(rows)


def _widened(estimates: pd.DataFrame) -> pd.DataFrame:
    """Enlarge the bootstrap standard errors where the data's moments vary more than the model's.

    Replications simulated from the model reflect only the model's variance, so each standard error is multiplied by its
    `EXCESS` ratio if that is above one.
    """
    is_excess = estimates["term"].str.endswith(EXCESS)
    excess = estimates[is_excess].assign(term=lambda rows: rows["term"].str.removesuffix(EXCESS))
    rest = estimates[~is_excess].merge(excess[KEY].assign(excess_error=excess["estimate"]), on=KEY, how="left")
    return rest.assign(std_error=rest["std_error"] * rest["excess_error"].clip(lower=1).fillna(1))


def _with_intervals(estimates: pd.DataFrame) -> pd.DataFrame:
    """Add 95% intervals: the estimate plus or minus a t quantile times the standard error, within the term's range.

    The percentile interval stays in `bootstrap_ci_*`. It is not the main interval because it counts the estimator's
    bias twice, and is too short when there are few replications.
    """
    draws = (estimates["bootstrap_draws"] - estimates["bootstrap_failed"]).to_numpy()
    reach = stdtrit(np.where(draws > 1, draws - 1, 1e9), 0.975) * estimates["std_error"]
    term, is_model = estimates["term"], estimates["model"] != "data"
    is_share = term.str.match(rf"share_|research_share|(entry|firm|product)_share|profit_rate|{SHARE}")
    floor = np.where(term.str.match("median_step|mean_products"), 1.0, 0.0)
    low, high = (estimates["estimate"] - reach).clip(lower=floor), estimates["estimate"] + reach
    return estimates.assign(
        ci_low=low.where(is_model, estimates["ci_low"]),
        ci_high=high.mask(is_share & (high > 1), 1.0).where(is_model, estimates["ci_high"]),
    )


def collect(
    observed: Observed,
    fits: pd.DataFrame,
    draws: pd.DataFrame,
    *,
    panels: int,
    seed: int,
    threads: int = 1,
    printed: Published | None = None,
) -> Stored:
    """Gather the data's description, the fits, their implications and the bootstrap into the stored results.

    If `printed` is given, the paper's own parameters become the model `fitted`, and our estimate becomes `refitted`.
    """
    targets, models = split_targets(observed.moments), [FITTED]
    if printed:
        fits, draws = (frame.replace({"model": {FITTED: REFITTED}}) for frame in (fits, draws))
        fits, models = pd.concat([_printed_fits(printed), fits], ignore_index=True), [FITTED, REFITTED]
    parts, curves = [fits], []
    for model in models:
        for group, parameters in progress(fitted_parameters(fits, model).items(), "implications"):
            target, state, status = targets[group], solve(parameters), fit_status(fits, group, model)
            parts.append(implied(target, state, model, status, panels=panels, seed=seed, threads=threads))
            if model == FITTED:
                own = observed.data_curves[observed.data_curves["group"] == group]
                curves.append(
                    with_basis(implied_curves(target, state, own, panels=panels, seed=seed), observed.moments)
                )
    modelled = with_basis(pd.concat(parts, ignore_index=True), observed.moments)
    estimates = with_bootstrap(pd.concat([observed.description, modelled], ignore_index=True), draws)
    estimates = _with_intervals(_widened(estimates))
    doubtful = (estimates["bootstrap_failed"] > estimates["bootstrap_draws"] / 10) & (estimates["status"] == OK)
    doubtful &= estimates["model"] == models[-1]
    estimates.loc[doubtful, "status"] = Status.DRAWS_FAILED.because(
        "over a tenth of them, so the standard error may be too small"
    )
    curves = [frame for frame in (observed.data_curves, *curves) if len(frame)] or [observed.data_curves]
    return Stored(estimates, pd.concat(curves, ignore_index=True))


def estimates_step(
    moments: pd.DataFrame,
    description: pd.DataFrame,
    curves: pd.DataFrame,
    fits: pd.DataFrame,
    draws: pd.DataFrame,
    threads: int,
    **settings: Any,
) -> dict[str, pd.DataFrame]:
    """The workflow step that calls `collect`."""
    return vars(collect(Observed(moments, description, data_curves=curves), fits, draws, threads=threads, **settings))
