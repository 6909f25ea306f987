import pandas as pd
import pytest

from firmdyn._compat.pipeline import Pipeline
from firmdyn.core.contract import PANEL, settings_of
from firmdyn.core.storage import IN_MEMORY, Sourced
from firmdyn.studies.abbring_campbell.groups import fit_groups
from firmdyn.studies.abbring_campbell.method import search_parts as parts
from firmdyn.studies.abbring_campbell.method.nested import Search
from firmdyn.studies.abbring_campbell.method.search_memory import Memory
from firmdyn.studies.abbring_campbell.settings import Settings
from firmdyn.studies.abbring_campbell.study import STUDY
from tests.studies.abbring_campbell.helpers import LEARNING, as_panel, closed_at_random, draw

SETTINGS = Settings(horizon=6, null_draws=3, histories=1000, profile_points=3).at_effort("quick")


@pytest.fixture(scope="module")
def pipeline():
    panel = as_panel(closed_at_random(draw(LEARNING, 305, 1), 3, seed=0))
    return Pipeline(STUDY, SETTINGS, {PANEL: Sourced(panel, IN_MEMORY)}, seed=4)


def arguments(pipeline, name):
    step = next(step for step in STUDY.steps if step.name == name)
    return {key: pipeline.table(table).frame for key, table in step.reads.items()} | settings_of(step, SETTINGS, 4)


def test_the_parts_give_the_numbers_of_the_whole_and_leave_it_no_search(pipeline, monkeypatch):
    given = arguments(pipeline, "fit")
    memory = Memory(*(given.pop(name) for name in ("started", "nested", "by_chance", "nulls")))
    limit_searches, at_noise = [], Search.at_noise

    def counted(search, noise, near, axes=None):
        limit_searches.extend([noise] if axes is None else [])
        return at_noise(search, noise, near, axes)

    monkeypatch.setattr(Search, "at_noise", counted)
    in_parts, whole = fit_groups(memory=memory, **given), fit_groups(**given)
    for ours, expected in zip(in_parts, whole, strict=True):
        pd.testing.assert_frame_equal(ours, expected, check_exact=True)
    assert whole[0].query("term == 'null_draws'")["estimate"].max() == 3
    # The interval of a noise variance of zero is the last job's own search.
    assert whole[0].query("model == 'learning' and term == 'signal_noise_var'")["estimate"].item() == 0
    assert memory.as_frame()["search"].nunique() == len(limit_searches) / 2 > 0


def test_each_job_of_the_starts_makes_one_search_and_together_they_make_all(pipeline):
    given = arguments(pipeline, "starts")
    jobs = [parts.starts_step(range(one, one + 1), **given) for one in range(SETTINGS.searches + 1)]
    assert len(set.intersection(*(set(job["search"]) for job in jobs))) == 1, "only the rough start is in all"
    assert [job["search"].nunique() - 1 for job in jobs] == [1] * SETTINGS.searches + [0]
    assert set(pd.concat(jobs)["search"]) == set(pipeline.table("starts").frame["search"])
