"""Two slips under which the paper's parameters give its simulated numbers. Neither has a free number.

That they are in the authors' code is an inference. They serve the comparison with the paper, and never an estimate.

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


def with_slips(law: Law) -> Law:
    destruction = law.turnover.destruction_rate
    younger = replace(law, extra_age=math.log(destruction) / destruction)
    return _ExtraYear(**{field.name: getattr(younger, field.name) for field in fields(younger)})


def rates_with_slip(components: FloatArray, years: int) -> FloatArray:
    """Rows of `moments.COMPONENTS`, with the growth rates divided by `years` and not by one less."""
    return np.where(_IS_RATE, components * (years - 1) / years, components)
