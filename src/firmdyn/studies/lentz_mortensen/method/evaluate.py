"""The model's moments, as means over simulated panels (section 4.3). Only a block of panels is in memory at once."""

import math
from dataclasses import dataclass

import numpy as np

from firmdyn.core.arrays import FloatArray
from firmdyn.numerics.parallel import in_threads
from firmdyn.studies.lentz_mortensen.method.law import Keys, Law, panel_keys
from firmdyn.studies.lentz_mortensen.method.moments import moment_dates, panel_moments

FULL_PANEL, LARGEST_PANEL = 5_000, 50_000
"""A simulated panel has as many firms as the data, up to LARGEST_PANEL.

If the data have more than FULL_PANEL firms, fewer panels are simulated.
"""
_BLOCK = 10_000


@dataclass(frozen=True)
class Panels:
    """The simulated panels of one evaluation."""

    keys: Keys
    firms: int
    years: int
    data_firms: int

    @property
    def simulated_firms(self) -> int:
        return len(self.keys) * self.firms


def plan_panels(rng: np.random.Generator, panels: int, firms: int, years: int) -> Panels:
    """Choose the number and size of the simulated panels.

    They resemble the data in size, but together hold at most about `panels` times FULL_PANEL firms.
    """
    budget = panels * min(firms, FULL_PANEL)
    size = min(firms, LARGEST_PANEL, budget)
    return Panels(panel_keys(rng, math.ceil(budget / size)), size, years, firms)


def moments_by_panel(law: Law, panels: Panels, threads: int = 1) -> FloatArray:
    """The statistics of each simulated panel, one row a panel. The count of survivors is scaled to the data's size."""
    dates, step = moment_dates(panels.years), max(_BLOCK // panels.firms, 1)
    wage = law.wage * law.levels(dates)

    def block(first: int) -> FloatArray:
        return panel_moments(*law.draw(panels.keys[first : first + step], panels.firms, dates), wage)

    rows = np.concatenate(in_threads(block, range(0, len(panels.keys), step), threads))
    rows[:, 0] *= panels.data_firms / panels.firms
    return rows


def simulated_moments(law: Law, panels: Panels, threads: int = 1) -> FloatArray:
    return moments_by_panel(law, panels, threads).mean(axis=0)
