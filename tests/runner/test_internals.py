import logging
import sys
from types import SimpleNamespace

from firmdyn.core.plan import Plan
from firmdyn.runner import _internals
from firmdyn.runner.lifecycle import report_what_finished
from firmdyn.runner.watch import Watcher

CHANGED = SimpleNamespace()
"""A workflow of a Snakemake that has none of the attributes that firmdyn knows."""


def test_a_snakemake_with_other_internals_gets_the_safe_answers(monkeypatch):
    assert _internals.is_main_process(CHANGED)
    assert not _internals.is_dry_run(CHANGED)
    assert not _internals.uses_a_cluster(CHANGED)
    monkeypatch.setattr(sys, "argv", ["snakemake", "--target-jobs", "fit:dataset=uk"])
    assert not _internals.is_main_process(CHANGED)


def test_without_the_list_of_jobs_nothing_is_followed_or_reported(tmp_path):
    watcher = Watcher(CHANGED, "")
    watcher.emit(logging.makeLogRecord({"event": "job_error", "jobid": 1}))
    report_what_finished(CHANGED, Plan.model_construct(parts=[]), f"{tmp_path}/")
    assert (watcher.jobs, list(tmp_path.iterdir())) == ({}, [])
