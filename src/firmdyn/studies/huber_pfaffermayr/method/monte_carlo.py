"""The size and power of the Wald tests, in the experiment of the paper's Table 1.

    y_0 = (5 + x / 2) / (1 - pi) + v,    y_T = pi y_0 + 5 + x / 2 + u,    x uniform on [-3, 3] and fixed.

Changing pi shifts its estimate by as much and changes no other, so one sample serves all values of pi.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

from firmdyn.core.arrays import FloatArray
from firmdyn.core.storage import Origin, Sourced
from firmdyn.inference.seeds import stream
from firmdyn.studies.huber_pfaffermayr.method.kernel import fit_errors
from firmdyn.studies.huber_pfaffermayr.method.log_gamma import LogGamma
from firmdyn.studies.huber_pfaffermayr.model import TESTS, z_statistics
from firmdyn.studies.huber_pfaffermayr.settings import STUDY

INITIAL = LogGamma(shape=4, variance=4)
SHOCK = LogGamma(shape=1, variance=1.56)
NULL_PERSISTENCE = float(np.sqrt(1 - SHOCK.variance / INITIAL.variance))
FIRMS = (1_000, 5_000, 10_000, 20_000)
CHANGES = (-0.2, -0.15, -0.1, -0.05, 0.0, 0.05, 0.1, 0.15, 0.2)
LEVEL = 0.05


def experiment_origin(seed: int) -> Origin:
    return Origin("simulation", f"the Monte Carlo experiment of Huber and Pfaffermayr 2007, Table 1, seed {seed}")


def draw_regressor(seed: int, firms: int) -> FloatArray:
    return stream(seed, STUDY, "regressor", firms).uniform(-3, 3, firms)


def draw_errors(seed: int, firms: int, replication: int) -> tuple[FloatArray, FloatArray]:
    """Draw the errors v and u of one replication."""
    generator = stream(seed, STUDY, "monte_carlo", firms, replication)
    return INITIAL.draw(generator, firms), SHOCK.draw(generator, firms)


def replicate(seed: int, firms: int, replications: Sequence[int]) -> FloatArray:
    """The z statistics, by change in persistence, replication and test."""
    regressor = draw_regressor(seed, firms)
    regressor = (regressor - regressor.mean()) / regressor.std()
    fits = [fit_errors(regressor, *draw_errors(seed, firms, replication)) for replication in replications]
    estimates, covariances = (np.array(part) for part in zip(*fits, strict=True))
    shifts = np.zeros((len(CHANGES), 1, estimates.shape[1]))
    shifts[:, 0, 0] = NULL_PERSISTENCE + np.array(CHANGES)
    return z_statistics(estimates + shifts, covariances)


def count_rejections(seed: int, replications: Sequence[int], sizes: Sequence[int] = FIRMS) -> pd.DataFrame:
    """One shard: how often each test rejects at 5% in each cell. The one-sided alternative is a fall."""
    rows = []
    for firms in sizes:
        z = replicate(seed, firms, replications)
        defined = np.isfinite(z).sum(axis=1)
        for sides, rejected in {"two-sided": abs(z) > -ndtri(LEVEL / 2), "one-sided": z < ndtri(LEVEL)}.items():
            counts = (rejected & np.isfinite(z)).sum(axis=1)
            rows += [
                (firms, change, sides, test, counts[row, column], defined[row, column], len(replications))
                for row, change in enumerate(CHANGES)
                for column, test in enumerate(TESTS)
            ]
    return pd.DataFrame(rows, columns=["firms", "change", "sides", "test", "rejections", "defined", "replications"])


def monte_carlo_step(draws: range, *, seed: int) -> dict[str, Sourced]:
    """One shard of replications, for every cell of Table 1."""
    return {"counts": Sourced(count_rejections(seed, draws), experiment_origin(seed))}
