"""Two errors that we conjecture in the authors' simulation code.

With these errors, the printed parameters give the simulated numbers of the paper. Neither error has a free parameter.
We have only inferred that the authors made them. They are used in the comparison with the paper, never in an estimate.

1. The first year's products have the age -ln(u / delta) / delta for a uniform u, which inverts the exponential density
   where its distribution function was meant. Their demand is then too high by delta^(g (1 - sigma) / delta).
2. Every year after the first has grown for one year too many, and Table 5's growth rates are per year of the panel,
   not per year that passed.
"""

import math
from dataclasses import fields, replace

import numpy as np

from firmdyn.core.arrays import FloatArray
from firmdyn.studies.lentz_mortensen.method.law import Law
from firmdyn.studies.lentz_mortensen.method.moments import COMPONENTS

_IS_RATE = np.array([name.endswith("_growth") for name in COMPONENTS])


class _ExtraYear(Law):
    def levels(self, dates: FloatArray) -> FloatArray:
        return super().levels(dates + (dates > 0))


def with_conjectured_errors(law: Law) -> Law:
    """The law of motion with both errors: younger products in the first year, and an extra year of growth."""
    destruction = law.turnover.destruction_rate
    younger = replace(law, extra_age=math.log(destruction) / destruction)
    return _ExtraYear(**{field.name: getattr(younger, field.name) for field in fields(younger)})


def growth_with_conjectured_error(components: FloatArray, years: int) -> FloatArray:
    """Apply the second error: in rows of `moments.COMPONENTS`, divide growth by `years` and not by `years - 1`."""
    return np.where(_IS_RATE, components * (years - 1) / years, components)
