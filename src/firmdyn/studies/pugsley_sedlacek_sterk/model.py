"""The process for log size at age a (section 2.3), and the autocovariances that it implies (equation 2).

    ln n(a) = u(a) + v(a) + w(a) + z(a)
    u(a) = rho_u u(a-1) + theta      ex ante and permanent; theta and u(-1) are drawn before birth
    v(a) = rho_v v(a-1)              ex ante and fading; v(-1) is drawn before birth
    w(a) = rho_w w(a-1) + eps(a)     ex post and persistent; w(-1) = 0
    z(a)                             ex post and independent over time

All draws are independent. Given the three persistences, the autocovariances are linear in the five variances.
"""

from dataclasses import dataclass, replace

import numpy as np

from firmdyn.core.arrays import FloatArray, IntArray

PERSISTENCES = ("rho_u", "rho_v", "rho_w")
VARIANCES = ("var_theta", "var_u", "var_v", "var_eps", "var_z")
PARAMETERS = PERSISTENCES + VARIANCES
PERSISTENCE_OF = {"var_theta": "rho_u", "var_u": "rho_u", "var_v": "rho_v", "var_eps": "rho_w"}


def loading(variance: str, persistence: float, age: IntArray, earlier_age: IntArray) -> FloatArray:
    """The coefficient of one variance in equation 2. Sums replace its ratios, which fail at a persistence of one."""
    if variance == "var_z":
        return (age == earlier_age).astype(float)
    powers = float(persistence) ** np.arange(np.max(age) + 2)
    if variance == "var_theta":
        accumulated = np.cumsum(powers)
        return accumulated[age] * accumulated[earlier_age]
    if variance == "var_eps":
        return powers[age - earlier_age] * np.cumsum(powers**2)[earlier_age]
    return powers[age + 1] * powers[earlier_age + 1]


@dataclass(frozen=True)
class SizeProcess:
    """The eight parameters. `var_u` and `var_v` are the variances of u(-1) and v(-1)."""

    rho_u: float = 0.0
    rho_v: float = 0.0
    rho_w: float = 0.0
    var_theta: float = 0.0
    var_u: float = 0.0
    var_v: float = 0.0
    var_eps: float = 0.0
    var_z: float = 0.0

    def autocovariance(self, age: IntArray, other_age: IntArray) -> FloatArray:
        """Cov(ln n(a), ln n(h)), equation 2."""
        later, earlier = np.maximum(age, other_age), np.minimum(age, other_age)
        total = self.var_z * loading("var_z", 0.0, later, earlier)
        for variance, persistence in PERSISTENCE_OF.items():
            total += getattr(self, variance) * loading(variance, getattr(self, persistence), later, earlier)
        return total

    def variance(self, age: IntArray) -> FloatArray:
        return self.autocovariance(age, age)

    def growth_variance(self, age: IntArray, earlier_age: IntArray) -> FloatArray:
        """Var(ln n(a) - ln n(h))."""
        return self.variance(age) + self.variance(earlier_age) - 2 * self.autocovariance(age, earlier_age)

    def ex_ante(self) -> "SizeProcess":
        """The process u + v alone."""
        return replace(self, var_eps=0.0, var_z=0.0)

    def ex_ante_share(self, age: IntArray) -> FloatArray:
        """The share of the variance of log size that was fixed before birth (Figure 3)."""
        return self.ex_ante().variance(age) / self.variance(age)

    def twin_share(self, age: IntArray) -> FloatArray:
        """The ex-ante share when the persistent shock of the birth year also counts as fixed at birth.

        The paper counts that shock as ex post. The other studies count it as fixed, so this share is the one to compare
        with theirs.
        """
        return self.ex_ante_share(age) + self.var_eps * self.rho_w ** (2 * age) / self.variance(age)

    def ex_ante_growth_share(self, age: IntArray, earlier_age: IntArray) -> FloatArray:
        """The same share for growth between two ages (Figure 4)."""
        return self.ex_ante().growth_variance(age, earlier_age) / self.growth_variance(age, earlier_age)

    def steady_state_sd(self) -> float:
        """sigma_theta / (1 - rho_u): the dispersion of the sizes to which firms tend."""
        return float(np.sqrt(self.var_theta) / (1 - self.rho_u))


@dataclass(frozen=True)
class Specification:
    """One column of Table 1.

    Each entry of `persistences` is a group of parameters that are restricted to be equal. Parameters that the
    specification does not name are zero.
    """

    title: str
    persistences: tuple[tuple[str, ...], ...]
    variances: tuple[str, ...]
    state_variables: int

    @property
    def free(self) -> tuple[tuple[str, ...], ...]:
        return self.persistences + tuple((name,) for name in self.variances)

    def process(self, values: FloatArray) -> SizeProcess:
        """The process at the given values of `free`."""
        pairs = zip(self.free, values, strict=True)
        return SizeProcess(**{name: float(value) for names, value in pairs for name in names})

    def values(self, process: SizeProcess) -> FloatArray:
        return np.array([getattr(process, names[0]) for names in self.free])


_U, _V, _W, _VW = ("rho_u",), ("rho_v",), ("rho_w",), ("rho_v", "rho_w")
SPECIFICATIONS = {
    "baseline": Specification("Baseline", (_U, _V, _W), VARIANCES, 5),
    "hopenhayn_rogerson": Specification("Hopenhayn-Rogerson", (_VW,), ("var_v", "var_eps"), 1),
    "melitz": Specification("Melitz", (), ("var_theta",), 1),
    "restricted1": Specification("Restricted 1", (_U, _V, _W), ("var_u", "var_v", "var_eps", "var_z"), 4),
    "restricted2": Specification("Restricted 2", (_U, _VW), VARIANCES, 4),
    "restricted3": Specification("Restricted 3", (_U, _VW), ("var_theta", "var_u", "var_v", "var_eps"), 3),
    "restricted4": Specification("Restricted 4", (_VW,), ("var_theta", "var_v", "var_eps"), 2),
}
