"""Panels from the model, with entry and exit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.linalg import block_diag
from scipy.optimize import brentq
from scipy.special import expit

from firmdyn.core.arrays import FloatArray
from firmdyn.core.settings import Published
from firmdyn.studies.klette_raknerud.model import Parameters, covariance, triangular_factor
from firmdyn.studies.klette_raknerud.settings import Simulation

FIRST_YEAR = 1973
DEFAULT_FIRMS = 2000
# The paper prints none of the following, so they are assumptions.
INCUMBENT_SHARE = 0.25
INCUMBENT_AGE = 10
INCUMBENT_MEAN = 0.3
TREND = 0.04
EXIT_SLOPE = 1.5
"""The fall in the log-odds of exit for each standard deviation of size."""
NOISE_ORDER = (2, 0, 1, 3)
"""Which of Table 2's noise eigenvalues is the variance of sales, materials, labour cost and capital."""


def published_parameters(published: Published, industry: str, years: int) -> Parameters:
    """Table 3's loadings and capital coefficients, with Table 2's noise eigenvalues on a diagonal."""
    row = published["table_3"][industry]
    innovation, intrinsic = np.array(row["innovation"])[:, None], np.array(row["intrinsic"])[:, None]
    return Parameters(
        innovation=innovation,
        intrinsic=intrinsic,
        incumbent=triangular_factor(covariance(intrinsic) + INCUMBENT_AGE * covariance(innovation), 4),
        noise=np.diag(np.sqrt(np.array(published["table_2"][industry]["noise"])[list(NOISE_ORDER)])),
        capital=np.array(row["capital_coef"]),
        incumbent_mean=INCUMBENT_MEAN * intrinsic[:, 0],
        year_effects=TREND * np.arange(years)[:, None] * np.array([1.0, 1.0, 1.0, 0.0]),
    )


def _exit_intercept(signal: FloatArray, at_risk: FloatArray, half_life: int) -> float:
    """The log-odds of exit at which half of these firms are gone after `half_life` years."""

    def excess_survival(intercept: float) -> float:
        return float(np.prod(1 - at_risk * expit(intercept - signal), axis=1).mean() - 0.5)

    return float(brentq(excess_survival, -30, 30)) if at_risk[:half_life].any() else -np.inf


