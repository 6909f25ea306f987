"""From the fits of one group to its rows of estimates, each with its status."""

from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from firmdyn.core.status import Status
from firmdyn.inference.curvature import jacobian
from firmdyn.inference.estimates import OK
from firmdyn.studies.abbring_campbell.method.estimate_rows import Reported, Reporter
from firmdyn.studies.abbring_campbell.method.fit import TOLERANCE, Fit
from firmdyn.studies.abbring_campbell.method.likelihood import contributions
from firmdyn.studies.abbring_campbell.method.nested import Search
from firmdyn.studies.abbring_campbell.method.precision import SamplingVariance
from firmdyn.studies.abbring_campbell.method.specification import WITH_NOISE
from firmdyn.studies.abbring_campbell.method.terms import model_terms
from firmdyn.studies.abbring_campbell.model import HAZARD, INITIAL, NOISE, PERSISTENCE, SCALARS, SHOCK, TRANSITORY

BOUNDED = {INITIAL: "initial_sd", SHOCK: "shock_sd", TRANSITORY: "transitory_sd", PERSISTENCE: "persistence"}
NULLS = {"persistence": 1.0, "drift": 0.0, "threshold_trend": 0.0, "transitory_share_growth": 0.5}
"""The values against which the paper's findings are tested."""
NOT_CONVERGED = Status.NOT_CONVERGED.because("the search ended short of a maximum. Raise `max_iterations` or `starts`")
NO_NOISE = Status.ON_A_BOUND.because(
    "the likelihood is highest with no signal noise. Any interval comes from the profile"
)
NO_HAZARD = Status.ON_A_BOUND.because("the likelihood is highest with no exit by chance")
FLAT = Status.NOT_IDENTIFIED.because("the likelihood is flat in this term")
NO_THRESHOLD = Status.NO_THRESHOLD.because(
    "no firm exits here by choice, or all do, so the likelihood has no finite maximum in it"
)


def _held(fit: Fit, place: int) -> bool:
    return bool(fit.specification.design[place] @ fit.on_bound)


def fit_status(search: Search, fit: Fit, precision: SamplingVariance) -> str:
    if not fit.converged:
        return NOT_CONVERGED
    if not contributions(search.histories, fit.parameters, search.node_density).resolved:
        return Status.IMPRECISE.because(
            "the quadrature needs more nodes than it may have, as the shocks are tiny beside the noise"
        )
    if not precision.at_a_peak:
        return Status.NOT_IDENTIFIED.because(
            "the likelihood does not curve down in every direction, so there are no errors"
        )
    if held := [name for place, name in BOUNDED.items() if _held(fit, place)]:
        return Status.ON_A_BOUND.because(
            f"the fit puts {' and '.join(held)} at the lower limit, and the errors take that as known"
        )
    return OK


def parameter_rows(reporter: Reporter, fit: Fit, precision: SamplingVariance, periods_in_year: int) -> list[Reported]:
    """A row for every term of a fit, with delta-method standard errors if the fit is a local maximum."""
    terms = model_terms(fit.parameters, reporter.model, periods_in_year)
    # Steps are relative for the variances, which may be near zero.
    scale = np.where(fit.specification.lower > 0, fit.free, 1.0)

    def values(move: np.ndarray) -> np.ndarray:
        moved = model_terms(fit.specification.parameters(fit.free + scale * move), reporter.model, periods_in_year)
        return np.nan_to_num(list(moved.values()), posinf=0.0, neginf=0.0)

    gradients = jacobian(values, np.zeros(len(scale)), step=1e-6) / scale
    score = sandwich = np.full(len(terms), np.nan)
    if fit.converged:
        score = precision.score_errors(gradients)
        sandwich = precision.sandwich_errors(gradients) if precision.at_a_peak else sandwich
    rows = []
    for (term, value), robust, outer in zip(terms.items(), sandwich, score, strict=True):
        if not np.isfinite(value) or np.isinf(outer):
            row = replace(reporter, status=FLAT if np.isfinite(value) else NO_THRESHOLD).of(term)
        else:
            row = reporter.of(term, value, robust, outer) if robust > 0 else reporter.of(term, value)
        if term == "exit_hazard" and _held(fit, HAZARD) and reporter.status == OK:
            row = replace(row, status=NO_HAZARD)
        rows += [row, reporter.p_value(row, NULLS[term])] if term in NULLS else [row]
    return [
        *rows,
        reporter.of("log_likelihood", fit.log_likelihood),
        reporter.of("starts_agreeing", fit.starts_agreeing),
    ]


