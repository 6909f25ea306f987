"""Cross-sections with known parameters, and GMM written out as in the paper, with dense matrices."""

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from firmdyn.core.storage import Origin
from firmdyn.report.context import Context
from firmdyn.studies.huber_pfaffermayr.exhibits.tables import tables
from firmdyn.studies.huber_pfaffermayr.method.log_gamma import LogGamma

TRUTH = np.array([0.9, 1.0, 0.6, 0.25, -0.05])


def draw_sample(generator, firms, truth=TRUTH, *, size_classes=False, heteroskedastic=False):
    persistence, var_initial, third_initial, var_shock, third_shock = truth
    industry, region = generator.integers(4, size=firms), generator.integers(3, size=firms)
    scale = 0.5 + industry / 3 if heteroskedastic else 1
    initial = (
        2 + industry / 2 - region / 4 + scale * LogGamma.with_moments(var_initial, third_initial).draw(generator, firms)
    )
    final = (
        persistence * initial
        + industry / 10
        + scale * LogGamma.with_moments(var_shock, third_shock).draw(generator, firms)
    )
    sample = pd.DataFrame(
        {
            "initial": initial,
            "final": final,
            "last": final,
            "industry": industry.astype(str),
            "region": region.astype(str),
        }
    )
    return sample.assign(size_class=np.digitize(initial, [2, 3.5])) if size_classes else sample


def dummies(sample, columns):
    columns = [name for name in columns if name in sample]
    return np.column_stack(
        [np.ones(len(sample)), pd.get_dummies(sample[columns].astype(str), drop_first=True, dtype=float)]
    )


def numerical_jacobian(function, point, step=1e-5):
    return np.stack(
        [(function(point + shift) - function(point - shift)) / (2 * step) for shift in step * np.eye(len(point))],
        axis=-1,
    )


def naive_gmm(sample, generator, model="gmm"):
    """Equations (3) to (5) by a general optimiser from a random start, with a numerical Jacobian."""
    initial = sample["initial"].to_numpy()
    controls = dummies(sample, ["industry", "region"])
    if model == "gmm":
        final, first = sample["final"].to_numpy(), dummies(sample, ["industry", "region", "size_class"])
        second = np.column_stack([controls, initial])
    else:
        final, first, second = sample["last"].to_numpy(), controls, controls

    def moments(theta):
        v = initial - first @ theta[: first.shape[1]]
        u = final - second @ theta[first.shape[1] : -4]
        higher = np.column_stack([v**2, v**3, u**2, u**3]) - theta[-4:]
        return np.column_stack([first * v[:, None], second * u[:, None], higher])

    def mean_moments(theta):
        return moments(theta).mean(axis=0)

    start = generator.uniform(0, 0.5, first.shape[1] + second.shape[1] + 4)
    theta = least_squares(mean_moments, start, xtol=1e-14, ftol=1e-14, gtol=1e-14).x
    gradient, spread = numerical_jacobian(mean_moments, theta), moments(theta).T @ moments(theta) / len(sample)
    covariance = np.linalg.inv(gradient.T @ np.linalg.solve(spread, gradient)) / len(sample)
    kept = 5 if model == "gmm" else 4
    return theta[-kept:], covariance[-kept:, -kept:]


def as_panel(sample, years=1, **columns):
    """The two-wave panel whose first and last log sizes are the sample's."""
    firms = sample.drop(columns=["initial", "final", "last"], errors="ignore").assign(
        firm=sample.index.astype(str), **columns
    )
    waves = {2000: sample["initial"], 2000 + years: sample["last"]}
    return pd.concat([firms.assign(year=year, employment=np.exp(size)) for year, size in waves.items()])


def stationary_sample(generator, firms, persistence):
    """Normal sizes whose distribution is the same at both dates."""
    initial, shock = generator.normal(size=(2, firms))
    return pd.DataFrame(
        {"initial": 3 + initial, "last": 3 + persistence * initial + np.sqrt(1 - persistence**2) * shock}
    )


def tables_of(estimates):
    results = {"estimates": estimates, "dropped": pd.DataFrame(), "controls": pd.DataFrame({"control": []})}
    return tables(results, Context({"size_classes": []}, {}, Origin("simulation", "a test")))


def terms(estimates, group="all", model="gmm"):
    return estimates[(estimates["group"] == group) & (estimates["model"] == model)].set_index("term")
