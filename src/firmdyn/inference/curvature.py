"""Numerical derivatives, and the standard errors that follow from them."""

from collections.abc import Callable

import numpy as np

from firmdyn.core.arrays import FloatArray


def jacobian(function: Callable[[FloatArray], FloatArray], point: FloatArray, *, step: float = 1e-5) -> FloatArray:
    """Central differences: one row for each output, one column for each input."""
    shifts = step * np.eye(len(point))
    return np.column_stack([(function(point + shift) - function(point - shift)) / (2 * step) for shift in shifts])


def delta_method(gradients: FloatArray, information: FloatArray, *, flat: float = 1e-9) -> FloatArray:
    """Standard errors of the functions whose gradients are the rows of `gradients`.

    A function that moves along a direction in which the information is flat is not identified, and gets infinity.
    """
    diagonal = np.abs(np.diag(information))
    scale = np.sqrt(np.maximum(diagonal, flat * diagonal.max()))
    curvature, directions = np.linalg.eigh(information / np.outer(scale, scale))
    along = (gradients / scale) @ directions
    curved = curvature > flat * curvature.max()
    errors = np.sqrt((along[:, curved] ** 2 / curvature[curved]).sum(axis=1))
    drifts = np.linalg.norm(along[:, ~curved], axis=1) > 1e-3 * np.linalg.norm(along, axis=1)
    return np.where(drifts, np.inf, errors)
