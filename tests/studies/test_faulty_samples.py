"""The status `failed` is for faults of the program, and fails the run. No sample may bring it about."""

import re

import numpy as np
import pandas as pd
import pytest

from firmdyn.core.errors import FAILED, EstimationError, isolated
from firmdyn.core.registry import contracts
from firmdyn.runner.digests import PACKAGE
from firmdyn.studies.abbring_campbell.method.fit import Fit, highest_of
from firmdyn.studies.klette_raknerud.method import fit

LIGHT = {
    "fixed_at_birth": {"starts": 4, "checks": False},
    "klette_raknerud": {"draws": 2, "max_iterations": 30},
    "huber_pfaffermayr": {"draws": 2},
    "abbring_campbell": {"draws": 2, "table_draws": 2, "starts": 0, "histories": 1000, "null_draws": 1}
    | {"max_iterations": 20, "profile_points": 3},
    "pugsley_sedlacek_sterk": {"draws": 2, "starts": 0},
    "lentz_mortensen": {"draws": 0, "starts": 1, "profile": [], "min_firms": 50, "covariance_draws": 100}
    | {"panels": 2, "search_panels": 2, "iterations": 1},
}
SIZES = ("employment", "sales", "value_added", "wage_bill")
FAULTS = {
    "no size varies": lambda logs, firm, age: 0 * logs,
    "no firm changes": lambda logs, firm, age: 0 * logs + np.sin(firm)[:, None],
    "all grow alike": lambda logs, firm, age: 0 * logs + (np.sin(firm) + 0.1 * age)[:, None],
    "all are born alike": lambda logs, firm, age: logs * (age > 0)[:, None],
    "the measures are one": lambda logs, firm, age: logs[:, [0] * len(SIZES)],
    "one firm differs": lambda logs, firm, age: logs * (firm == 1)[:, None],
    "one value is vast": lambda logs, firm, age: logs + 30 * ((firm == 1) & (age == 2))[:, None],
}


def faulty_panel(fault):
    rng = np.random.default_rng(1)
    firm, age = np.nonzero(np.arange(6) < rng.integers(2, 12, (140, 1)))
    logs = FAULTS[fault](rng.normal(size=(140, 1))[firm] + rng.normal(0, 0.3, (len(firm), len(SIZES))), firm, age)
    keys = {"firm": firm.astype(str), "year": 2000 + age, "birth_year": np.where(firm < 60, 2000, 1970)}
    return pd.DataFrame(keys | dict(zip(SIZES, 20 * np.exp(logs.T), strict=True)))


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("name", LIGHT)
def test_a_degenerate_sample_gets_a_status_of_its_own(name, fault):
    study = contracts()[name]
    statuses = study.load(study.estimate)(faulty_panel(fault), **LIGHT[name])["status"]
    assert len(statuses) and set(statuses[statuses.str.startswith(FAILED)]) == set()


def test_a_likelihood_without_a_maximum_is_no_failure(monkeypatch):
    def singular(*_):
        raise np.linalg.LinAlgError

    monkeypatch.setattr(fit, "_climb", singular)
    study = contracts()["klette_raknerud"]
    found = study.load(study.estimate)(faulty_panel("one value is vast"), draws=0).query("model == 'rank1'")
    assert set(found["status"].str.partition(":")[0]) == {"no maximum"}
    with pytest.raises(EstimationError, match=r"^no maximum"):
        highest_of([Fit(None, np.zeros(1), -np.inf, False)])


@pytest.mark.parametrize(("error", "label"), [(np.linalg.LinAlgError, "singular"), (KeyError, FAILED)])
def test_only_an_unforeseen_error_is_a_failure(error, label):
    with pytest.raises(EstimationError, match=f"^{label}:"), isolated():
        raise error


def test_no_study_words_a_status_as_a_failure():
    pattern = re.compile(rf"""["']{FAILED}:|\bFAILED\b""")
    assert [file for file in (PACKAGE / "studies").rglob("*.py") if pattern.search(file.read_text())] == []
