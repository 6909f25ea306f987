"""The sampling variance of a fit: from the outer product of the scores, from the Hessian, and their sandwich."""

from dataclasses import dataclass

import numpy as np

from firmdyn.core.arrays import FloatArray
from firmdyn.inference.curvature import delta_method
from firmdyn.studies.abbring_campbell.method.fit import Fit, Objective, hessian_along, unit_axes


@dataclass(frozen=True)
class SamplingVariance:
    """The matrices from which a fit's standard errors are computed.

    A parameter on its bound is treated as known. The methods' `gradients` have a column for each free parameter.
    """

    inside: FloatArray
    """A selection matrix for the parameters that are not on a bound."""
    outer: FloatArray
    """The outer product of their scores."""
    axes: FloatArray
    """Directions along which that product is the identity."""
    hessian: FloatArray
    """Minus the Hessian along those directions."""

    @classmethod
    def of(cls, objective: Objective, fit: Fit, released: int | None = None) -> "SamplingVariance":
        """Compute the matrices at a fit. The parameter at index `released` is varied even if it is on its bound."""
        varies = ~fit.on_bound if released is None else ~fit.on_bound | (fit.specification.design[released] > 0)
        _, gradient, outer = objective(fit.free)
        inside = np.eye(len(fit.free))[:, varies]
        outer = inside.T @ outer @ inside
        axes = inside @ unit_axes(outer)
        return cls(inside, outer, axes, hessian_along(objective, fit.free, gradient, axes))

    @property
    def at_a_peak(self) -> bool:
        return bool(np.isfinite(self.hessian).all() and np.linalg.eigvalsh(self.hessian)[0] > 1e-4)

    def score_errors(self, gradients: FloatArray) -> FloatArray:
        """Standard errors from the outer product of the scores. They are infinite for terms that are not identified."""
        return delta_method(gradients @ self.inside, self.outer)

    def sandwich_errors(self, gradients: FloatArray) -> FloatArray:
        return np.linalg.norm(np.linalg.solve(self.hessian, (gradients @ self.axes).T), axis=0)

    def inflation(self, restrictions: FloatArray) -> float:
        """The mean of a likelihood ratio under its null, over its degrees of freedom. It is 1 for normal shocks."""
        along = restrictions @ self.axes
        solved = np.linalg.solve(self.hessian, along.T)
        return float(np.trace(np.linalg.solve(along @ solved, solved.T @ solved)) / len(restrictions))
