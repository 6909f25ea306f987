import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmdyn.studies.pugsley_sedlacek_sterk.model import SizeProcess
from firmdyn.studies.pugsley_sedlacek_sterk.simulate import log_sizes

AGES = 20
persistence, variance = st.floats(0, 1), st.floats(0.01, 5)
processes = st.builds(SizeProcess, *[persistence] * 3, *[variance] * 5)


def by_recursion(process):
    """The covariances of the state (theta, u, v, w), pushed forward one year at a time."""
    step = np.diag([1, process.rho_u, process.rho_v, process.rho_w]).astype(float)
    step[1, 0] = 1
    state, size = np.diag([process.var_theta, process.var_u, process.var_v, 0]), np.array([0, 1, 1, 1])
    matrix = process.var_z * np.eye(AGES)
    for earlier in range(AGES):
        state = step @ state @ step.T + np.diag([0, 0, 0, process.var_eps])
        for age in range(earlier, AGES):
            matrix[age, earlier] += size @ np.linalg.matrix_power(step, age - earlier) @ state @ size
    return matrix + np.tril(matrix, -1).T


@given(processes)
def test_the_formula_equals_the_recursion_and_is_positive_definite(process):
    matrix = process.autocovariance(*np.indices((AGES, AGES)))
    np.testing.assert_allclose(matrix, by_recursion(process), rtol=1e-9, atol=1e-12)
    assert np.linalg.eigvalsh(matrix).min() > 0


def test_the_formulas_agree_with_a_simulated_panel(process):
    firms = 200_000
    sizes = log_sizes(process, firms, AGES, np.random.default_rng(1))
    truth = process.autocovariance(*np.indices((AGES, AGES)))
    errors = np.sqrt((truth**2 + np.outer(np.diag(truth), np.diag(truth))) / firms)
    assert np.abs((np.cov(sizes.T) - truth) / errors).max() < 4

    foreseen = log_sizes(process.ex_ante(), firms, AGES, np.random.default_rng(1))
    np.testing.assert_allclose(foreseen.var(0) / sizes.var(0), process.ex_ante_share(np.arange(AGES)), atol=0.005)
    growth = (foreseen[:, 5] - foreseen[:, 1]).var() / (sizes[:, 5] - sizes[:, 1]).var()
    assert growth == pytest.approx(process.ex_ante_growth_share(np.array([5]), np.array([1]))[0], abs=0.005)


def test_only_the_steady_state_is_left_of_ex_ante_differences_at_a_great_age(process):
    assert process.ex_ante().variance(np.array([500]))[0] == pytest.approx(process.steady_state_sd() ** 2)
