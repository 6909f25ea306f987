"""The model, equations 8 to 10. For firm i in year t, the vector of log sizes is

    y_it = v_i + a_it + gamma * k_{i,t-1} + d_t + e_it

    v_i    the intrinsic difference, N(0, Sigma_v)
    a_it   cumulated innovations: 0 at birth, then a random walk with steps N(0, Sigma_eta)
    k      log capital at the start of the year
    d_t    the year effect
    e_it   white noise, N(0, Sigma_e)

An incumbent, a firm born before the sample or at an unknown date, starts its walk when it is first seen. Its v_i then
includes all that it had cumulated, and has a mean and a covariance of its own (footnote 10).
"""

from dataclasses import dataclass

import numpy as np

from firmdyn.core.arrays import BoolArray, FloatArray


@dataclass(frozen=True)
class Parameters:
    """Each covariance is held as a factor F, with Sigma = F F' (equations 38 and 46), which fixes its rank."""

    innovation: FloatArray
    """Gamma_eta: measures by rank."""
    intrinsic: FloatArray
    """Gamma_v: measures by rank."""
    incumbent: FloatArray
    """The factor of the incumbents' covariance: measures by measures."""
    noise: FloatArray
    """Gamma_e: measures by measures."""
    capital: FloatArray
    """gamma_k: one for each measure."""
    incumbent_mean: FloatArray
    year_effects: FloatArray
    """d: years by measures."""

    def level_covariance(self, born: BoolArray) -> FloatArray:
        """The covariance of v_i for each entry of `born`."""
        return np.where(born[:, None, None], covariance(self.intrinsic), covariance(self.incumbent))


def covariance(factor: FloatArray) -> FloatArray:
    return factor @ factor.T


def principal_factors(matrix: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A covariance's eigenvalues, largest first, and its eigenvectors as columns (equations 11 to 13).

    The model does not fix an eigenvector's sign. Each is signed so that its entries sum to a positive number.
    """
    values, vectors = np.linalg.eigh(matrix)
    return np.maximum(values[::-1], 0), (vectors * np.where(vectors.sum(axis=0) < 0, -1, 1))[:, ::-1]


def triangular_factor(matrix: FloatArray, rank: int) -> FloatArray:
    """The lower-triangular factor of the matrix of that rank which is nearest to a covariance."""
    values, vectors = principal_factors(matrix)
    return np.linalg.qr((vectors[:, :rank] * np.sqrt(values[:rank])).T).R.T
