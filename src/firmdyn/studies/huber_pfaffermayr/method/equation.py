"""GMM for one equation y = X b + e, with the variance and the third moment of its error.

    E[x e] = 0,   E[e^2] = variance,   E[e^3] = third.      (3)

The paper's system is two of these. They share no parameter, so its Jacobian (6) has one block for each, and they
meet only in the covariance of the moments. There are as many moments as parameters: least squares solves them.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.studies.huber_pfaffermayr.method.design import Design

# A column is redundant if the others explain all but this share of its sum of squares.
COLLINEAR = 1e-10


@dataclass(frozen=True)
class Equation:
    """`estimates` holds the first coefficient, the variance and the third moment.

    `influence` has a row for each of them and a column a firm, -G^-1 m_i. Its mean square is V of (5).
    """

    estimates: FloatArray
    influence: FloatArray
    rank: int
    redundant: int


def independent_columns(gram: FloatArray) -> IntArray:
    """A largest set of columns none of which is a combination of the others."""
    present = np.flatnonzero(np.diag(gram) > 0)
    scale = np.sqrt(np.diag(gram)[present])
    _, pivots, rank, _ = lapack.dpstrf(gram[np.ix_(present, present)] / np.outer(scale, scale), tol=COLLINEAR)
    return np.sort(present[pivots[:rank] - 1])


def jacobian(design: Design, gram: FloatArray, residuals: FloatArray, shares: FloatArray) -> FloatArray:
    """G: the derivative of the mean moments (4) by the coefficients, the variance and the third moment.

    The paper's (6) has the variance times the mean of x where this has the mean of e^2 x. They differ when the
    error's variance depends on the regressors, and only this one is then the derivative.
    """
    matrix = -np.eye(design.width + 2)
    matrix[:-2, :-2] = -gram
    matrix[-2, :-2] = -2 * design.cross(shares * residuals)
    matrix[-1, :-2] = -3 * design.cross(shares * residuals**2)
    return matrix


def fit_equation(design: Design, outcome: FloatArray, shares: FloatArray) -> Equation:
    """Solve the moment conditions, with each firm weighted by its entry in `shares`. The weights sum to one."""
    gram = design.gram(shares)
    kept = independent_columns(gram)
    coefficients = np.zeros(design.width)
    coefficients[kept] = np.linalg.solve(gram[np.ix_(kept, kept)], design.cross(shares * outcome)[kept])
    residuals = outcome - design.times(coefficients)
    squares = residuals**2
    cubes = squares * residuals
    variance, third = shares @ squares, shares @ cubes

    free = np.append(kept, [design.width, design.width + 1])
    wanted = np.array([0, design.width, design.width + 1])
    derivative = jacobian(design, gram, residuals, shares)[np.ix_(free, free)]
    inverse_rows = np.zeros((len(wanted), design.width + 2))
    inverse_rows[:, free] = np.linalg.solve(derivative.T, free[:, None] == wanted).T
    influence = -np.array(
        [
            residuals * design.times(row[:-2]) + row[-2] * (squares - variance) + row[-1] * (cubes - third)
            for row in inverse_rows
        ]
    )
    # Every factor spans the constant, so each one after the first repeats a column by construction.
    distinct = np.count_nonzero(np.diag(gram)[len(design.numeric) :]) + len(design.numeric) - len(design.factors) + 1
    return Equation(np.array([coefficients[0], variance, third]), influence, len(kept), int(distinct) - len(kept))
