import pytest

from firmdyn.resources import published
from firmdyn.studies.lentz_mortensen.printed import printed_parameters
from firmdyn.studies.lentz_mortensen.settings import STUDY
from firmdyn.studies.lentz_mortensen.steady_state import solve


@pytest.fixture(scope="session")
def paper():
    return published(STUDY)


@pytest.fixture(scope="session")
def state(paper):
    """The steady state of Table 3."""
    return solve(printed_parameters(paper))
