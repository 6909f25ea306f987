"""growth = constant + size * log employment + age * log(1 + age), by least squares."""

from functools import partial

import numpy as np
import pandas as pd

from firmdyn.arrays import FloatArray, IntArray
from firmdyn.errors import EstimationError, isolated
from firmdyn.inference.bootstrap import bootstrap
from firmdyn.inference.estimates import Estimate, estimates_frame
from firmdyn.panel.cohorts import firm_codes
from firmdyn.panel.dominance import top_two_share
from firmdyn.panel.groups import split_groups
from firmdyn.status import Status

TERMS = ("constant", "size", "age")


def products(rows: pd.DataFrame) -> FloatArray:
    """Each firm's sums of squares and products: all that a draw needs of it."""
    columns, firm = [np.ones(len(rows)), rows["size"], rows["age"], rows["growth"]], firm_codes(rows)
    return np.array([[np.bincount(firm, left * right) for right in columns] for left in columns[:-1]])


def coefficients(sums: FloatArray, counts: IntArray) -> dict[tuple[str, str], float]:
    total = sums @ counts
    if np.linalg.matrix_rank(total[:, :-1]) < len(TERMS):
        raise EstimationError(Status.NOT_IDENTIFIED.because("size or age does not vary"))
    return {
        ("ols", term): value for term, value in zip(TERMS, np.linalg.solve(total[:, :-1], total[:, -1]), strict=True)
    }


def fit_groups(sample: pd.DataFrame) -> pd.DataFrame:
    frames = []
    for group, rows in split_groups(sample):
        firms = rows["firm"].nunique()
        try:
            with isolated():
                fitted = coefficients(products(rows), np.ones(firms, dtype=np.int64))
            found = [Estimate(group, *key, value, n_firms=firms) for key, value in fitted.items()]
        except EstimationError as error:
            found = [Estimate(group, "ols", term, n_firms=firms, status=str(error)) for term in TERMS]
        totals = np.bincount(firm_codes(rows), np.exp(rows["size"]))
        frames.append(estimates_frame(found).assign(top_two_share=top_two_share(totals)))
    return pd.concat(frames, ignore_index=True)


def bootstrap_groups(sample: pd.DataFrame, draws: range, *, seed: int) -> pd.DataFrame:
    resample = partial(bootstrap, draws=draws, seed=seed, study="gibrat")
    return pd.concat(
        resample(partial(coefficients, products(rows)), rows["firm"].nunique(), group=group)
        for group, rows in split_groups(sample)
    )
