"""Slow, obvious versions of the estimators, written from the paper's equations."""

import numpy as np
from scipy.special import roots_legendre


def normal(x, variance):
    return np.exp(-0.5 * x * x / variance) / np.sqrt(2 * np.pi * variance)


def gains(p):
    error = 0.0
    for age in range(p.horizon):
        prior = p.persistence**2 * error + (p.shock_var if age else p.initial_var)
        gain = prior / (prior + p.signal_noise_var)
        error = gain * p.signal_noise_var
        yield gain, prior + p.signal_noise_var


def firm_likelihood(sales, fate, p, rule, reach=9.0):
    """Equations 19 to 24 for one firm: the density of the owner's estimate, carried from age to age."""
    nodes, mass, total = np.zeros(1), np.ones(1), 0.0
    for age, (value, (gain, surprise)) in enumerate(zip(sales, gains(p), strict=False)):
        forecast = p.intercepts[age] + p.persistence * nodes
        mass = mass * normal(value - forecast, surprise + p.transitory_var)
        share = surprise / (surprise + p.transitory_var)
        means, variance = forecast + gain * share * (value - forecast), gain**2 * share * p.transitory_var
        centre = mass @ means / mass.sum()
        span = reach * np.sqrt(variance + mass @ (means - centre) ** 2 / mass.sum())
        side, threshold = fate if age == len(sales) - 1 else 1, p.thresholds[age]
        low, high = centre - span, centre + span
        if side > 0:
            low, high = max(low, threshold), max(centre, threshold) + span
        if side < 0:
            low, high = min(centre, threshold) - span, min(high, threshold)
        nodes = low + (high - low) * (rule[0] + 1) / 2
        mass = normal(nodes[:, None] - means, variance) @ mass * rule[1] * (high - low) / 2
        total += np.log(mass.sum())
        mass = mass / mass.sum()
    return total


def with_chance_exit(sales, fate, p, rule):
    """The sum over what can end a history: the threshold, or chance after the threshold has been passed."""
    hazard, passed = p.exit_hazard, np.exp(firm_likelihood(sales, 1, p, rule))
    failed = np.exp(firm_likelihood(sales, -1, p, rule)) if np.isfinite(p.thresholds[len(sales) - 1]) else 0.0
    last = {1: passed * (1 - hazard), 0: passed + failed, -1: failed + passed * hazard}[fate]
    return np.log((1 - hazard) ** (len(sales) - 1) * last)


def log_likelihoods(histories, p, nodes=150, reach=12.0):
    rule, firms = roots_legendre(nodes), zip(histories.sales, histories.lengths, histories.fates, strict=True)
    return np.array([firm_likelihood(sales[:length], fate, p, rule, reach) for sales, length, fate in firms])


def simulated_likelihood(sales, fate, p, rng, paths=400_000):
    """The mean over simulated lives of the density of the transitory shocks that would give these sales."""
    state, belief, weight = np.zeros(paths), np.zeros(paths), np.ones(paths)
    for age, (value, (gain, _)) in enumerate(zip(sales, gains(p), strict=False)):
        shock = rng.normal(0, np.sqrt(p.shock_var if age else p.initial_var), paths)
        state = p.intercepts[age] + p.persistence * state + shock
        signal = state + rng.normal(0, np.sqrt(p.signal_noise_var), paths)
        belief = (1 - gain) * (p.intercepts[age] + p.persistence * belief) + gain * signal
        side = fate if age == len(sales) - 1 else 1
        weight *= normal(value - signal, p.transitory_var) * (side * (belief - p.thresholds[age]) >= 0)
    return weight.mean(), weight.std() / np.sqrt(paths)


def average_derivative(outcome, regressors, bandwidth, kernel):
    """Instruments are numerical gradients of the leave-one-out density."""
    scaled = regressors / regressors.std(axis=0, ddof=1)
    instruments = np.zeros_like(scaled)
    for firm, point in enumerate(scaled):
        others = np.delete(scaled, firm, axis=0)
        for column, step in enumerate(1e-5 * np.eye(scaled.shape[1])):
            above, below = (kernel((point + sign * step - others) / bandwidth).sum() for sign in (1, -1))
            instruments[firm, column] = (above - below) / 2e-5
    return np.linalg.solve(instruments.T @ regressors, instruments.T @ outcome)
