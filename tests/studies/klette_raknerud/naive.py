"""Slow, obvious versions of the study's mathematics, firm by firm, and small samples to try them on."""

from dataclasses import replace

import numpy as np
from scipy.stats import multivariate_normal

from firmdyn.studies.klette_raknerud.model import Parameters
from firmdyn.studies.klette_raknerud.sample import build_sample
from firmdyn.studies.klette_raknerud.settings import Simulation
from firmdyn.studies.klette_raknerud.simulate import simulate

MEASURES = ["sales", "materials", "labor_cost", "capital"]


def random_parameters(rng, size, rank, years, capital=True):
    def factor(columns, scale):
        return scale * np.tril(0.5 * rng.normal(size=(size, columns)) + 1.5 * np.eye(size, columns))

    return Parameters(
        innovation=factor(rank, 0.2),
        intrinsic=factor(rank, 0.6),
        incumbent=factor(size, 0.7),
        noise=factor(size, 0.2),
        capital=rng.uniform(0.2, 0.8, size) * capital,
        incumbent_mean=rng.normal(size=size),
        year_effects=0.3 * rng.normal(size=(years, size)),
    )


def small_sample(seed, size, rank, *, firms=60, years=7, capital=True, opening=True, missing_rate=0.15):
    rng = np.random.default_rng(seed)
    truth = random_parameters(rng, size, rank, years, capital)
    panel = simulate(truth, MEASURES[:size], firms, Simulation(missing_rate=missing_rate, min_life=1), rng)
    if not opening:
        panel = panel.drop(columns="opening_capital")
    untrimmed = {"min_years": 1, "drop_returning": False, "outlier_sd": None}
    return build_sample(panel, measures=MEASURES[:size], lagged_capital=capital, **untrimmed)[0], truth


def histories(sample, measures, parameters):
    """For each firm: its usable rows, ages, residuals, the covariance of v, and the covariance of the residuals."""
    rows = sample.assign(lag=sample.get("lagged_capital", 0.0)).dropna(subset="lag")
    rows["lag"] -= rows["lag"].mean()
    years, size = sorted(rows["year"].unique()), len(measures)
    for _, firm in rows.groupby("firm"):
        born = firm["born"].iloc[0]
        ages = (firm["age"] if born else firm["year"] - firm["year"].min()).to_numpy()
        mean = parameters.year_effects[[years.index(year) for year in firm["year"]]]
        mean = mean + np.outer(firm["lag"], parameters.capital) + (0 if born else parameters.incumbent_mean)
        level = parameters.intrinsic if born else parameters.incumbent
        matrix = np.zeros((len(firm), size, len(firm), size))
        for s, first in enumerate(ages):
            for t, second in enumerate(ages):
                matrix[s, :, t] = level @ level.T + min(first, second) * parameters.innovation @ parameters.innovation.T
                matrix[s, :, t] += (s == t) * parameters.noise @ parameters.noise.T
        residual = (firm[measures].to_numpy() - mean).ravel()
        yield firm, ages, residual, level @ level.T, matrix.reshape(len(residual), -1)


def dense_log_likelihood(sample, measures, parameters):
    return sum(
        multivariate_normal(cov=matrix).logpdf(residual)
        for _, _, residual, _, matrix in histories(sample, measures, parameters)
    )


def for_years(parameters, moments):
    return replace(parameters, year_effects=parameters.year_effects[-len(moments.years) :])
