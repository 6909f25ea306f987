"""Inside Snakemake: follow the jobs, and tell `firmdyn run` how they are getting on."""

import logging
from contextlib import suppress
from pathlib import Path
from typing import Any

from firmdyn.core.errors import INTERNAL_ERROR
from firmdyn.core.job_records import read_record, record_file
from firmdyn.core.plan import FAILURES_FILE, Plan
from firmdyn.runner._internals import WaitingJob, event_of, listen, waiting_jobs
from firmdyn.runner.events import complain, tell


class Watcher(logging.Handler):
    def __init__(self, workflow: Any, results: str) -> None:
        super().__init__()
        self.failures = Path(results + FAILURES_FILE)
        self.jobs = {number: job for number, job in waiting_jobs(workflow).items() if job.log}
        self._with_faulty_input: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        event, number = event_of(record)
        job = None if number is None else self.jobs.get(number)
        if job is None or job.log is None or job.log in self._with_faulty_input:
            return
        if event == "job_info":
            with suppress(OSError):
                record_file(Path(job.log)).unlink()
            tell("started", job=job.log, rule=job.rule, wildcards=job.wildcards)
        elif event == "job_finished":
            tell("finished", job=job.log, files=job.outputs)
        elif event == "job_error":
            self._explain(job, job.log)
            tell("failed", job=job.log)

    def _explain(self, job: WaitingJob, log: str) -> None:
        if str(self.failures) in job.inputs:
            for line in self.failures.read_text(encoding="utf-8").splitlines():
                tell("error", text=line if line.startswith(INTERNAL_ERROR) else INTERNAL_ERROR + line, is_users=False)
        record = read_record(Path(log))
        if record is None or not record.fault:
            return
        if job.is_on_cluster:  # The job's own message went to the cluster's log.
            complain(record.message, is_users=record.fault != "program")
        if record.fault == "input":  # A retry finds this record, and ends at once.
            self._with_faulty_input.add(log)


def watch_jobs(workflow: Any, plan: Plan, results: str) -> None:
    watcher = Watcher(workflow, results)
    files = [file for job in watcher.jobs.values() for file in job.outputs]
    tell("planned", plan=plan.model_dump(mode="json"), results=results, jobs=len(watcher.jobs), files=files)
    listen(watcher)
