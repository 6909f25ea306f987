"""The numbers that the study reports, as functions of the parameters."""

from collections.abc import Sequence

import numpy as np

from firmdyn.core.status import Status
from firmdyn.inference.estimates import SHARE
from firmdyn.studies.klette_raknerud.method.posterior import CrossSection
from firmdyn.studies.klette_raknerud.model import Parameters, covariance, principal_factors

OLDEST_AGE = 19
PRESAMPLE = "intrinsic_and_presample"
KINDS = {"innovation": "innovation", "intrinsic": "intrinsic", PRESAMPLE: "incumbent", "noise": "noise"}
"""Each covariance's name in the results, and its factor in `Parameters`."""
NO_BIRTHS = Status.NOT_IDENTIFIED.because(
    "no firm is seen from its birth, so intrinsic differences cannot be told from the innovations "
    "that were cumulated before the sample"
)
NEED_SURVIVORS = (
    "mean_age",
    "intrinsic_share",
    "variance_ratio",
    "conditional_variance_ratio",
    "survivor_correlation",
    "var_efficiency_survivors",
    "var_efficiency_unselected",
)


def parameter_terms(parameters: Parameters, measures: Sequence[str]) -> dict[str, float]:
    """Traces, eigenvalues, loadings (equations 11 to 13) and capital coefficients."""
    terms = {}
    for kind, field in KINDS.items():
        factor = getattr(parameters, field)
        values, vectors = principal_factors(covariance(factor))
        terms[f"var_{kind}"] = values.sum()
        for index in range(factor.shape[1]):
            terms[f"eigenvalue_{kind}.{index + 1}"] = values[index]
            name = f"loading_{kind}" + (f"_{index + 1}" if index else "")
            for measure, loading in zip(measures, vectors[:, index] * np.sqrt(values[index]), strict=True):
                terms[f"{name}.{measure}"] = loading
    return terms | {f"capital_coef.{name}": value for name, value in zip(measures, parameters.capital, strict=True)}


def derived_terms(parameters: Parameters, section: CrossSection) -> dict[str, float]:
    """The figures of Tables 4 and 5 and Figure 6, and the pseudo R-squared."""
    size, joint = len(parameters.capital), section.survivor_covariance
    intrinsic, innovation = np.sum(parameters.intrinsic**2), np.sum(parameters.innovation**2)
    cumulated = section.mean_age * innovation
    of_v, of_a, between = joint[:size, :size], joint[size:, size:], joint[:size, size:]
    v_axis = principal_factors(covariance(parameters.intrinsic))[1][:, 0]
    a_axis = principal_factors(covariance(parameters.innovation))[1][:, 0]
    with np.errstate(divide="ignore", invalid="ignore"):
        spread = np.sqrt((v_axis @ of_v @ v_axis) * (a_axis @ of_a @ a_axis))
        return _shares(parameters) | {
            "pseudo_r_squared": section.pseudo_r_squared,
            "catch_up_age": intrinsic / innovation,
            "mean_age": section.mean_age,
            "intrinsic_share": intrinsic / (intrinsic + cumulated),
            "variance_ratio": intrinsic / cumulated,
            "conditional_variance_ratio": np.trace(of_v) / np.trace(of_a),
            "survivor_correlation": v_axis @ between @ a_axis / spread,
            "var_efficiency_survivors": np.trace(of_v + of_a + 2 * between),
            "var_efficiency_unselected": intrinsic + cumulated,
        }


def _shares(parameters: Parameters) -> dict[str, float]:
    """The intrinsic share of the variance of log size by age, were there no exit. It needs one measure, no capital."""
    if len(parameters.capital) > 1 or parameters.capital.any():
        return {}
    intrinsic, step, noise = (
        float(np.sum(x**2)) for x in (parameters.intrinsic, parameters.innovation, parameters.noise)
    )
    ages = range(min(len(parameters.year_effects) - 1, OLDEST_AGE + 1))
    return {f"{SHARE}{age}": intrinsic / (intrinsic + age * step + noise) for age in ages}
