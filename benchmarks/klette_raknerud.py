"""Klette-Raknerud: the likelihood against statsmodels' Kalman filter, and the cost of an iteration as firms grow."""

import time
import timeit

import numpy as np
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from firmdyn.core.resources import published
from firmdyn.inference.seeds import stream
from firmdyn.studies.klette_raknerud.groups import series_for
from firmdyn.studies.klette_raknerud.method.ecm import ecm_step
from firmdyn.studies.klette_raknerud.method.likelihood import Likelihood
from firmdyn.studies.klette_raknerud.method.patterns import residuals, summarise
from firmdyn.studies.klette_raknerud.method.specification import Specification
from firmdyn.studies.klette_raknerud.model import covariance
from firmdyn.studies.klette_raknerud.sample import build_sample
from firmdyn.studies.klette_raknerud.settings import Simulation
from firmdyn.studies.klette_raknerud.simulate import published_parameters, simulate_published

PUBLISHED = published("klette_raknerud")
TRUTH = published_parameters(PUBLISHED, "29", 24)


def arranged(firms, missing_rate=0.0):
    panel = simulate_published(PUBLISHED, Simulation(firms=firms, missing_rate=missing_rate), stream(1, "benchmark"))
    return series_for(build_sample(panel)[0], univariate=False)


def seconds(function):
    function()
    return min(timeit.repeat(function, timer=time.process_time, number=1, repeat=5))


def firm_by_firm(series):
    """The state is v + a. One filter serves all firms of a length, so building filters is not what is timed."""
    total = 0.0
    for block in series.blocks:
        model = KalmanFilter(k_endog=4, k_states=4, tolerance=0)
        model["design"] = model["transition"] = model["selection"] = np.eye(4)
        model["obs_cov"], model["state_cov"] = covariance(TRUTH.noise), covariance(TRUTH.innovation)
        levels = TRUTH.level_covariance(block.born)[block.cell_pattern]
        for cell, firm in zip(block.firm_cell, residuals(block, block.values(), block.firm_cell, TRUTH), strict=True):
            model.bind(np.ascontiguousarray(firm))
            model._representations.clear()  # or statsmodels keeps filtering the firm that it was first given
            model._statespaces.clear()
            model.initialize_known(np.zeros(4), levels[cell])
            total += model.loglike()
    return total


def iteration(series):
    moments = summarise(series)
    likelihood, specification = Likelihood(moments), Specification.of("rank1", moments)
    vector = specification.vector(TRUTH)
    patterns = sum(len(block.ages) for block in series.blocks)
    return patterns, seconds(lambda: ecm_step(moments, specification, vector)), seconds(lambda: likelihood(TRUTH))


series = arranged(10_000)
started = time.process_time()
theirs = firm_by_firm(series)
slow = time.process_time() - started
likelihood = Likelihood(summarise(series))
fast, with_pass = seconds(lambda: likelihood(TRUTH)), seconds(lambda: Likelihood(summarise(series))(TRUTH))
assert abs(likelihood(TRUTH)[0] / theirs - 1) < 1e-10
print(f"10,000 firms: statsmodels {slow:.2f} s, ours {1e3 * fast:.1f} ms: {slow / fast:,.0f} times faster (target 100)")
print(f"  counting the pass that sums the firms: {1e3 * with_pass:.1f} ms, {slow / with_pass:,.0f} times faster")

for missing_rate in (0.0, 0.01):
    small, large = iteration(arranged(10_000, missing_rate)), iteration(arranged(1_000_000, missing_rate))
    print(
        f"1,000,000 against 10,000 firms, {missing_rate:.0%} of years missing ({large[0]:,} and {small[0]:,} patterns):"
    )
    target = "" if missing_rate else " (target 2 or less)"  # with gaps, the patterns grow with the firms
    for name, few, many in zip(("ECM", "quasi-Newton"), small[1:], large[1:], strict=True):
        print(f"  {name} iteration: {1e3 * many:.1f} and {1e3 * few:.1f} ms, ratio {many / few:.2f}{target}")
