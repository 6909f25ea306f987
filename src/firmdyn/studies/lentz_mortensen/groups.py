"""Fit each group: refine the best of the searches on all the simulated panels, and report the estimates."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.errors import EstimationError, isolated
from firmdyn.core.progress import progress
from firmdyn.core.status import Status, joined
from firmdyn.inference.estimates import OK, Estimate, estimates_frame
from firmdyn.inference.journal import Journal
from firmdyn.panel.groups import EVERYONE
from firmdyn.studies.lentz_mortensen.method._repeats import numerical_errors, precision_status, repeated_fits
from firmdyn.studies.lentz_mortensen.method.identification import is_weak, local_response, sandwich
from firmdyn.studies.lentz_mortensen.method.problem import FINE, Method, Minimum, Problem
from firmdyn.studies.lentz_mortensen.method.search import best_parameters, search_row, search_starts, searches_frame
from firmdyn.studies.lentz_mortensen.method.steady_state import solve
from firmdyn.studies.lentz_mortensen.method.targets import Target, lead_target, split_targets, with_basis
from firmdyn.studies.lentz_mortensen.method.terms import (
    _NUMERICAL_ERROR,
    BY_MODEL,
    EXCESS,
    FITTED,
    LOCAL_ERROR,
    PROFILE,
)
from firmdyn.studies.lentz_mortensen.method.weight import PANELS, simulated_covariance, weighed
from firmdyn.studies.lentz_mortensen.model import GIVEN, Parameters

HEADLINE = ("growth", "share_entry", "share_residual", "share_selection", "destruction_rate", "entry_rate", "criterion")
SOURCES = ("growth_entry", "growth_residual", "growth_selection")
AT_ZERO = Status.ON_A_BOUND.because("it is at zero, where its standard error is not a normal one")
WEAKLY = Status.WEAKLY_IDENTIFIED.because("the moments hardly move with it, once the other parameters adjust")
FIXED = Status.FIXED.because("it is not estimated for this group")


@dataclass(frozen=True)
class Fits:
    estimates: pd.DataFrame
    searches: pd.DataFrame


def fitted_parameters(estimates: pd.DataFrame, model: str = FITTED) -> dict[str, Parameters]:
    """The estimated parameters of each group that has a fit."""
    numbers = estimates[(estimates["model"] == model) & estimates["estimate"].notna()]
    numbers = numbers[~numbers["term"].str.endswith((LOCAL_ERROR, EXCESS, _NUMERICAL_ERROR))]
    return {
        str(group): Parameters.from_terms(dict(zip(rows["term"], rows["estimate"], strict=True)))
        for group, rows in numbers.groupby("group", sort=False)
    }


def _fit_status(problem: Problem, parameters: Parameters, searched: str) -> str:
    """The status that applies to every number of a fit: the search did not converge, or it ended at a limit."""
    _, limited = problem.space.on_bounds(problem.space.point(parameters))
    if searched == OK and limited:
        return Status.ON_A_BOUND.because(f"the search ended at its limit for {', '.join(limited)}")
    return searched


def _fitted_rows(problem: Problem, end: Minimum, numerical: dict[str, float]) -> list[Estimate]:
    target, space, parameters = problem.target, problem.space, end.parameters.ordered()
    point, terms = space.point(parameters), solve(parameters).terms()
    response = local_response(problem.fine(problem.method.panels), point)
    errors = sandwich(response, target.sampling_covariance())
    excess = {}
    if problem.method.weight == "model" and target.covariance is None:
        errors = sandwich(response, target.modelled_covariance())
    elif problem.method.weight == "model":
        # The covariance is simulated at the final estimate, because the bootstrap draws its panels there. The weight's
        # covariance comes from the first fit, which is another point.
        covariance = simulated_covariance(problem, parameters, PANELS // 2, "excess")
        modelled = sandwich(response, covariance[np.ix_(target.used, target.used)])
        excess = {term: errors[term] / error for term, error in modelled.items() if error > 0}
    overall, (at_zero, limited) = _fit_status(problem, parameters, end.status), space.on_bounds(point)
    overall = precision_status(numerical, errors) if overall == OK else overall
    fixed = ["substitution"] if problem.substitution else []

    def status(term: str) -> str:
        if term in (*GIVEN, *fixed):
            return FIXED if term in fixed else OK
        if overall != OK and not Status.IMPRECISE.leads(overall):
            return overall
        own = AT_ZERO if term in at_zero else WEAKLY if is_weak(term, terms, errors[term]) else OK
        return joined(fault for fault in (own, overall) if fault != OK)

    rows = [(term, value, status(term)) for term, value in terms.items()] + [("criterion", end.criterion, overall)]
    rows.append((BY_MODEL, float(problem.method.weight == "model"), OK))
    judged = [term for term in (*parameters.terms(), *HEADLINE) if term in errors]
    held = (*GIVEN, *fixed, *at_zero, *limited)
    rows += [(term + LOCAL_ERROR, errors[term], OK) for term in dict.fromkeys(judged) if term not in held]
    rows += [(term + _NUMERICAL_ERROR, error, OK) for term, error in numerical.items() if np.isfinite(error)]
    rows += [(term + EXCESS, ratio, OK) for term, ratio in excess.items() if term not in held]
    return [Estimate(target.group, FITTED, term, value, n_firms=target.firms, status=why) for term, value, why in rows]


def _no_rows(target: Target, model: str, status: str) -> list[Estimate]:
    return [Estimate(target.group, model, term, n_firms=target.firms, status=status) for term in (*HEADLINE, *SOURCES)]


def _profile_rows(target: Target, method: Method, searches: pd.DataFrame, fitted: list[Estimate]) -> list[Estimate]:
    """The profile is not repeated. If the estimate is imprecise, so are its points, which have fewer starts."""
    doubt = Status.IMPRECISE.because("the estimate moves with the random numbers, and this search is shorter")
    is_imprecise = any(Status.IMPRECISE.leads(row.status) for row in fitted)
    rows = []
    for end in searches[searches["kind"] == "profile"].drop_duplicates("substitution").to_dict("records"):
        model = f"{PROFILE}{end['substitution']:g}"
        if np.isnan(end["criterion"]):
            rows += _no_rows(target, model, end["status"])
            continue
        parameters = Parameters.from_terms(end)
        status = _fit_status(Problem(target, method, parameters.substitution), parameters, end["status"])
        status = doubt if is_imprecise and status == OK else status
        terms = solve(parameters).terms() | {"criterion": end["criterion"]}
        rows += [Estimate(target.group, model, k, terms[k], n_firms=target.firms, status=status) for k in terms]
    return rows


def _finish(
    problem: Problem, searches: pd.DataFrame, repeats: int, starts: int
) -> tuple[list[Estimate], pd.DataFrame, Parameters | None]:
    group, parameters = problem.target.group, None
    try:
        with isolated():
            end = problem.minimise(problem.fine(), best_parameters(searches), FINE)
            end = replace(end, parameters=end.parameters.ordered())
            others = repeated_fits(problem, repeats, starts) if end.converged else []
            rows, parameters = _fitted_rows(problem, end, numerical_errors(end.parameters, others)), end.parameters
            last = [search_row(group, "repeat", number, other) for number, other in enumerate(others)]
            last.append(search_row(group, "finish", 0, end))
    except EstimationError as error:
        rows, last = _no_rows(problem.target, FITTED, str(error)), [search_row(group, "finish", 0, error)]
    return rows, pd.concat([searches, searches_frame(last)], ignore_index=True), parameters


def fit_groups(
    targets: dict[str, Target],
    method: Method,
    searches: pd.DataFrame,
    *,
    starts: int,
    substitution: float | None = None,
    common_substitution: bool = True,
    repeats: int = 0,
) -> Fits:
    """Fit the lead group, and then each other group.

    `searches` holds the searches of the lead group (see `lead_target`). Each other group runs its own searches, one of
    which starts from the lead group's estimate (Appendix D).
    """
    targets = {group: weighed(target, method) for group, target in targets.items()}
    lead = lead_target(targets)
    rows, history, common = _finish(Problem(lead, method, substitution), searches, repeats, starts)
    rows += _profile_rows(lead, method, searches, rows)
    histories = [history]
    if common and common_substitution and lead.group == EVERYONE:
        substitution = common.substitution
    for target in progress([target for target in targets.values() if target is not lead], "groups"):
        own = search_starts(target, method, range(starts), substitution=substitution)
        if common:
            borrowed = search_starts(target, method, range(1), substitution=substitution, start=common)
            own = pd.concat([borrowed.assign(kind="pooled start"), own], ignore_index=True)
        more, history, _ = _finish(Problem(target, method, substitution), own, repeats, starts)
        rows, histories = rows + more, [*histories, history]
    return Fits(estimates_frame(rows), pd.concat(histories, ignore_index=True))


def fit_step(
    moments: pd.DataFrame,
    searched: pd.DataFrame,
    profiled: pd.DataFrame,
    *,
    starts: int,
    substitution: float | None,
    common_substitution: bool,
    threads: int,
    journal: Journal,
    repeats: int = 0,
    **shared: Any,
) -> dict[str, pd.DataFrame]:
    """The workflow step that calls `fit_groups`. It returns the estimates, and where every search ended."""
    fits = fit_groups(
        split_targets(moments),
        Method(**shared, threads=threads, journal=journal),
        pd.concat([searched, profiled], ignore_index=True) if len(profiled) else searched,
        starts=starts,
        substitution=substitution,
        common_substitution=common_substitution,
        repeats=repeats,
    )
    return {"fits": fits.estimates, "searches": with_basis(fits.searches, moments)}
