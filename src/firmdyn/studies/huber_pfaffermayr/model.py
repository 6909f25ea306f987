"""Initial and final log size, and the restrictions under which their distribution keeps its shape.

    y_0 = X_0 b_0 + v                   (2)
    y_T = pi y_0 + X_T b_T + u

With u independent of v, final size has, given the controls, the variance and third central moment

    pi^2 var(v) + var(u)   and   pi^3 third(v) + third(u).     (7)

A parameter vector holds `PARAMETERS` on its last axis. Every function here also takes a stack of such vectors.
"""

from typing import NamedTuple

import numpy as np

from firmdyn.core.arrays import FloatArray

# pi, sigma_v^2, xi_v^3, sigma_u^2, xi_u^3
PARAMETERS = ("persistence", "var_initial", "third_initial", "var_shock", "third_shock")


class Quantity(NamedTuple):
    """A function of the parameters, with its gradient on the last axis."""

    value: FloatArray
    gradient: FloatArray

    def minus(self, other: "Quantity") -> "Quantity":
        return Quantity(self.value - other.value, self.gradient - other.gradient)

    def over(self, other: "Quantity") -> "Quantity":
        ratio = self.value / other.value
        return Quantity(ratio, (self.gradient - ratio[..., None] * other.gradient) / other.value[..., None])

    def times(self, other: "Quantity") -> "Quantity":
        gradient = self.gradient * other.value[..., None] + other.gradient * self.value[..., None]
        return Quantity(self.value * other.value, gradient)

    def plus(self, other: "Quantity") -> "Quantity":
        return Quantity(self.value + other.value, self.gradient + other.gradient)

    def power(self, exponent: float) -> "Quantity":
        return Quantity(self.value**exponent, (exponent * self.value ** (exponent - 1))[..., None] * self.gradient)

    def std_error(self, covariance: FloatArray) -> FloatArray:
        """The delta-method standard error, given the covariance of the estimated parameters."""
        return np.sqrt(np.einsum("...i,...ij,...j->...", self.gradient, covariance, self.gradient))


def quantities(parameters: FloatArray) -> dict[str, Quantity]:
    """The parameters and all that is derived from them.

    `change_variance` is r^1 of (8) and `change_third_moment` r^2 of (9). The paper writes r^3 in two ways:
    `change_skewness` is the difference of the skewness coefficients, and `skewness_ratio_gap` is phi_3 - phi_2^1.5.
    """
    own = {
        name: Quantity(parameters[..., position], unit)
        for position, (name, unit) in enumerate(zip(PARAMETERS, np.eye(len(PARAMETERS)), strict=True))
    }
    persistence, var_initial, third_initial, var_shock, third_shock = own.values()
    var_inherited = persistence.power(2).times(var_initial)
    third_inherited = persistence.power(3).times(third_initial)
    var_final, third_final = var_inherited.plus(var_shock), third_inherited.plus(third_shock)
    skewness_initial = third_initial.over(var_initial.power(1.5))
    skewness_final = third_final.over(var_final.power(1.5))
    with np.errstate(divide="ignore", invalid="ignore"):  # a symmetric sample has no ratio form
        ratio_gap = third_final.over(third_initial).minus(var_final.over(var_initial).power(1.5))
    return own | {
        "var_inherited": var_inherited,
        "third_inherited": third_inherited,
        "var_final": var_final,
        "third_final": third_final,
        "skewness_initial": skewness_initial,
        "skewness_final": skewness_final,
        "change_variance": var_final.minus(var_initial),
        "change_third_moment": third_final.minus(third_initial),
        "change_skewness": skewness_final.minus(skewness_initial),
        "skewness_ratio_gap": ratio_gap,
    }


# Each test, and the quantity that is zero under its null: W_1, W_2, W_3, and W_3 in difference form.
TESTS = {
    "wald_variance": "change_variance",
    "wald_third_moment": "change_third_moment",
    "wald_skewness": "skewness_ratio_gap",
    "wald_skewness_difference": "change_skewness",
}


def z_statistics(parameters: FloatArray, covariance: FloatArray) -> FloatArray:
    """The signed roots of the Wald statistics (10), with `TESTS` on the last axis."""
    derived = quantities(parameters)
    return np.stack([derived[name].value / derived[name].std_error(covariance) for name in TESTS.values()], axis=-1)


def inherited_share(years: int, *, persistence: float, var_initial: float, var_shock: float) -> float:
    """The share of the variance of log size that comes from v, when (2) has held for this many years."""
    inherited = persistence ** (2 * years) * var_initial
    return inherited / (inherited + var_shock * sum(persistence ** (2 * year) for year in range(years)))


def yearly_process(years: float, *, persistence: float, var_shock: float) -> tuple[float, float]:
    """The yearly rho and shock variance behind (2), where y_T is y_0 plus the average growth over so many years.

    Footnote 2 gives pi = 1 + (rho^T - 1) / T, and var(u) = the yearly variance times (1 + ... + rho^(2T - 2)) / T^2.
    Both are NaN if no positive rho fits.
    """
    if not (kept := 1 + years * (persistence - 1)) > 0:
        return np.nan, np.nan
    rho = kept ** (1 / years)
    return rho, years**2 * var_shock / sum(rho ** (2 * year) for year in range(round(years)))
