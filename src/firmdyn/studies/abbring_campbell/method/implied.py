"""What a model implies for a cohort, by simulation: Tables 5 and 7, and the part that selection plays in them."""

from dataclasses import replace

import numpy as np

from firmdyn.studies.abbring_campbell.method.moments import (
    GrowthSpread,
    Powers,
    by_age,
    split_growth,
    survival_statistics,
)
from firmdyn.studies.abbring_campbell.model import FEWEST_FIRMS, Parameters
from firmdyn.studies.abbring_campbell.simulate import simulate_histories


def mean_and_sd_without_exit(parameters: Parameters) -> tuple[float, float]:
    """The mean and standard deviation of log sales at the last age, if no firm exited."""
    kept = parameters.persistence ** np.arange(parameters.horizon)[::-1]
    variance = parameters.initial_var * kept[0] ** 2 + parameters.shock_var * (kept[1:] ** 2).sum()
    return float(kept @ parameters.intercepts), float(
        np.sqrt(variance + parameters.signal_noise_var + parameters.transitory_var)
    )


def implied_terms(parameters: Parameters, lives: int, rng: np.random.Generator) -> dict[str, float]:
    """Simulate `lives` firms, and compute Table 5's statistics at each age that enough of them reach.

    The decompositions of growth and variance run up to the last such age.
    """
    histories = simulate_histories(parameters, lives, rng)
    reached = int((histories.alive() >= FEWEST_FIRMS).sum())
    histories, ones = histories.cut(reached), np.ones(lives, dtype=np.int64)
    moments = Powers(histories.sales).moments(ones)
    first, survivors = histories.sales[:, 0], histories.lengths == reached
    mean, sd = mean_and_sd_without_exit(replace(parameters, intercepts=parameters.intercepts[:reached]))
    return {
        **by_age({**moments, **survival_statistics(histories, ones)}),
        **split_growth(float(first.mean()), float(first[survivors].mean()), float(moments["mean"][-1])),
        "growth_without_exit": mean - float(parameters.intercepts[0]),
        "growth_spread": GrowthSpread(histories.sales)(ones),
        "sd_with_exit": float(moments["sd"][-1]),
        "sd_without_exit": sd,
    }
