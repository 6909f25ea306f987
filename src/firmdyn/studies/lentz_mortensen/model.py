"""The model's parameters, and the distribution of the quality step.

A firm is a set of products. Each is lost at the rate delta, and each begets another at the rate gamma, which the firm
buys with c(gamma) = c0 gamma^(1 + c1) workers a product. A new product has a demand z and improves on the one that it
replaces by a factor q, which sets its markup m(q) = min(q, sigma / (sigma - 1)) (equation 7). A firm's type, drawn at
entry, fixes the distribution of its steps:

    q = 1 + xi E^(1 / beta_q),    z = o_Z + xi_Z E^(1 / beta_Z),    E standard exponential
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from firmdyn.core.arrays import FloatArray

BY_TYPE = ("step_scale", "entry_share")
GIVEN = ("wage", "interest_rate")
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(256)
# Log E lies outside these limits with a probability below 1e-9.
_LOWEST, _HIGHEST = -21.0, 3.8


@dataclass(frozen=True)
class Parameters:
    """The model's parameters. With three types, 16 are estimated; the wage and the interest rate are given."""

    cost_scale: float
    """c0 / Z."""
    cost_curvature: float
    """c1."""
    capital_cost: float
    """kappa, for each production worker."""
    substitution: float
    """sigma."""
    entry_rate: float
    """eta, for each product in the economy."""
    demand_mean: float
    """Z, the mean of z."""
    demand_shape: float
    """beta_Z."""
    demand_origin: float
    """o_Z."""
    step_shape: float
    """beta_q."""
    var_noise_value_added: float
    """sigma_Y squared."""
    var_noise_wage_bill: float
    """sigma_W squared."""
    step_scale: tuple[float, ...]
    """xi, by type."""
    entry_share: tuple[float, ...]
    """phi, by type. They sum to one."""
    wage: float
    """w."""
    interest_rate: float = 0.05
    """r."""

    @property
    def types(self) -> int:
        return len(self.step_scale)

    @property
    def least_cost_share(self) -> float:
        """The inverse of the monopoly markup. It is zero if demand is inelastic, so that only the limit price binds."""
        return max(1 - 1 / self.substitution, 0.0)

    def ordered(self) -> Self:
        """The same economy with the types numbered from the smallest steps up."""
        scales, shares = zip(*sorted(zip(self.step_scale, self.entry_share, strict=True)), strict=True)
        return replace(self, step_scale=scales, entry_share=shares)

    def terms(self) -> dict[str, float]:
        """The parameters as a flat mapping. One that varies by type is named `<name>.<type>`, with types from 1."""
        scalars = {name: float(value) for name, value in vars(self).items() if name not in BY_TYPE}
        return scalars | {k: v for name in BY_TYPE for k, v in by_type(name, getattr(self, name)).items()}

    @classmethod
    def from_terms(cls, terms: Mapping[str, float]) -> Self:
        """Build the parameters from a mapping like that of `terms`.

        Other names are ignored, and the entry shares are scaled to sum to one.
        """
        types = range(1, 1 + sum(name.startswith("step_scale.") for name in terms))
        scales, shares = ([float(terms[f"{name}.{kind}"]) for kind in types] for name in BY_TYPE)
        scalars = {field.name: float(terms[field.name]) for field in fields(cls) if field.name not in BY_TYPE}
        return cls(**scalars, step_scale=tuple(scales), entry_share=tuple(share / sum(shares) for share in shares))


def by_type(name: str, values: Any) -> dict[str, float]:
    return {f"{name}.{kind}": float(value) for kind, value in enumerate(values, 1)}


def _steps_below(highest: float, scale: float, shape: float) -> tuple[FloatArray, FloatArray]:
    """Quadrature for q - 1, and its weights, over log E up to `highest`."""
    half = (highest - _LOWEST) / 2
    log_e = _LOWEST + half * (_NODES + 1)
    return scale * np.exp(log_e / shape), half * _WEIGHTS * np.exp(log_e - np.exp(log_e))


def mean_log_step(scale: float, shape: float) -> float:
    """E[ln q]."""
    steps, weights = _steps_below(_HIGHEST, scale, shape)
    return float(weights @ np.log1p(steps))


def profit_rate(scale: float, shape: float, least_cost_share: float) -> float:
    """The mean of pi = 1 - 1 / m(q) (equation 8). The integral is split where the monopoly price takes over."""
    kink = _HIGHEST
    if scale > 0 and least_cost_share > 0:
        kink = min(shape * math.log((1 / least_cost_share - 1) / scale), _HIGHEST)
    steps, weights = _steps_below(kink, scale, shape)
    beyond = (1 - least_cost_share) * math.exp(-math.exp(kink)) if kink < _HIGHEST else 0.0
    return float(weights @ (steps / (1 + steps))) + beyond


def median_step(scale: float, shape: float) -> float:
    return 1 + scale * math.log(2) ** (1 / shape)
