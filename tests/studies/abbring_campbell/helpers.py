from dataclasses import replace

import numpy as np
import pandas as pd

from firmdyn.core.columns import _FURTHER
from firmdyn.core.resources import published
from firmdyn.studies.abbring_campbell.method.cohort import Cohort
from firmdyn.studies.abbring_campbell.simulate import published_parameters, simulate_histories

PUBLISHED = published("abbring_campbell")
STATIONARY = published_parameters(PUBLISHED, "stationary")
NONSTATIONARY = published_parameters(PUBLISHED, "nonstationary")
LEARNING = replace(NONSTATIONARY, signal_noise_var=0.05, transitory_var=0.03)


def draw(parameters, firms, *seed):
    return simulate_histories(parameters, firms, np.random.default_rng([firms, *seed]))


def as_cohort(histories):
    sizes, firms = np.nan_to_num(np.exp(histories.sales)), len(histories)
    return Cohort("all", histories, sizes, np.full(firms, histories.horizon + 1), firms, 12)


def as_panel(histories, group=None):
    """A yearly panel of one cohort, with a last year in which the survivors' sales are seen again."""
    sales = np.column_stack([histories.sales, np.where(histories.fates == 1, histories.sales[:, -1], np.nan)])
    firm, age = np.nonzero(np.isfinite(sales))
    names = [f"{group or ''}{number:05}" for number in firm]
    panel = pd.DataFrame({"firm": names, "year": 2000 + age, "birth_year": 2000, "sales": np.exp(sales[firm, age])})
    panel.attrs[_FURTHER] = {"accepted": ["frozen"]}  # that last year repeats the one before
    return panel.assign(industry=group) if group else panel


def closed_at_random(histories, closures, seed):
    """The same firms, but that so many of the survivors close at a random age."""
    rng, lengths, fates = np.random.default_rng(seed), histories.lengths.copy(), histories.fates.copy()
    closed = rng.choice(np.flatnonzero(fates == 1), closures, replace=False)
    lengths[closed], fates[closed] = rng.integers(2, histories.horizon, closures), -1
    sales = np.where(np.arange(histories.horizon) < lengths[:, None], histories.sales, np.nan)
    return replace(histories, sales=sales, lengths=lengths, fates=fates)
