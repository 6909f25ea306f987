"""Turn fits into rows of estimates, with standard errors, the choice of rank, and why a term is not identified."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from firmdyn.core.arrays import FloatArray
from firmdyn.core.status import Status
from firmdyn.inference.curvature import delta_method, jacobian
from firmdyn.inference.estimates import OK, SHARE, Estimate, normal_interval
from firmdyn.studies.klette_raknerud.method.fit import Fit
from firmdyn.studies.klette_raknerud.method.patterns import Moments
from firmdyn.studies.klette_raknerud.method.posterior import cross_section
from firmdyn.studies.klette_raknerud.method.terms import (
    NEED_SURVIVORS,
    NO_BIRTHS,
    PRESAMPLE,
    derived_terms,
    parameter_terms,
)

FEWEST_FIRMS = 10
ZERO_SHARE = 1e-6
"""An eigenvalue below this share of the yearly variance of innovations and noise counts as zero."""
FLAT_CURVATURE = 1e-6
FLAT = Status.NOT_IDENTIFIED.because("the likelihood is flat in this direction")
ON_BOUND = Status.ON_A_BOUND.because("this variance is estimated at zero, where the Hessian gives no standard error")
NOT_CONVERGED = Status.NOT_CONVERGED.because("the search stopped short of a maximum; raise max_iterations or starts")
HEADLINE_TERMS = ("var_intrinsic", "var_innovation", "var_noise", "variance_ratio", "conditional_variance_ratio")


def _kind(term: str) -> str | None:
    found = re.match(rf"(?:var|eigenvalue|loading)_({PRESAMPLE}|innovation|intrinsic|noise)", term)
    return found[1] if found else None


def _variance_behind(term: str) -> str:
    """The term that shows whether this one is on a bound: a loading's eigenvalue, or else the term itself."""
    found = re.match(r"loading_(\w+?)(?:_(\d))?\.", term)
    return f"eigenvalue_{found[1]}.{found[2] or 1}" if found else term


def rests_on(term: str) -> str:
    """The firms from which a term is estimated: "survivors", "born" (in the sample), "incumbents" or "all"."""
    if term in (*NEED_SURVIVORS, "n_survivors"):
        return "survivors"
    if _kind(term) == "intrinsic" or term in ("catch_up_age", "n_born") or term.startswith(SHARE):
        return "born"
    return "incumbents" if _kind(term) == PRESAMPLE else "all"


def _unknowable(term: str, moments: Moments, survivors: float) -> str | None:
    """The reason why this sample cannot identify the term, whatever the fit, or None if it can."""
    born, incumbents = moments.firms(born=True), moments.firms(born=False)
    if rests_on(term) in ("born", "survivors"):
        if not born:
            return NO_BIRTHS
        if born < FEWEST_FIRMS:
            return Status.TOO_FEW_FIRMS.because(f"only {born:.0f} are born in the sample")
    if term in NEED_SURVIVORS and survivors < FEWEST_FIRMS:
        return Status.TOO_FEW_FIRMS.because(
            f"only {survivors:.0f} of those born in the sample are observed in its last year"
        )
    if _kind(term) == PRESAMPLE and incumbents < FEWEST_FIRMS:
        return Status.TOO_FEW_FIRMS.because(f"only {incumbents:.0f} were born before the sample")
    return None


