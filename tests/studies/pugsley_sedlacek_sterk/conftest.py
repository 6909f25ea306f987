import pytest

from firmdyn.core.resources import published
from firmdyn.studies.pugsley_sedlacek_sterk.method.printed import printed_economy, printed_process


@pytest.fixture(scope="session")
def paper():
    return published("pugsley_sedlacek_sterk")


@pytest.fixture(scope="session")
def process(paper):
    return printed_process(paper, "balanced")


@pytest.fixture(scope="session")
def economy(paper):
    return printed_economy(paper)