def noise_is_held(fit: Fit) -> bool:
    return _held(fit, NOISE)


def noise_inflation(search: Search, fit: Fit, held: SamplingVariance) -> float:
    """The factor that corrects the profile likelihood's critical value for non-normal shocks, at zero signal noise.

    On that bound the likelihood need not be concave in the noise. If it is not, the largest factor in any other
    direction is used.
    """
    released = SamplingVariance.of(search.objective("learning"), fit, released=NOISE)
    if released.at_a_peak:
        return max(released.inflation(fit.specification.design[[NOISE]]), 1.0)
    return max(1 / float(np.linalg.eigvalsh(held.hessian)[0]), 1.0)


def ratio_rows(reporter: Reporter, search: Search, null: Fit, fit: Fit, precision: SamplingVariance) -> list[Reported]:
    """The likelihood ratio against the nested model, as it is and scaled to allow for shocks that are not normal.

    For `nonstationary` the null is one threshold (footnote 13). For `learning` it is on the boundary, where the ratio
    is zero half of the time and chi-square with one degree of freedom otherwise.
    """
    design, learning = fit.specification.design, reporter.model in WITH_NOISE
    thresholds = design[SCALARS + search.histories.horizon :]
    restrictions = design[[NOISE]] if learning else np.diff(thresholds[thresholds.any(axis=1)], axis=0)
    degrees = 1 if learning else int((search.histories.at_risk() > 0).sum()) - 1
    ratio = 2 * (fit.log_likelihood - null.log_likelihood)
    terms = ["likelihood_ratio", "likelihood_ratio.p_value", "scaled_ratio", "scaled_ratio.p_value"]
    if not (fit.converged and null.converged and ratio > -200 * TOLERANCE):
        return list(map(replace(reporter, status=NOT_CONVERGED).of, terms))
    if not search.histories.exits().any() or not degrees:
        return list(map(replace(reporter, status=NO_THRESHOLD).of, terms))

    ratio = scaled = 0.0 if learning and noise_is_held(fit) else max(ratio, 0.0)
    if ratio:
        scaled = ratio / precision.inflation(restrictions) if precision.at_a_peak and len(restrictions) else np.nan

    def p_value(statistic: float) -> float:
        return float(chdtrc(degrees, statistic) / (2 if learning and statistic else 1))

    values = [ratio, p_value(ratio), scaled, p_value(scaled)]
    unscaled = replace(
        reporter, status=Status.NOT_SCALED.because("the fit has no sandwich errors for these restrictions")
    )
    rows = [
        (unscaled if np.isnan(value) else reporter).of(term, value) for term, value in zip(terms, values, strict=True)
    ]
    return [*rows, reporter.of("likelihood_ratio.degrees", degrees)]


def hazard_rows(reporter: Reporter, null: Fit, fit: Fit) -> list[Reported]:
    """The likelihood ratio against the stationary model, whose hazard of zero is on the boundary."""
    terms = ["likelihood_ratio", "likelihood_ratio.p_value", "likelihood_ratio.degrees"]
    if not (fit.converged and null.converged):
        return list(map(replace(reporter, status=NOT_CONVERGED).of, terms))
    ratio = 0.0 if _held(fit, HAZARD) else max(2 * (fit.log_likelihood - null.log_likelihood), 0.0)
    return list(map(reporter.of, terms, [ratio, float(chdtrc(1, ratio) / 2) if ratio else 1.0, 1]))
