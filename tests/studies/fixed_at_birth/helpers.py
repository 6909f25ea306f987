import numpy as np

from firmdyn.studies.fixed_at_birth.estimate import estimate
from firmdyn.studies.fixed_at_birth.method.fit import Fitting
from firmdyn.studies.fixed_at_birth.method.moments import split_moments
from firmdyn.studies.fixed_at_birth.sample import build_sample
from firmdyn.studies.fixed_at_birth.settings import Simulation
from firmdyn.studies.fixed_at_birth.simulate import _characteristics, birth_draws, log_sizes, simulate, true_shares


def register(births, seed=1, **options):
    return simulate(Simulation(births=births, **options), np.random.default_rng(seed))


def truth(ages=(5, 10), **options):
    return np.array(true_shares({}, Simulation(**options), ages))


def true_foreseen(age=10, known=1, **options):
    """The R-squared among many firms that never exit."""
    options, rng = Simulation(**options), np.random.default_rng(0)
    sizes = log_sizes(birth_draws(options.process, 1_000_000, rng), age + 1, options, rng)
    terms = np.c_[np.ones(len(sizes)), sizes[:, : known + 1]]
    return 1 - np.linalg.lstsq(terms, sizes[:, age])[1][0] / len(sizes) / sizes[:, age].var()


def true_observed(age=10):
    """The share of the variance that the simulator's characteristics add."""
    options, rng = Simulation(), np.random.default_rng(0)
    added = _characteristics(1_000_000, age + 1, rng)[1][:, age].var()
    return added / (
        added + log_sizes(birth_draws(options.process, 1_000_000, rng), age + 1, options, rng)[:, age].var()
    )


def share_at(fit, age=10):
    return next(fit.share_rows(fit.choice, [age]))


def fitting(panel, measure="employment", **settings):
    moments, _ = build_sample(panel, measures=[measure], **settings)
    return Fitting(next(split_moments(moments, 30)), seed=1, starts=32, wanted_age=10)


def quick(panel, **settings):
    """The rows for employment by their terms, without the checks."""
    found = estimate(panel, **{"measures": ["employment"], "checks": False, **settings})
    return found.set_index("term")