def _histories(
    parameters: Parameters, measures: Sequence[str], entry: FloatArray, options: Simulation, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Simulate log sizes, opening capital and the index that drives exit, by years since entry, as if no firm exited.

    `entry` is each firm's year of entry, and -1 for an incumbent.
    """
    firms, (years, size) = len(entry), parameters.year_effects.shape
    factors = rng.normal(size=(firms, parameters.intrinsic.shape[1]))
    incumbents = parameters.incumbent_mean + rng.normal(size=(firms, size)) @ parameters.incumbent.T
    latent = np.where(entry[:, None] < 0, incumbents, factors @ parameters.intrinsic.T)
    own = np.where(entry < 0, (incumbents[:, 0] - parameters.incumbent_mean[0]), 0.0)
    first_factor = np.where(entry < 0, own / (np.linalg.norm(parameters.incumbent[0]) or 1.0), factors[:, 0])
    tie = options.capital_correlation
    capital = tie * first_factor + np.sqrt(1 - tie**2) * rng.normal(size=firms)

    sizes, opening, signal = np.empty((firms, years, size)), np.empty((firms, years)), np.zeros((firms, years))
    for age in range(years):
        relative = latent + capital[:, None] * parameters.capital + rng.normal(size=(firms, size)) @ parameters.noise.T
        year = np.minimum(np.maximum(entry, 0) + age, years - 1).astype(int)
        sizes[:, age], opening[:, age] = relative + parameters.year_effects[year], capital
        latent = latent + rng.normal(size=(firms, parameters.innovation.shape[1])) @ parameters.innovation.T
        if options.exit != "random":
            signal[:, age] = relative[:, 0] if options.exit == "observed" else latent[:, 0]
        if "capital" in measures:
            capital = sizes[:, age, measures.index("capital")]
    return sizes, opening, signal


def simulate(
    parameters: Parameters,
    measures: Sequence[str],
    firms: int,
    options: Simulation,
    rng: np.random.Generator,
    *,
    half_life: int = 7,
) -> pd.DataFrame:
    """A panel in standard columns. Half of a cohort exits within `half_life` years, the small firms first."""
    years = len(parameters.year_effects)
    ages = np.arange(years)
    # The exit rule is set on a separate cohort, so that the firms in the panel are independent of each other.
    pilot = replace(parameters, year_effects=np.zeros((half_life, len(measures))))
    signal = _histories(pilot, measures, np.zeros(5000), options, rng)[2]
    slope = EXIT_SLOPE / (signal[:, 0].std() or 1.0)
    intercept = _exit_intercept(slope * signal, (np.arange(half_life) + 1 >= options.min_life) * 1.0, half_life)

    last_entry = max(years - options.min_life, 1)
    entry = np.where(rng.random(firms) < INCUMBENT_SHARE, -1, rng.integers(1, last_entry + 1, size=firms))
    sizes, opening, signal = _histories(parameters, measures, entry, options, rng)
    leaves = (rng.random((firms, years)) < expit(intercept - slope * signal)) & (ages + 1 >= options.min_life)
    year = np.maximum(entry, 0)[:, None] + ages
    alive = (np.cumsum(leaves, axis=1) - leaves == 0) & (year < years)
    inside = alive & (ages > 0) & np.roll(alive, -1, axis=1) & (ages < years - 1)
    sizes[inside & (rng.random((firms, years)) < options.missing_rate)] = np.nan

    names = pd.Series(np.arange(1, firms + 1)).astype("str").str.zfill(len(str(firms)))
    columns = {name: np.exp(sizes[:, :, index][alive]) for index, name in enumerate(measures)}
    panel = pd.DataFrame({"firm": names.repeat(alive.sum(axis=1)).array, "year": FIRST_YEAR + year[alive], **columns})
    return panel.assign(opening_capital=np.exp(opening[alive])) if parameters.capital.any() else panel


def simulate_published(published: Published, options: Simulation, rng: np.random.Generator) -> pd.DataFrame:
    """A panel of the chosen industries, each at its published estimates."""
    printed = np.array([published["table_1"][industry]["firms"] for industry in options.industries])
    total = options.firms or (printed.sum() if len(printed) > 1 else DEFAULT_FIRMS)
    counts = np.diff(np.round(np.cumsum(printed) / printed.sum() * total), prepend=0).astype(int)
    panels = []
    for industry, firms in zip(options.industries, counts, strict=True):
        parameters = published_parameters(published, industry, options.years)
        panel = simulate(parameters, published["measures"], firms, options, rng, half_life=published["half_life"])
        # The loadings say nothing of units. These put the costs below sales, as value added needs.
        panel[["materials", "labor_cost"]] *= [0.3, 0.3]
        panel.insert(2, "industry", industry)
        panels.append(panel.assign(firm=f"{industry}-" + panel["firm"]))
    return pd.concat(panels, ignore_index=True)


def true_shares(published: Published, options: Simulation, ages: Sequence[int]) -> list[float]:
    """The true ex-ante share of log sales by age in the first industry, if no firm exited.

    A firm's initial capital counts as fixed at birth.
    """
    parameters = published_parameters(published, options.industries[0], options.years)
    # The state is the four latent sizes and opening capital. Capital is the last measure.
    observe = np.column_stack([np.eye(4), parameters.capital])
    advance, noise = np.vstack([np.eye(4, 5), observe[-1]]), covariance(parameters.noise)
    tie = options.capital_correlation
    at_birth = covariance(np.block([[parameters.intrinsic, np.zeros((4, 1))], [tie, np.sqrt(1 - tie**2)]]))
    later, shares = np.zeros((5, 5)), []
    for _ in range(max(ages) + 1):
        fixed, shocks = (observe[0] @ part @ observe[0] for part in (at_birth, later))
        shares.append(float(fixed / (fixed + shocks + noise[0, 0])))
        at_birth = advance @ at_birth @ advance.T
        later = advance @ later @ advance.T + block_diag(covariance(parameters.innovation), noise[-1, -1])
    return [shares[age] for age in ages]
