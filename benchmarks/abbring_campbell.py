"""Abbring-Campbell: the likelihood against a firm-by-firm NumPy version, its accuracy, a fit, and a census.

`python benchmarks/abbring_campbell.py census` adds the whole study on 1,000,000 firms over 20 years.
"""

import resource
import sys
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from firmdyn.studies.abbring_campbell.estimate import estimate
from firmdyn.studies.abbring_campbell.method.likelihood import NODE_DENSITY, contributions
from firmdyn.studies.abbring_campbell.method.nested import Search, fit_models
from firmdyn.studies.abbring_campbell.method.precision import SamplingVariance
from firmdyn.studies.abbring_campbell.method.specification import MODELS
from firmdyn.studies.abbring_campbell.settings import Simulation
from firmdyn.studies.abbring_campbell.simulate import simulate_published
from tests.studies.abbring_campbell import naive
from tests.studies.abbring_campbell.helpers import LEARNING, NONSTATIONARY, PUBLISHED, STATIONARY, draw

ACCURACY, REACH, FIT_SECONDS = 1e-6, 7.0, 10


def seconds(task: Callable[..., object], *arguments: object, rounds: int = 3, **options: object) -> float:
    times = []
    for _ in range(rounds):
        started = time.process_time()
        task(*arguments, **options)
        times.append(time.process_time() - started)
    return min(times)


def likelihood_speed() -> None:
    print(f"1,000 firms. NumPy has the fewest nodes that are right to {ACCURACY:g}, and no scores (target: 30 times)")
    for name, truth in {"stationary": STATIONARY, "nonstationary": NONSTATIONARY, "learning": LEARNING}.items():
        histories = draw(truth, 1000)
        ours, doubled = (contributions(histories, truth, factor * NODE_DENSITY).values for factor in (1, 2))
        exact = naive.log_likelihoods(histories, truth, nodes=80)
        errors = (
            (n, np.abs(naive.log_likelihoods(histories, truth, n, REACH) - exact).max()) for n in range(16, 81, 4)
        )
        nodes = next(nodes for nodes, error in errors if error < ACCURACY)
        fast = seconds(contributions, histories, truth)
        slow = seconds(naive.log_likelihoods, histories, truth, nodes, REACH)
        print(
            f"  {name}: {slow / fast:.0f} times faster ({1000 * fast:.1f} ms; NumPy has {nodes} nodes). Largest error "
            f"{np.abs(ours - exact).max():.1e}; doubling the nodes moves it by {np.abs(ours - doubled).max():.1e}"
        )


def brute_force() -> None:
    histories, rng = draw(NONSTATIONARY, 305), np.random.default_rng(1)
    lowest = histories.take(np.argsort(np.nanmin(histories.sales, axis=1))[:40])
    values, gaps, errors = np.exp(contributions(lowest, NONSTATIONARY).values), [], []
    for value, sales, length, fate in zip(values, lowest.sales, lowest.lengths, lowest.fates, strict=True):
        mean, error = naive.simulated_likelihood(sales[:length], fate, NONSTATIONARY, rng, paths=500_000)
        gaps.append((value - mean) / error)
        errors.append(error / mean)
    print(
        f"40 firms near the threshold, 500,000 simulated lives each: gaps have mean {np.mean(gaps):.2f}, spread "
        f"{np.std(gaps):.2f} and maximum {np.abs(gaps).max():.1f} standard errors; the median error is "
        f"{np.median(errors):.1%}"
    )


def fit_speed() -> None:
    search = Search(draw(STATIONARY, 5000))

    def fit(model: str) -> None:
        found = fit_models(search, seed=1, group="all", starts=1, models=[model]).fits[model]
        SamplingVariance.of(search.objective(model), found)

    print(f"5,000 firms, two starts and the errors (target: {FIT_SECONDS} s)")
    for model in MODELS:
        spent = seconds(fit, model, rounds=1)
        print(f"  {model}: {spent:.1f} s, {spent / FIT_SECONDS:.2f} of the target")


def two_threads() -> None:
    histories = draw(STATIONARY, 200_000)
    objectives = [Search(histories, threads=threads).objective("learning") for threads in (1, 2)]
    point = objectives[0].specification.nearest(STATIONARY)
    one, two = (min(timeit.repeat(partial(objective, point), number=1, repeat=5)) for objective in objectives)
    print(f"200,000 firms by the clock, one thread {one:.2f} s and two {two:.2f} s: {one / two:.2f} times")


def census() -> None:
    options = Simulation(firms=1_000_000, monthly=False, birth_periods=1, periods=20)
    panel = simulate_published(PUBLISHED, options, np.random.default_rng(1))
    spent = seconds(estimate, panel, rounds=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"The whole study at quick effort on {len(panel):,} rows: {spent:.0f} s, peak memory {peak / 1e9:.1f} GB")


if __name__ == "__main__":
    likelihood_speed()
    brute_force()
    fit_speed()
    two_threads()
    if "census" in sys.argv:
        census()
