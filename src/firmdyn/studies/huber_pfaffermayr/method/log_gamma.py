"""Skewed errors: the logarithm of a gamma variable, centred and rescaled (Prentice, 1974)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma, polygamma

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import InputError

SHAPES = (1e-1, 1e12)


def skewness_at(shape: float) -> float:
    """The skewness of minus the logarithm of a gamma variable. It falls from 2 to 0 as the shape grows."""
    return float(-polygamma(2, shape) / polygamma(1, shape) ** 1.5)


@dataclass(frozen=True)
class LogGamma:
    """An error with mean zero, skewed to the right unless `mirrored`."""

    shape: float
    variance: float
    mirrored: bool = False

    @classmethod
    def with_moments(cls, variance: float, third: float) -> "LogGamma":
        skewness, largest = abs(third) / variance**1.5, skewness_at(SHAPES[0])
        if skewness > largest:
            raise InputError(
                f"A variance of {variance} and a third moment of {third} make a skewness of {skewness:.2f}, and "
                f"log-gamma errors reach only {largest:.2f}. Raise the variance or shrink the third moment."
            )
        if skewness <= skewness_at(SHAPES[1]):
            return cls(SHAPES[1], variance)
        log_shape = brentq(lambda log_shape: skewness_at(np.exp(log_shape)) - skewness, *np.log(SHAPES))
        return cls(float(np.exp(log_shape)), variance, mirrored=third < 0)

    @property
    def third(self) -> float:
        return (-1 if self.mirrored else 1) * skewness_at(self.shape) * self.variance**1.5

    @cached_property
    def _centre_and_scale(self) -> tuple[float, float]:
        scale = float(np.sqrt(self.variance / polygamma(1, self.shape)))
        return float(digamma(self.shape)), scale if self.mirrored else -scale

    def draw(self, generator: np.random.Generator, size: int) -> FloatArray:
        centre, scale = self._centre_and_scale
        values = generator.standard_gamma(self.shape, size)
        np.log(values, out=values)
        values -= centre
        values *= scale
        return values
