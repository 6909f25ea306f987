"""The process for a firm's log size at age a, relative to its cohort and industry.

    y(a) = u(a) + v(a) + w(a) + z(a)
    u(a) = theta (1 + rho_u + ... + rho_u^a) + rho_u^a u0     fixed at birth: the path to a lasting level
    v(a) = rho_v^a v0                                         fixed at birth, and fading
    w(a) = rho_w w(a-1) + eps(a),  w(0) = w0                  lasting shocks; that of the birth year is fixed at birth
    z(a)                                                      passing shocks

    Var eps(a) = var_eps + var_eps_youth rho_youth^(a-1)      for a > 0
    Var z(a)   = var_z + var_z_youth rho_youth^(a-1)          for a > 0, and var_z_birth at a = 0

All draws are independent. This is the process of Pugsley, Sedláček and Sterk (2017, section 2.3), with shocks that may
be permanent or larger in youth, and with a birth year of its own. Every function takes a stack of parameter vectors.
"""

from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from firmdyn.core.arrays import FloatArray, IntArray

PERSISTENCES = {"rho_u": (0.1, 1.0), "rho_v": (0.1, 1.0), "rho_w": (0.0, 1.05), "rho_youth": (0.4, 0.85)}
"""With their bounds. What fades faster than these is the birth year's noise, or cannot be told from a birth draw."""
SOURCES = {
    "fixed": ("rho_u", "rho_v", "var_theta", "var_u", "var_v", "var_w"),
    "lasting": ("var_eps", "var_eps_youth"),
    "passing": ("var_z", "var_z_youth", "var_z_birth"),
}
VARIANCES = tuple(name for names in SOURCES.values() for name in names if name not in PERSISTENCES)
PARAMETERS = (*PERSISTENCES, *VARIANCES)
PLACE = {name: place for place, name in enumerate(PARAMETERS)}


_BIRTH_VARIANCES = slice(PLACE["var_theta"], PLACE["var_w"] + 1)
"""Those of theta, u0, v0 and w0."""
_IS_FIXED = np.isin(PARAMETERS, SOURCES["fixed"])


def _powers(parameters: FloatArray, count: int) -> tuple[FloatArray, FloatArray]:
    """rho^0 to rho^(count - 1), and their derivatives, by persistence, parameter vector and exponent."""
    exponent = np.arange(count)
    powers = parameters.T[: len(PERSISTENCES), :, None] ** exponent
    return powers, exponent * powers[..., np.maximum(exponent - 1, 0)]


def _loadings(powers: FloatArray) -> FloatArray:
    """The effects of theta, u0, v0 and w0 on size at each age. The powers' derivatives give their derivatives."""
    return np.stack([powers[0].cumsum(axis=1), *powers[:3]], axis=1)


def _lasting_effects(powers: FloatArray) -> FloatArray:
    """The effect on size at each age (rows) of a lasting shock at each age from 1 on (columns), from rho_w's powers."""
    ages = powers.shape[1]
    lag = np.arange(ages)[:, None] - np.arange(1, ages)
    return np.concatenate([powers, np.zeros_like(powers)], axis=1).take(lag, axis=1)  # a negative lag finds a zero


class Covariances(NamedTuple):
    """Each is indexed by parameter vector first, and by two ages last."""

    total: FloatArray
    slopes: FloatArray
    """The derivative of `total` in each of `PARAMETERS`."""


def covariances(parameters: FloatArray, ages: int) -> Covariances:
    """The covariances of log size at ages 0 to `ages` - 1, if no firm exited. They are linear in the variances."""
    value = dict(zip(PARAMETERS, parameters.T, strict=True))
    powers, derivatives = _powers(parameters, ages)
    slopes = np.zeros((len(parameters), len(PARAMETERS), ages, ages))
    slope = dict(zip(PARAMETERS, slopes.swapaxes(0, 1), strict=True))

    loadings, changes = _loadings(powers), _loadings(derivatives) * parameters[:, _BIRTH_VARIANCES, None]
    np.einsum("pda,pdb->pdab", loadings, loadings, out=slopes[:, _BIRTH_VARIANCES])
    draws = {"rho_u": slice(0, 2), "rho_v": slice(2, 3), "rho_w": slice(3, 4)}
    # A persistence's slope is its half plus that half's transpose.
    halves = {name: changes[:, own].mT @ loadings[:, own] for name, own in draws.items()}

    effect, change = _lasting_effects(powers[2]), _lasting_effects(derivatives[2])
    transposed, youth, dyouth = effect.mT.copy(), powers[3][:, None, :-1], derivatives[3][:, None, :-1]
    extra = value["var_eps_youth"][:, None, None]
    np.matmul(effect, transposed, out=slope["var_eps"])
    np.matmul(effect * youth, transposed, out=slope["var_eps_youth"])
    np.matmul(effect * (extra * dyouth), transposed, out=slope["rho_youth"])
    halves["rho_w"] += (change * (value["var_eps"][:, None, None] + extra * youth)) @ transposed
    for name, half in halves.items():
        np.add(half, half.mT, out=slope[name])

    later = np.arange(1, ages)
    slope["var_z"][:, later, later] = 1
    slope["var_z_youth"][:, later, later] = youth[:, 0]
    slope["rho_youth"][:, later, later] += value["var_z_youth"][:, None] * dyouth[:, 0]
    slope["var_z_birth"][:, 0, 0] = 1

    first = len(PERSISTENCES)
    total = parameters[:, None, first:] @ slopes[:, first:].reshape(len(parameters), -1, ages * ages)
    return Covariances(total.reshape(-1, ages, ages), slopes)


