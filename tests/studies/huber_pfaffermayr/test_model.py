import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from firmdyn.studies.huber_pfaffermayr.model import quantities, z_statistics
from tests.studies.huber_pfaffermayr.helpers import TRUTH, numerical_jacobian

variances = st.floats(0.2, 4)
thirds = st.floats(0.2, 3) | st.floats(-3, -0.2)


@settings(derandomize=True, deadline=None, max_examples=15, database=None)
@given(st.tuples(st.floats(0, 1.2), variances, thirds, variances, thirds))
def test_every_gradient_agrees_with_numerical_derivatives(point):
    point = np.array(point)
    numerical = numerical_jacobian(lambda at: np.array([q.value for q in quantities(at).values()]), point, 1e-6)
    analytic = np.array([quantity.gradient for quantity in quantities(point).values()])
    np.testing.assert_allclose(analytic, numerical, rtol=1e-6, atol=1e-6)


def test_restrictions_are_those_of_the_paper():
    pi, var_v, third_v, var_u, third_u = TRUTH
    phi_2, phi_3 = pi**2 + var_u / var_v, pi**3 + third_u / third_v
    derived = {name: quantity.value for name, quantity in quantities(TRUTH).items()}
    assert derived["change_variance"] == pytest.approx((pi**2 - 1) * var_v + var_u)
    assert derived["change_third_moment"] == pytest.approx((pi**3 - 1) * third_v + third_u)
    assert derived["skewness_ratio_gap"] == pytest.approx(phi_3 - phi_2**1.5)
    assert derived["change_skewness"] == pytest.approx(third_v / var_v**1.5 * (phi_3 / phi_2**1.5 - 1))


def test_only_the_difference_form_follows_the_sign_of_the_skewness():
    mirror = np.array([1, 1, -1, 1, -1])
    covariance = np.eye(5) / 1000
    z = z_statistics(TRUTH, covariance)
    np.testing.assert_allclose(z_statistics(TRUTH * mirror, covariance), z * [1, -1, 1, -1])
