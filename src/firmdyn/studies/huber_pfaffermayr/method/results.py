"""From a fit to rows of estimates: intervals, Wald tests, and what a reader should be warned of."""

import math

import numpy as np
import pandas as pd

from firmdyn.core.status import Status, joined
from firmdyn.inference.estimates import NORMAL_975, OK, Estimate, normal_interval, two_sided_p_value
from firmdyn.studies.huber_pfaffermayr.method.fit import WITH_PERSISTENCE, Fit
from firmdyn.studies.huber_pfaffermayr.model import PARAMETERS, TESTS, quantities

RATIO_FORM = ("wald_skewness", "skewness_ratio_gap")
# The direct model has no persistence, and so nothing to decompose.
ONLY_GMM = ("persistence", "var_shock", "third_shock", "var_inherited", "third_inherited", *RATIO_FORM)
PERIODS = ("initial", "final", "last")
MANY_CONTROLS = 0.1


def tests_of(model: str) -> dict[str, str]:
    return {test: change for test, change in TESTS.items() if model in WITH_PERSISTENCE or test not in ONLY_GMM}


def terms_of(model: str) -> list[str]:
    return [term for term in quantities(np.ones(len(PARAMETERS))) if model in WITH_PERSISTENCE or term not in ONLY_GMM]


def _fit_warnings(fit: Fit) -> list[str]:
    warnings = []
    if fit.redundant:
        warnings.append(
            Status.COLLINEAR_CONTROLS.because(f"{fit.redundant} dropped as redundant, which changes no estimate")
        )
    if fit.rank > MANY_CONTROLS * fit.n_firms:
        warnings.append(
            Status.MANY_CONTROLS.because(
                f"{fit.rank} coefficients for {fit.n_firms} firms, so the moments are biased toward zero"
            )
        )
    return warnings


def _ratio_warnings(third: float, std_error: float) -> list[str]:
    if abs(third) <= NORMAL_975 * std_error:
        return [
            Status.THIRD_MOMENT_NEAR_ZERO.because(
                "the ratio form divides by it and is unreliable; use the difference form"
            )
        ]
    if third < 0:
        return [Status.THIRD_MOMENT_NEGATIVE.because("the ratio form has the opposite sign to the change in skewness")]
    return []


def _test_terms(test: str, z: float) -> dict[str, float]:
    return {
        test: z**2,
        f"{test}.z": z,
        f"{test}.p_value": two_sided_p_value(z),
        f"{test}.p_value_one_sided": math.erfc(-z / math.sqrt(2)) / 2,
    }


def model_estimates(group: str, model: str, fit: Fit) -> list[Estimate]:
    """Every term of a fit. The one-sided alternative is that the restriction is below zero."""
    derived = quantities(fit.parameters)
    values = {term: (float(derived[term].value), float(derived[term].std_error(fit.covariance))) for term in derived}

    def status(term: str) -> str:
        own = _ratio_warnings(*values["third_initial"]) if term in RATIO_FORM else []
        return joined(own + _fit_warnings(fit))

    rows = []
    for term in terms_of(model):
        interval = normal_interval(*values[term], positive=term.startswith("var_"))
        rows.append(Estimate(group, model, term, *values[term], *interval, fit.n_firms, status(term)))
    for test, change in tests_of(model).items():
        value, std_error = values[change]
        terms = _test_terms(test, value / std_error if std_error > 0 else math.nan)
        rows += [Estimate(group, model, *item, n_firms=fit.n_firms, status=status(test)) for item in terms.items()]
    return rows


def failed_estimates(group: str, model: str, firms: int, status: str) -> list[Estimate]:
    """The rows of a fit that failed: each term has the reason as its status, and no number."""
    terms = terms_of(model) + [term for test in tests_of(model) for term in _test_terms(test, math.nan)]
    return [Estimate(group, model, term, n_firms=firms, status=status) for term in terms]


def descriptives(group: str, rows: pd.DataFrame, min_firms: int) -> list[Estimate]:
    """The moments of log size without controls, for Table 2. They divide by the number of firms."""
    values = {"mean_years": rows["years"].mean()}
    for period in PERIODS:
        deviations = rows[period] - rows[period].mean()
        variance = (deviations**2).mean() if rows[period].nunique() > 1 else 0.0
        values |= {
            f"mean_{period}": rows[period].mean(),
            f"var_{period}": variance,
            f"skewness_{period}": (deviations**3).mean() / variance**1.5 if variance else math.nan,
        }

    def row(term: str, value: float) -> Estimate:
        if len(rows) < min_firms:
            status = Status.TOO_FEW_FIRMS.because(f"{len(rows)}, and {min_firms} are needed")
            return Estimate(group, "data", term, n_firms=len(rows), status=status)
        status = Status.NOT_DEFINED.because("size does not vary") if math.isnan(value) else OK
        return Estimate(group, "data", term, value, n_firms=len(rows), status=status)

    return [row(term, value) for term, value in values.items()]