def source_alone(parameters: FloatArray, source: str) -> FloatArray:
    """The parameters with the variances of the other sources at zero."""
    return parameters * np.array([name in PERSISTENCES or name in SOURCES[source] for name in PARAMETERS])


def variance_by_source(parameters: FloatArray, ages: int) -> dict[str, FloatArray]:
    """The variance of log size at each age that is fixed at birth, and that from lasting and from passing shocks."""
    loadings = covariances(parameters, ages).slopes.diagonal(axis1=2, axis2=3)
    parts = parameters[:, :, None] * loadings
    return {
        source: parts[:, [PLACE[name] for name in names if name in VARIANCES]].sum(axis=1)
        for source, names in SOURCES.items()
    }


def shares(parameters: FloatArray, ages: int) -> FloatArray:
    """The share fixed at birth at each age: the correlation of twins who share theta, u0, v0 and w0."""
    variance = variance_by_source(parameters, ages)
    return variance["fixed"] / sum(variance.values())


def share_and_gradient(parameters: FloatArray, found: Covariances, age: IntArray) -> tuple[FloatArray, FloatArray]:
    """The share at one age for each parameter vector, and its derivatives."""
    each = np.arange(len(parameters))
    total, slopes = found.total[each, age, age], found.slopes[each, :, age, age]
    fixed_slopes = slopes * _IS_FIXED
    fixed = (fixed_slopes * parameters)[:, len(PERSISTENCES) :].sum(axis=1)
    rho_w = parameters[:, PLACE["rho_w"]]
    fixed_slopes[:, PLACE["rho_w"]] = parameters[:, PLACE["var_w"]] * 2 * age * rho_w ** np.maximum(2 * age - 1, 0)
    share = fixed / total
    return share, (fixed_slopes - share[:, None] * slopes) / total[:, None]


@cache
def _ties(free: tuple[tuple[str, ...], ...]) -> FloatArray:
    return np.array([[name in names for name in PARAMETERS] for names in free], dtype=float)


@dataclass(frozen=True)
class Specification:
    """The process with restrictions. Each free value is a group of parameters that share it."""

    free: tuple[tuple[str, ...], ...]
    held: dict[str, float] = field(default_factory=dict)
    """The other parameters that are not zero."""

    def ties(self) -> FloatArray:
        """The derivative of each parameter (columns) in each free value (rows)."""
        return _ties(self.free).copy()

    def parameters(self, values: FloatArray) -> FloatArray:
        return values @ self.ties() + np.array([self.held.get(name, 0.0) for name in PARAMETERS])

    def values(self, parameters: FloatArray) -> FloatArray:
        return parameters[:, [PLACE[names[0]] for names in self.free]]

    def with_birth_noise(self) -> "Specification":
        """For part years, which no paper's process is meant to explain."""
        others = (tuple(name for name in names if name != "var_z_birth") for names in self.free)
        return replace(self, free=(*filter(None, others), ("var_z_birth",)))


def _each(*names: str) -> tuple[tuple[str, ...], ...]:
    return tuple((name,) for name in names)


_NOISE = ("var_z", "var_z_birth")
GENERAL = Specification(_each(*PARAMETERS))


def _without(*names: str) -> Specification:
    return Specification(_each(*(name for name in PARAMETERS if name not in names)))


_YOUTH, _PATH = ("rho_youth", "var_eps_youth", "var_z_youth"), ("rho_u", "var_theta", "var_u")
_BIRTH_DRAWS = ((), _PATH, (*_PATH, "rho_v", "var_v"))
CONSTANT_SHOCKS = tuple(_without(*_YOUTH, *absent) for absent in _BIRTH_DRAWS)
FAMILY = (*(_without(*absent) for absent in _BIRTH_DRAWS), *CONSTANT_SHOCKS)
"""With u and v, with v alone, and with neither; the most general first."""
PAPERS = {
    "klette_raknerud": Specification((*_each("var_w", "var_eps"), _NOISE), {"rho_w": 1.0}),
    "abbring_campbell": Specification((*_each("rho_w", "var_w", "var_eps"), _NOISE)),
    "huber_pfaffermayr": Specification(_each("rho_w", "var_w", "var_eps")),
    "pugsley_sedlacek_sterk": Specification(
        (*_each("rho_u", "rho_v", "rho_w", "var_theta", "var_u", "var_v"), ("var_eps", "var_w"), _NOISE)
    ),
}
"""Each paper's process for one measure of size. That of Abbring and Campbell is the one without learning."""