def model_estimates(group: str, model: str, fit: Fit, moments: Moments) -> list[Estimate]:
    """One model's rows. Standard errors of the parameters come from the Hessian; the derived terms have none."""
    specification, parameters = fit.specification, fit.parameters

    # No term depends on a year effect.
    others = np.delete(np.eye(len(fit.vector)), specification.places["year_effects"].ravel(), axis=1)

    def as_array(move: FloatArray) -> FloatArray:
        moved = specification.parameters(fit.vector + others @ move)
        return np.array(list(parameter_terms(moved, moments.measures).values()))

    values = parameter_terms(parameters, moments.measures)
    gradients = jacobian(as_array, np.zeros(others.shape[1])) @ others.T
    errors = dict(zip(values, delta_method(gradients, fit.information, flat=FLAT_CURVATURE), strict=True))
    zero = ZERO_SHARE * (values["var_innovation"] + values["var_noise"])
    section = cross_section(moments, parameters)
    values |= derived_terms(parameters, section)
    n_firms, rows = int(moments.firms()), []
    for term, value in values.items():
        if term.startswith("loading_noise") or (_kind(term) == PRESAMPLE and not specification.has_incumbents):
            continue
        if term.startswith("capital_coef") and not specification.has_capital:
            continue
        row = Estimate(group, model, term, n_firms=n_firms)
        is_ratio = term in (*NEED_SURVIVORS, "catch_up_age") and term != "mean_age"
        parts = ["var_intrinsic", "var_innovation"] if is_ratio or term.startswith(SHARE) else [term]
        if reason := _unknowable(term, moments, section.survivors):
            rows.append(replace(row, status=reason))
        elif not fit.converged:
            rows.append(replace(row, estimate=value, status=NOT_CONVERGED))
        elif (_kind(term) and values[_variance_behind(term)] < zero) or (
            term.startswith(SHARE) and values["var_intrinsic"] < zero
        ):
            rows.append(replace(row, estimate=0.0, status=ON_BOUND))
        elif is_ratio and min(values[name] for name in parts) < zero:
            rows.append(
                replace(row, status=Status.ON_A_BOUND.because("the intrinsic or the innovation variance is zero"))
            )
        elif any(np.isinf(errors.get(name, 0)) for name in parts) or not np.isfinite(value):
            rows.append(replace(row, status=FLAT))
        else:
            error = errors.get(term, np.nan)
            low, high = normal_interval(value, error, positive=term.startswith(("var_", "eigenvalue_")))
            rows.append(replace(row, estimate=value, std_error=error, ci_low=low, ci_high=high))

    status = _fit_status(fit, rows)
    summary = {
        "log_likelihood": fit.log_likelihood,
        "n_parameters": specification.size,
        "bic": specification.size * np.log(n_firms) - 2 * fit.log_likelihood,
    }
    rows += [Estimate(group, model, term, value, n_firms=n_firms, status=status) for term, value in summary.items()]
    counts = {"n_born": moments.firms(born=True), "n_survivors": section.survivors}
    counts["n_rows"] = moments.year_counts().sum()
    return rows + [Estimate(group, model, term, value, n_firms=n_firms) for term, value in counts.items()]


def _fit_status(fit: Fit, rows: list[Estimate]) -> str:
    if not fit.converged:
        return NOT_CONVERGED
    if any(row.status == FLAT and row.term.startswith(("var_", "capital_coef")) for row in rows):
        return Status.NOT_IDENTIFIED.because("the likelihood is flat in some of the parameters")
    kinds = dict.fromkeys(_kind(row.term) or "" for row in rows if row.status == ON_BOUND)
    names = ", ".join(kind.replace(PRESAMPLE, "intrinsic plus pre-sample") for kind in kinds)
    return Status.ON_A_BOUND.because(f"a covariance has a zero eigenvalue ({names})") if kinds else OK


def failed_estimates(group: str, model: str, status: str, n_firms: int) -> list[Estimate]:
    return [
        Estimate(group, model, term, n_firms=n_firms, status=status) for term in (*HEADLINE_TERMS, "log_likelihood")
    ]


def model_choice(group: str, fits: Mapping[str, Fit], n_firms: int) -> list[Estimate]:
    """The rank with the lowest BIC, and the likelihood-ratio test of the structural model against rank 1."""
    bic = {
        model: fit.specification.size * np.log(n_firms) - 2 * fit.log_likelihood
        for model, fit in fits.items()
        if model.startswith("rank")
    }
    status = OK if all(fits[model].converged for model in bic) else NOT_CONVERGED
    rows = [
        Estimate(group, model, "selected", float(value == min(bic.values())), n_firms=n_firms, status=status)
        for model, value in bic.items()
    ]
    if {"rank1", "structural"} <= fits.keys():
        free, tied = fits["rank1"], fits["structural"]
        if degrees := free.specification.size - tied.specification.size:
            statistic = max(2 * (free.log_likelihood - tied.log_likelihood), 0.0)
            test = {"": statistic, ".df": degrees, ".p_value": chdtrc(degrees, statistic)}
            status = OK if free.converged and tied.converged else NOT_CONVERGED
            rows += [
                Estimate(group, "structural", f"likelihood_ratio{suffix}", value, n_firms=n_firms, status=status)
                for suffix, value in test.items()
            ]
    return rows
