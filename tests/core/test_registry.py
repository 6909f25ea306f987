from dataclasses import replace

import pytest

from firmdyn.core.contract import Shards
from firmdyn.core.registry import contract, faults_of

STUDY = contract("klette_raknerud")


def with_step(**changes):
    return replace(STUDY, steps=[STUDY.steps[0], replace(STUDY.steps[1], **changes), *STUDY.steps[2:]])


NEAR_MISSES = {
    "fit_groups": with_step(function="groups:fit_group"),
    "sample": with_step(reads={"sample": "samples"}),
    "fit": with_step(settings=["fits"]),
    "draws": with_step(shards=Shards("draw")),
    "answers": replace(STUDY, answers="answer:answer"),
    "min_years": replace(STUDY, examined_with={"min_year": 1}),
    "dropped": replace(STUDY, aggregates=["estimates", "droped"]),
}


@pytest.mark.parametrize("meant", NEAR_MISSES)
def test_a_near_miss_in_a_declaration_is_refused_with_what_was_meant(meant):
    (fault,) = faults_of(NEAR_MISSES[meant])
    assert fault.endswith(f"Did you mean {meant!r}?")
