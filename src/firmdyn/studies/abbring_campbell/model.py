"""The model of Abbring and Campbell (2003), section 3. A firm's age t is 1 in its first period.

    A_t = mu_t + rho A_{t-1} + Z_t     (3)   the persistent state, with A_0 = 0
    X_t = A_t + U_t                    (4)   the owner's signal of it
    S_t = X_t + W_t                          log sales; the owner sees W_t, the economist does not

The owner's estimate of A_t is the Kalman filter's (5), and the firm exits after a period in which that estimate is at
or below the threshold alpha_t (9). All shocks are normal and independent.

The paper stops there. With an `exit_hazard` h, a firm above the threshold also exits with the chance h in each period.
"""

from dataclasses import dataclass

import numpy as np

from firmdyn.core.arrays import FloatArray

SURVIVED, UNKNOWN, EXITED = 1, 0, -1
"""Codes for what happened to a firm after its last period in the sample."""
FEWEST_FIRMS = 10
"""An age that fewer firms reach gets no numbers."""


@dataclass(frozen=True)
class Parameters:
    initial_var: float
    """sigma_1^2, the variance of Z_1."""
    shock_var: float
    """sigma^2, the variance of Z_t after that."""
    transitory_var: float
    """gamma^2, the variance of W_t."""
    signal_noise_var: float
    """eta^2, the variance of U_t."""
    persistence: float
    """rho."""
    intercepts: FloatArray
    """mu_t for each age. The first is the initial mean."""
    thresholds: FloatArray
    """alpha_t for each age. Minus infinity means that nobody exits."""
    exit_hazard: float | None = None
    """h, the probability of exit by chance in each period. It is None in the paper's models."""

    @property
    def horizon(self) -> int:
        return len(self.intercepts)

    def as_vector(self) -> FloatArray:
        scalars = [self.initial_var, self.shock_var, self.transitory_var, self.signal_noise_var, self.persistence]
        hazard = [] if self.exit_hazard is None else [self.exit_hazard]
        return np.concatenate([scalars, self.intercepts, self.thresholds, hazard])

    @classmethod
    def from_vector(cls, vector: FloatArray) -> "Parameters":
        horizon = (len(vector) - SCALARS) // 2
        initial, shock, transitory, noise, persistence = vector[:SCALARS]
        intercepts, thresholds, hazard = np.split(vector[SCALARS:], [horizon, 2 * horizon])
        return cls(initial, shock, transitory, noise, persistence, intercepts, thresholds, *hazard)


SCALARS = 5
INITIAL, SHOCK, TRANSITORY, NOISE, PERSISTENCE = range(SCALARS)
HAZARD = -1
"""Places in `Parameters.as_vector`."""


def owner_filter(parameters: Parameters) -> tuple[FloatArray, FloatArray]:
    """At each age, the Kalman gain lambda_t (7) and the variance omega_t^2 of the owner's surprise in X_t."""
    gains = []
    surprises = []
    error = 0.0
    for age in range(parameters.horizon):
        prior = parameters.persistence**2 * error + (parameters.shock_var if age else parameters.initial_var)
        surprises.append(prior + parameters.signal_noise_var)
        gains.append(prior / surprises[-1])
        error = gains[-1] * parameters.signal_noise_var
    return np.array(gains), np.array(surprises)


def ex_ante_share(parameters: Parameters, periods: int) -> float:
    """The share of the variance of S that is due to Z_1, this many periods after the first, if no firm exited."""
    kept = parameters.persistence ** (2 * np.arange(periods + 1))
    from_birth = parameters.initial_var * kept[-1]
    later = parameters.shock_var * kept[:-1].sum() + parameters.signal_noise_var + parameters.transitory_var
    return float(from_birth / (from_birth + later))
