"""Small invented registers."""

import numpy as np
import pandas as pd


def register(seed=0, *, births=60, years=10, exit_rate=0.08, inflation=0.0):
    """Cohorts born from 15 years before 2000. Firms start small, grow, and exit more often while they are small."""
    rng, ages = np.random.default_rng(seed), np.arange(years + 15)
    born = np.repeat(np.arange(1985, 2000 + years), births)[:, None]
    shocks = rng.normal(0, 0.2, (len(born), len(ages))).cumsum(axis=1)
    logs = rng.normal(2, 0.8, born.shape) + 0.6 * (1 - 0.7**ages) + shocks
    leaves = rng.random(logs.shape) < exit_rate * np.exp(-0.7 * (logs - 2.3))
    firm, age = np.nonzero((leaves.cumsum(axis=1) == leaves) & (born + ages >= 2000) & (born + ages < 2000 + years))
    year, size = born[firm, 0] + age, np.exp(logs[firm, age])
    sales = size * rng.lognormal(5, 0.2, len(size)) * (1 + inflation) ** (year - 2000)
    return pd.DataFrame({"firm": [f"{one:05}" for one in firm], "year": year, "employment": size, "sales": sales})


def as_rectangle(panel, filler=np.nan):
    """With a row for every firm and year."""
    every = pd.MultiIndex.from_product([panel["firm"].unique(), sorted(panel["year"].unique())], names=["firm", "year"])
    return panel.set_index(["firm", "year"]).reindex(every, fill_value=filler).reset_index()


def as_quarters(panel):
    quarters = panel.merge(pd.DataFrame({"quarter": [1, 2, 3, 4]}), how="cross")
    flows = quarters.filter(["sales", "value_added", "wage_bill"]).mul(quarters["quarter"] / 10, axis=0)
    return quarters.assign(**flows, employment=quarters["employment"] * (0.75 + quarters["quarter"] / 10))
