import pytest

from firmdyn.core.resources import published
from firmdyn.studies.lentz_mortensen.method.printed import printed_parameters
from firmdyn.studies.lentz_mortensen.method.steady_state import solve
from firmdyn.studies.lentz_mortensen.settings import STUDY


@pytest.fixture(scope="session")
def paper():
    return published(STUDY)


@pytest.fixture(scope="session")
def state(paper):
    """The steady state of Table 3."""
    return solve(printed_parameters(paper))
