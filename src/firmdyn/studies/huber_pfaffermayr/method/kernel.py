"""The estimator for a constant and one regressor, compiled: the inner loop of the Monte Carlo study."""

import numpy as np

from firmdyn.core.arrays import FloatArray
from firmdyn.numerics.compiling import compiled


# Sums may be reordered, which lets them use vector instructions. Infinities and NaNs keep their meaning.
@compiled(fastmath={"reassoc", "contract"})
def fit_errors(regressor: FloatArray, initial: FloatArray, shock: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Estimates and their covariance in a sample whose errors are v = `initial` and u = `shock`.

    The regressor has mean zero and variance one. Least squares leaves the same residuals whatever the true
    coefficients are, so they are not needed: the first estimate is that of persistence less its true value.
    """
    firms = len(regressor)
    mean_v = mean_u = slope_v = slope_u = raw_vv = raw_uv = 0.0
    for i in range(firms):
        x, v, u = regressor[i], initial[i], shock[i]
        mean_v += v
        mean_u += u
        slope_v += x * v
        slope_u += x * u
        raw_vv += v * v
        raw_uv += u * v
    mean_v, mean_u, slope_v, slope_u = mean_v / firms, mean_u / firms, slope_v / firms, slope_u / firms
    var_v = raw_vv / firms - mean_v**2 - slope_v**2
    error = (raw_uv / firms - mean_u * mean_v - slope_u * slope_v) / var_v

    # The third moments, and the rows of the Jacobian that belong to them.
    var_u = third_v = third_u = vv_x = uu_x = uu_v = 0.0
    for i in range(firms):
        x = regressor[i]
        v = initial[i] - mean_v - slope_v * x
        u = shock[i] - mean_u - slope_u * x - error * v
        var_u += u * u
        third_v += v * v * v
        third_u += u * u * u
        vv_x += v * v * x
        uu_x += u * u * x
        uu_v += u * u * v
    var_u, third_v, third_u = var_u / firms, third_v / firms, third_u / firms
    vv_x, uu_x, uu_v = vv_x / firms, uu_x / firms, uu_v / firms / var_v

    influence = np.empty((5, firms))
    precision = 1 / var_v
    for i in range(firms):
        x = regressor[i]
        v = initial[i] - mean_v - slope_v * x
        u = shock[i] - mean_u - slope_u * x - error * v
        influence[0, i] = u * v * precision
        influence[1, i] = v * v - var_v
        influence[2, i] = v * (v * v - 3 * (var_v + vv_x * x)) - third_v
        influence[3, i] = u * u - var_u
        influence[4, i] = u * (u * u - 3 * (var_u + uu_x * x + uu_v * v)) - third_u

    covariance = np.empty((5, 5))
    for row in range(5):
        for column in range(row + 1):
            total = 0.0
            for i in range(firms):
                total += influence[row, i] * influence[column, i]
            covariance[row, column] = covariance[column, row] = total / firms**2
    return np.array([error, var_v, third_v, var_u, third_u]), covariance
